import errno
import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from unittest import mock

import filelock
import pandas as pd
import pytest

import ckp
from ckp.sweep import workers
from tests.sweep import methods

LONG = {"sets": ["A", "G"], "count": 12_000, "methods": ["z-best", "exact"], "pictures": False}
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def untimed(folder):
    tables = (pd.read_csv(folder / name) for name in ("results.csv", "summary.csv", "pairs.csv"))
    return [table.filter(regex="^(?!.*seconds)").to_csv().splitlines() for table in tables]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def has_rows(folder):
    return (folder / "results.csv").exists() and (folder / "results.csv").stat().st_size > 10**5


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("expected")
    ckp.run_sweep(folder, workers=1, **LONG)
    return untimed(folder)


@contextmanager
def under_way(folder):
    """The long sweep in a process of its own, which saves a checkpoint after every chunk."""
    program = (
        "import ckp, ckp.sweep.results; ckp.sweep.results._CHECKPOINT_SECONDS = 0;"
        f"ckp.run_sweep({str(folder)!r}, workers=2, **{LONG})"
    )
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as process:
        try:
            wait_for(lambda: has_rows(folder) and (folder / "checkpoint.json").exists())
            yield process
        finally:
            process.kill()


def test_the_default_is_the_papers_experiment_and_the_summary_follows_from_the_rows(tmp_path):
    returned = ckp.run_sweep(tmp_path)
    rows, summary = pd.read_csv(tmp_path / "results.csv"), pd.read_csv(tmp_path / "summary.csv")
    assert (len(rows), len(summary)) == (16 * 20 * 5, 16 * 5)
    pd.testing.assert_frame_equal(pd.DataFrame(returned), summary)
    values = rows.pivot(index=["set", "index"], columns="method", values="value")
    for row in summary.itertuples():
        own = values.loc[row.set]
        gaps = 100 * (1 - own[row.method] / own["exact"])
        assert row.mean_value == pytest.approx(own[row.method].mean())
        assert row.percent_of_z_best == pytest.approx(100 * row.mean_value / own["z-best"].mean())
        assert row.gap_percent == pytest.approx(gaps.mean())
        assert row.gap_percent_high - row.gap_percent == pytest.approx(2.093 * gaps.sem(), rel=1e-3)
        assert row.share_optimal == (gaps == 0).mean()
    assert json.loads((tmp_path / "settings.json").read_text())["version"] == ckp.__version__
    for name in ("comparison", "quality-time", "time-size", "profile"):
        for suffix, start in {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}.items():
            assert (tmp_path / f"{name}.{suffix}").read_bytes().startswith(start)
    first = summary.iloc[0]
    margin = first.gap_percent_high - first.gap_percent
    assert (
        f"{{A}} & ${first.gap_percent:.2f} \\pm {margin:.2f}$"
        in (tmp_path / "summary.tex").read_text()
    )


def test_every_row_is_what_solve_gives_on_the_generated_instance(tmp_path):
    own = {"capacity": (100, 900), "pad": True, "max_items": (1, 4), "max_pieces": (2, 6)}
    hard = {"decimals": 2, "correlation": "strong", "pad": True}
    sets = {"H": {}, "own": own, "hard": hard}
    ckp.run_sweep(tmp_path, sets=sets, count=15, seed=9, z=[1, 4], w=[2, 3], pictures=False)
    rows = pd.read_csv(tmp_path / "results.csv").to_dict("records")
    assert len(rows) == 3 * 15 * 7
    for row in rows:
        method, _, parameter = row["method"].partition(":")
        instance = ckp.generate(row["set"], row["index"], seed=9, **sets[row["set"]])
        solution = ckp.solve(instance, method, z=int(parameter or 1), w=int(parameter or 1))
        assert row["value"] == pytest.approx(solution.value, abs=1e-6)


def test_sets_with_no_groups_or_no_items_are_swept(tmp_path):
    sets = {"free": {"groups": (0, 1)}, "empty": {"groups": 0, "free_items": 0}}
    rows = ckp.run_sweep(tmp_path, sets=sets, workers=1, pictures=False)
    assert [row["mean_value"] > 0 for row in rows] == [True] * 5 + [False] * 5


def test_figures_without_their_reference_method_are_empty(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    (row,) = ckp.run_sweep(tmp_path, sets="A", count=1, methods="decomposition", workers=1)
    assert row["percent_of_z_best"] is row["gap_percent"] is row["share_optimal"] is None
    assert "needs the 'plot' extra" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": 1}, "different settings .seed: 0 there, 1 now"),
        ({"count": 1}, "different settings .count"),
        ({"count": 3, "seed": 1}, "different settings .seed"),
        ({"count": 3, "methods": "exact"}, "It can only get more"),
        ({"z": [3, 4]}, "different settings .z"),
        ({"sets": {"A": {"loss": 3}}}, "different settings .ranges"),
        ({"time_limit": 3}, "different settings .time_limit"),
        ({"time_limit": -1}, "time_limit must be at least 0"),
        ({"sets": ["A", "A"]}, "sets lists 'A' twice"),
        ({"methods": []}, "methods must not be empty"),
        ({"methods": ["best"]}, "unknown method"),
        ({"workers": 0}, "workers must be at least 1"),
        ({"scheduler": "unused"}, "not both"),
    ],
)
def test_other_or_bad_settings_leave_the_folder_alone(tmp_path, options, message):
    usual = {"sets": ["A"], "count": 2, "workers": 1, "pictures": False}
    ckp.run_sweep(tmp_path, **usual)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(ckp.InputError, match=message):
        ckp.run_sweep(tmp_path, **usual | options)
    ckp.run_sweep(tmp_path, **usual)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.timed
