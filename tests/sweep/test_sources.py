import json

import pandas as pd
import pytest

import ckp
from tests import brute

QUIET = {"workers": 1, "pictures": False}


@pytest.fixture
def files(tmp_path):
    folder = tmp_path / "my cases"
    folder.mkdir()
    for seed, name in enumerate(["10.json", "9.json", "=1,1.json", "ação.JSON"]):
        (folder / name).write_text(json.dumps(brute.awkward(seed).to_dict()))
    for other in ("notes.txt", "._9.json"):
        (folder / other).write_text("no instance")
    return folder


def test_each_file_is_solved_and_named_in_its_rows(tmp_path, files):
    summary = ckp.run_sweep(tmp_path, instances=files, workers=2, pictures=False)
    assert {(row["set"], row["instances"]) for row in summary} == {("my_cases", 4)}
    rows = pd.read_csv(tmp_path / "results.csv", converters={"value": float})
    assert list(rows["file"].unique()) == ["9.json", "10.json", "./=1,1.json", "ação.JSON"]
    for row in rows.itertuples():
        assert row.value == ckp.solve(ckp.read(files / row.file), row.method).value


def test_a_changed_file_does_not_resume_the_sweep(tmp_path, files):
    assert ckp.run_sweep(tmp_path, instances=files, **QUIET) == ckp.run_sweep(
        tmp_path, instances=files, **QUIET
    )
    (files / "9.json").write_text('{"capacity": 5}')
    with pytest.raises(ckp.InputError, match="the instance files differ"):
        ckp.run_sweep(tmp_path, instances=files, **QUIET)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"capacity": -1}', "z.json: capacity"),
        ('{"stock": [{"name": "S", "width": 9}]}', "z.json: this is a job"),
    ],
)
def test_a_bad_file_is_refused_before_the_sweep(tmp_path, files, content, message):
    (files / "z.json").write_text(content)
    with pytest.raises(ckp.InputError, match=message):
        ckp.run_sweep(tmp_path / "out", instances=files, **QUIET)
    assert not (tmp_path / "out").exists()


def test_a_wrong_folder_or_a_setting_for_drawn_sets_is_refused(tmp_path, files):
    for out, options, message in [
        (tmp_path, {"instances": tmp_path / "absent"}, "cannot read the folder"),
        (tmp_path, {"instances": tmp_path}, "holds no .json file"),
        (tmp_path, {"instances": files, "count": 2}, "takes no sets"),
        (files, {"instances": files}, "Write the results to another folder"),
    ]:
        with pytest.raises(ckp.InputError, match=message):
            ckp.run_sweep(out, **options, **QUIET)
