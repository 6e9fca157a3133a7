import gc
import itertools
import signal

import pytest
from hypothesis import settings

_NUMBERS = itertools.count()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A background job starts with SIGINT ignored, and Python then leaves it so. A child process
# inherits an ignored signal but not a handler, so this restores Ctrl-C in children too.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """The tests and their imports last for the whole run, so the collector need not visit them."""
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def shared_user_data(tmp_path_factory):
    """For the fixtures that outlast a test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CKP_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(autouse=True)
def user_data(tmp_path_factory, monkeypatch):
    """No test reads or writes the data folder of whoever runs it."""
    folder = tmp_path_factory.getbasetemp() / f"data-{next(_NUMBERS)}"
    monkeypatch.setenv("CKP_DATA_DIR", str(folder))
    return folder