def test_rows_that_hit_the_time_limit_are_marked_and_give_no_optimum(tmp_path):
    hard = {"groups": 40, "group_items": 60, "capacity": 10**5, "correlation": "strong"}
    sets = {"A": {}, "hard": hard | {"decimals": 6, "widths": (3, 40)}}
    options = {"count": 2, "methods": ["z-best", "exact"], "workers": 1, "pictures": False}
    summary = ckp.run_sweep(tmp_path, sets=sets, time_limit=0.1, **options)
    rows = pd.read_csv(tmp_path / "results.csv")
    assert list(rows["status"]) == ["ok"] * 4 + ["time_limit"] * 4
    assert (rows["value"] <= rows["bound"]).all() and not rows["optimal"][4:].any()
    assert [(row["timed_out"], row["with_optimum"]) for row in summary[1::2]] == [(0, 2), (2, 0)]
    assert summary[-1]["share_optimal"] is summary[-1]["gap_percent"] is None


def test_two_threads_cannot_sweep_into_one_folder(tmp_path):
    def intrude(instance):
        refusals.append(pool.submit(ckp.run_sweep, tmp_path, **options).exception())
        return {"value": 0}

    refusals, options = [], {"sets": "A", "count": 1, "methods": intrude, "workers": 1}
    with ThreadPoolExecutor(1) as pool:
        ckp.run_sweep(tmp_path, pictures=False, **options)
    assert ["another sweep is running" in str(error) for error in refusals] == [True]
    assert len(pd.read_csv(tmp_path / "results.csv")) == 1


@posix
def test_without_flock_a_killed_sweep_leaves_no_lock(tmp_path):
    program = """
import errno, fcntl, os, sys
def flock(*arguments):
    raise OSError(errno.ENOSYS, "no locks here")
fcntl.flock = flock
import socket
socket.gethostname = lambda: sys.argv[1]
import ckp
def method(instance):
    return os._exit(9) if sys.argv[1] == "killed" else {"value": 0}
ckp.run_sweep("out", sets="A", count=1, methods=method, workers=1, pictures=False)
"""
    # On another host of the cluster, nobody can tell that the lock's owner is dead.
    hosts = [[sys.executable, "-c", program, host] for host in ("killed", "next")]
    assert [subprocess.call(command, cwd=tmp_path) for command in hosts] == [9, 0]
    assert len(pd.read_csv(tmp_path / "out" / "results.csv")) == 1


@pytest.mark.parametrize("number", [errno.EIO, errno.EACCES, errno.ENOSPC, errno.ENOLCK])
def test_only_a_file_system_without_locks_is_passed_over(tmp_path, monkeypatch, number):
    failing = mock.Mock(side_effect=OSError(number, os.strerror(number)))
    monkeypatch.setattr(filelock.FileLock, "acquire", failing)
    usual = {"sets": "A", "count": 1, "workers": 1, "pictures": False}
    if number == errno.ENOLCK:
        assert ckp.run_sweep(tmp_path, **usual)
        return
    with pytest.raises(OSError, match="cannot lock the folder"):
        ckp.run_sweep(tmp_path, **usual)
    assert not list(tmp_path.iterdir())


def test_windows_gets_no_more_workers_than_its_process_pool_takes(monkeypatch):
    pool = mock.MagicMock()
    monkeypatch.setattr(workers, "ProcessPoolExecutor", pool)
    monkeypatch.setattr(workers, "sys", mock.Mock(platform="win32"))
    assert list(workers.on_cores([], 128)) == []
    assert pool.call_args.args[0] == 61


@pytest.mark.parametrize("name", ["summary.csv", "pairs.csv", "summary.tex", "profile.png"])
def test_an_edited_summary_or_picture_stays(tmp_path, capsys, name):
    usual, path = {"sets": "A", "count": 1, "workers": 1}, tmp_path / name
    usual["pictures"] = name.endswith(".png")
    ckp.run_sweep(tmp_path, **usual)
    written = path.read_bytes()
    path.write_bytes(written + b"mine")
    for _ in range(2):
        ckp.run_sweep(tmp_path, **usual)
        assert "has been edited since" in capsys.readouterr().err
    assert [each.read_bytes() for each in tmp_path.glob("* (*")] == [written]
    (tmp_path / "checkpoint.json").unlink()
    with pytest.raises(ckp.InputError, match=f"{name}: this file was not written by ckp"):
        ckp.run_sweep(tmp_path, **usual)
    assert path.read_bytes() == written + b"mine"


