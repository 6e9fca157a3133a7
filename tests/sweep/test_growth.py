"""A sweep that is given more computes only that, and ends as a fresh one would."""

import json
import os
from unittest import mock

import pandas as pd
import pytest

import ckp
from tests.sweep import methods

FIRST = {"sets": ["G", "A"], "count": 12, "methods": ["z-best", "exact"], "workers": 1}
CALLS = []


def counted(instance):
    CALLS.append(len(instance.items))
    return methods.document(instance) | {"items": len(instance.items)}


def run(folder, **changes):
    ckp.run_sweep(folder, pictures=False, **FIRST | changes)
    return pd.read_csv(folder / "results.csv", dtype=str)


def assert_as_fresh(folder, **changes):
    run(fresh := folder.with_name("fresh"), **changes)
    for name in ("results.csv", "summary.csv", "pairs.csv"):
        tables = (
            pd.read_csv(each / name).filter(regex="^(?!.*seconds)") for each in (folder, fresh)
        )
        pd.testing.assert_frame_equal(*tables)
    assert sorted(os.listdir(folder)) == sorted(os.listdir(fresh))


@pytest.mark.parametrize(
    "more",
    [
        {"count": 1500},
        {"sets": ["A", "P", "G"]},
        {"methods": ["decomposition", "exact", "z-best"], "workers": 2},
        {"z": [5, 2]},
        {"count": 25, "sets": ["G", "B", "A"], "methods": ["z-best", methods.flaky, "exact"]},
    ],
)
def test_the_stored_rows_stay_with_their_times(tmp_path, more):
    before, after = run(tmp_path / "out"), run(tmp_path / "out", **more)
    after["method"] = after["method"].replace("z-best:2", "z-best")
    assert len(before.merge(after)) == len(before) < len(after)
    assert_as_fresh(tmp_path / "out", **more)


def test_an_own_method_is_not_called_again_and_keeps_its_figures_and_errors(tmp_path):
    CALLS.clear()
    more = {"methods": [methods.flaky, "exact", counted], "count": 15}
    run(tmp_path / "out", methods=[counted, methods.flaky])
    run(tmp_path / "out", **more)
    assert len(CALLS) == 2 * 15
    assert_as_fresh(tmp_path / "out", **more)


def test_a_folder_of_instances_takes_more_files_but_no_changed_one(tmp_path):
    def write(name, index):
        (tmp_path / "in" / name).write_text(json.dumps(ckp.generate("G", index).to_dict()))

    (tmp_path / "in").mkdir()
    files = {"instances": tmp_path / "in", "sets": list("ABCDEFGHIJKLMNOP"), "count": 20}
    write("=b,\n.json" if os.name == "posix" else "=b,.json", 0)
    write("d.json", 1)
    before = run(tmp_path / "out", **files)
    write("0.json", 2)
    write("c.json", 3)
    after = run(tmp_path / "out", **files)
    assert len(before.drop(columns="index").merge(after)) == 4 == len(after) / 2
    assert_as_fresh(tmp_path / "out", **files)
    write("e.json", 4)
    write("c.json", 5)
    with pytest.raises(ckp.InputError, match="different settings"):
        run(tmp_path / "out", **files)


def test_a_stop_at_any_rename_loses_nothing(tmp_path):
    more, real = {"count": 13, "methods": ["exact", counted, "z-best"]}, os.replace
    for stop in range(100):
        folder, left = tmp_path / str(stop) / "out", iter(range(stop))

        def replace(*paths, left=left):
            if next(left, None) is None:
                raise KeyboardInterrupt
            real(*paths)

        before = run(folder)
        try:
            with mock.patch("os.replace", replace), mock.patch("os.rename", replace):
                run(folder, **more)
            break
        except KeyboardInterrupt:
            assert len(before.merge(run(folder, **more))) == len(before), stop
            assert_as_fresh(folder, **more)
    assert 8 < stop < 99


def test_a_growth_under_way_is_not_mixed_with_another(tmp_path):
    def stopping(instance):
        raise KeyboardInterrupt

    before = run(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, methods=["z-best", "exact", stopping])
    assert run(tmp_path).equals(before)
    with pytest.raises(ckp.InputError, match="Finish that one first"):
        run(tmp_path, count=13)
