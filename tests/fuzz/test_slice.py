import pytest

from tests.fuzz.readers import READERS, is_read


@pytest.mark.seeds
@pytest.mark.parametrize("name", READERS)
def test_damaged_input_is_read_or_refused(name, tmp_path):
    assert {is_read(name, seed, tmp_path) for seed in range(300)} == {True, False}