@pytest.mark.parametrize(
    ("old", "new", "checkpoint"),
    [
        (b"\n", b",x\n", True),
        (b"\n", b",x\n", False),
        (b"\n", b"\r\n", True),
        (b"True", b"TRUE", True),
        (b"A,1,exact", b"A,1,mine", False),
    ],
)
def test_edited_results_are_refused_and_stay_whole(tmp_path, old, new, checkpoint):
    usual, path = {"sets": "A", "workers": 1, "pictures": False}, tmp_path / "results.csv"
    ckp.run_sweep(tmp_path, **usual)
    if not checkpoint:
        (tmp_path / "checkpoint.json").unlink()
    original = path.read_bytes()
    path.write_bytes(original.replace(old, new))
    with pytest.raises(ckp.InputError, match=r"results\.csv has lost rows or been edited"):
        ckp.run_sweep(tmp_path, **usual)
    assert path.read_bytes() == original.replace(old, new)
    path.write_bytes(original)
    assert ckp.run_sweep(tmp_path, **usual)


def test_foreign_or_shortened_results_are_refused(tmp_path):
    usual = {"sets": ["A"], "workers": 1, "pictures": False}
    ckp.run_sweep(tmp_path, **usual)
    os.truncate(tmp_path / "results.csv", 100)
    with pytest.raises(ckp.InputError, match="has lost rows"):
        ckp.run_sweep(tmp_path, **usual)
    (tmp_path / "settings.json").unlink()
    with pytest.raises(ckp.InputError, match="Use a new folder"):
        ckp.run_sweep(tmp_path, **usual)


@posix
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_sweep_resumes_with_no_row_lost_or_doubled(tmp_path, expected, stop):
    with under_way(tmp_path) as process:
        with pytest.raises(ckp.InputError, match="another sweep is running"):
            ckp.run_sweep(tmp_path, **LONG)
        process.send_signal(getattr(signal, stop))
        process.communicate(timeout=20)  # the pipe closes only when the workers have gone too
    state = json.loads((tmp_path / "checkpoint.json").read_text())
    assert 0 < state["done"] < 24_000
    kept = (tmp_path / "results.csv").read_bytes()[: state["bytes"]]
    with open(tmp_path / "results.csv", "ab") as file:
        file.write(b"A,99,half a ro")
    ckp.run_sweep(tmp_path, workers=2, **LONG)
    assert (tmp_path / "results.csv").read_bytes().startswith(kept)
    assert untimed(tmp_path) == expected


@posix
@pytest.mark.parametrize(
    ("stop", "name", "limit"),
    [("SIGKILL", "asleep", 500), ("SIGINT", "asleep", 500), ("SIGINT", "deaf_once", "inf")],
)
def test_no_process_outlives_a_sweep_that_waits_for_an_own_method(
    tmp_path, monkeypatch, stop, name, limit
):
    monkeypatch.setenv("CKP_TEST_MARK", str(tmp_path / "called"))
    method = f"--methods={methods.__file__}:{name}"
    command = [sys.executable, "-m", "ckp", "sweep", f"--out={tmp_path}", method, "--workers=2"]
    with subprocess.Popen([*command, f"--time-limit={limit}"], stderr=subprocess.PIPE) as process:
        try:
            wait_for((tmp_path / "called").exists)
            process.send_signal(getattr(signal, stop))
            process.communicate(timeout=30)  # the pipe closes only when all have gone
        finally:
            process.kill()
    assert process.returncode == {"SIGKILL": -9, "SIGINT": 130}[stop]


@posix
def test_dask_survives_a_killed_worker_and_runs_an_own_method(tmp_path, expected):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with (
        distributed.LocalCluster(n_workers=0, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        address, folder = cluster.scheduler_address, tmp_path / "out"
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += ["--nthreads=1", "--host=127.0.0.1", "--no-dashboard"]
        nodes = [subprocess.Popen([*command, f"--local-directory={tmp_path}"]) for _ in range(2)]
        midway = []

        def kill_one():
            wait_for(lambda: has_rows(folder))
            nodes[0].kill()
            midway.append(not (folder / "summary.csv").exists())

        try:
            client.wait_for_workers(2, timeout=60)
            killer = threading.Thread(target=kill_one)
            killer.start()
            ckp.run_sweep(folder, scheduler=address, **LONG)
            killer.join()
            # The workers do not have this module.
            (tmp_path / "unshared.py").write_text("import ckp\ndef mine(i): return ckp.solve(i)")
            own = {"sets": "A", "methods": ["exact", f"{tmp_path / 'unshared.py'}:mine"]}
            ckp.run_sweep(tmp_path / "own", scheduler=address, pictures=False, **own)
        finally:
            for worker in nodes:
                worker.kill()
                worker.wait()
    assert midway == [True]
    assert "mine,0,20,0" in (tmp_path / "own" / "pairs.csv").read_text()
    assert untimed(folder) == expected
