import functools
import json
import os
import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest

import ckp
from tests.sweep import methods

SMALL = {"sets": ["G"], "count": 24, "workers": 1, "pictures": False}
KINDS = pd.Series([methods.kind(ckp.generate("G", index)) for index in range(SMALL["count"])])


def sweep(folder, *chosen, **options):
    """The summary by method, and the rows by method and index."""
    summary = ckp.run_sweep(folder, methods=chosen, **SMALL | options)
    rows = pd.read_csv(folder / "results.csv", index_col=["method", "index"])
    return {row["method"]: row for row in summary}, rows.sort_index()


def test_a_function_or_its_name_gives_a_solution_or_its_json(tmp_path):
    partial = functools.partial(ckp.solve, method="z-best", z=2)
    own = [methods.document, "tests.sweep.methods:document", partial]
    summary, rows = sweep(tmp_path, "z-best", *own, lambda i: partial(i), lambda i: partial(i))
    assert list(summary)[1:] == [own[0].__name__, own[1], "solve:z-best:2", "lambda", "lambda-2"]
    assert set(rows["status"]) == {"ok"}
    for method in summary:
        assert rows.loc[method, "value"].equals(rows.loc["z-best", "value"])


def test_failures_are_recorded_and_counted_and_never_averaged_in(tmp_path):
    summary, rows = sweep(tmp_path, "exact", "z-best", methods.flaky, pictures=True)
    own, good = rows.loc["flaky"], KINDS > 1
    assert list(own["status"]) == ["ok" if ok else "failed" for ok in good]
    assert own["value"][~good].isna().all() and not own["optimal"][~good].any()
    assert (
        own["error"][KINDS == 0].str.match('RuntimeError at methods.py:.*=no, "luck" today').all()
    )
    assert own["error"][KINDS == 1].str.startswith("invalid answer: value is stated").all()
    best, z_best = (rows.loc[method, "value"][good] for method in ("exact", "z-best"))
    figures = summary["flaky"]
    assert (figures["failed"], figures["with_optimum"]) == (sum(~good), sum(good))
    assert figures["mean_value"] == pytest.approx(best.mean())
    assert figures["mean_seconds"] == pytest.approx(own["seconds"][good].mean(), rel=0.01)
    assert figures["percent_of_z_best"] == pytest.approx(100 * best.sum() / z_best.sum())
    assert (figures["gap_percent"], figures["share_optimal"]) == (0, 1)
    assert f"exact,flaky,0,{sum(good)},0" in (tmp_path / "pairs.csv").read_text()


@pytest.mark.parametrize(
    "method",
    [
        lambda instance: None,
        lambda instance: "not JSON",
        lambda instance: {"value": float("nan")},
        lambda instance: {"value": 0, "free_items": {"i0": 10**6}},
        lambda instance: ckp.solve(ckp.generate("A")),
        lambda instance: sys.exit(1),
    ],
)
def test_a_method_that_always_fails_has_no_figures(tmp_path, capsys, method):
    summary, _ = sweep(tmp_path, method, count=3)
    assert (summary["lambda"]["failed"], summary["lambda"]["mean_value"]) == (3, None)
    assert "lambda failed on 3 of 3" in capsys.readouterr().err


def test_further_numbers_of_an_answer_become_columns_whenever_they_first_come(tmp_path):
    def counting(instance):
        late = {"=late_&": 0.25, "seconds": 7} if instance == ckp.generate("G", 21) else {}
        return {"value": 0, "stats": {"iterations": len(instance.items)}, "by": "text"} | late

    summary, rows = sweep(tmp_path, "exact", counting)
    sizes = [len(ckp.generate("G", index).items) for index in range(SMALL["count"])]
    assert list(rows.columns[-4:]) == ["error", "iterations", "own_=late_&", "own_seconds"]
    assert list(rows.loc["counting", "iterations"]) == sizes
    assert rows["own_seconds"].dropna().to_dict() == {("counting", 21): 7}
    assert summary["counting"]["mean_iterations"] == pytest.approx(sum(sizes) / len(sizes))
    assert (summary["counting"]["mean_own_=late_&"], summary["exact"]["mean_iterations"]) == (
        0.25,
        None,
    )
    assert r"{own\_=late\_\&} & -- & $0.25$" in (tmp_path / "summary.tex").read_text()
    assert sweep(tmp_path, "exact", counting)[0] == summary
    with pytest.raises(ckp.InputError, match="over 100 figures"):
        sweep(tmp_path / "many", lambda _: {"value": 0} | {f"f{n}": n for n in range(101)})


def test_a_claim_that_another_answer_disproves_is_dropped(tmp_path):
    summary, rows = sweep(tmp_path, "exact", lambda _: {"value": 0, "bound": 0, "optimal": True})
    assert summary["lambda"]["gap_percent"] == pytest.approx(100)
    assert not rows.loc["lambda", "optimal"].any() and rows.loc["lambda", "bound"].isna().all()


@pytest.mark.timed
def test_under_a_time_limit_a_method_may_hang_or_crash(tmp_path):
    (tmp_path / "in").mkdir()
    for kind in range(4):
        instance = ckp.generate("G", int((kind == KINDS).idxmax()))
        (tmp_path / "in" / f"{kind}.json").write_text(json.dumps(instance.to_dict()))
    options = {"instances": tmp_path / "in", "time_limit": 0.3, "workers": 1, "pictures": False}
    (row,) = ckp.run_sweep(tmp_path, methods=methods.slow, **options)
    rows = pd.read_csv(tmp_path / "results.csv")
    assert list(rows["status"]) == ["time_limit", "failed", "time_limit", "ok"]
    assert list(rows["value"].isna()) == [True, True, False, False]
    assert "no answer" in rows["error"][0] and "died with code 3" in rows["error"][1]
    assert (row["failed"], row["timed_out"]) == (2, 2)


def test_ctrl_c_ends_the_sweep_though_the_method_catches_it(tmp_path):
    def stubborn(instance):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            return {"value": 0}

    with pytest.raises(KeyboardInterrupt):
        sweep(tmp_path, stubborn)
    assert len(pd.read_csv(tmp_path / "results.csv")) == 0


def test_a_method_with_other_code_does_not_resume_the_sweep(tmp_path):
    def other(instance):
        return ckp.solve(instance)

    other.__name__ = "document"
    assert sweep(tmp_path, methods.document)[0] == sweep(tmp_path, methods.document)[0]
    with pytest.raises(ckp.InputError, match="the code of a method has changed"):
        sweep(tmp_path, other)
    assert sweep(tmp_path, other, same_methods=True)[0] == sweep(tmp_path, other)[0]
    with pytest.raises(ckp.InputError, match="seed: 0 there, 1 now"):
        sweep(tmp_path, methods.document, same_methods=True, seed=1)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("absent_module:solve", "cannot import it: ModuleNotFoundError"),
        ("ckp:solv", "has no 'solv'; did you mean 'solve'"),
        ("ckp:__version__", "this is no function"),
        ("z-best:2", "unknown method"),
        (ckp.check, "must take an instance alone"),
        (lambda instance, lock=threading.Lock(): None, "cannot be sent to another process"),  # noqa: B008
    ],
)
def test_a_method_that_cannot_run_is_refused_before_the_sweep(tmp_path, method, message):
    with pytest.raises(ckp.InputError, match=message):
        sweep(tmp_path / "out", method, workers=2)
    assert not (tmp_path / "out").exists()


def python(folder, *arguments):
    path = os.pathsep.join([str(Path(ckp.__file__).parents[1]), os.environ.get("PYTHONPATH", "")])
    run = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_the_command_finds_a_module_in_the_current_folder_and_keeps_its_output_apart(tmp_path):
    (tmp_path / "mine.py").write_text(Path(methods.__file__).read_text())
    # Like the installed command, this has no current folder on its path.
    program = "import sys; del sys.path[0]; from ckp.cli import main; sys.exit(main())"
    flags = "--out=out --sets=G --workers=2 --no-pictures --json --methods=z-best,mine:solution"
    printed = json.loads(python(tmp_path, "-c", program, "sweep", *flags.split()))
    assert [dict(list(pair.items())[:5]) for pair in printed["pairs"]] == [
        {"method": "z-best", "against": "mine:solution", "wins": 0, "ties": 20, "losses": 0}
    ]


@pytest.mark.parametrize("start", ["forkserver", "spawn"])
def test_workers_start_by_any_method_and_run_a_function_of_the_script(tmp_path, start):
    if start == "forkserver" and sys.platform == "win32":
        pytest.skip("Windows has no fork")
    (tmp_path / "script.py").write_text(f"""
import multiprocessing, ckp
if __name__ == "__main__":
    multiprocessing.set_start_method({start!r})
    own = lambda instance: ckp.solve(instance)
    ckp.run_sweep("out", sets="G", methods=["exact", own], workers=2, pictures=False)
""")
    python(tmp_path, "script.py")
    assert "exact,lambda,0,20,0" in (tmp_path / "out" / "pairs.csv").read_text()


CODE = {
    "mine.py": "from parts import direct\ndef method(i):\n import parts.late\n return direct.f(i)",
    "parts/direct.py": "import ckp\nfrom .deep import z\ndef f(i): return ckp.solve(i, z=z.Z)",
    "parts/deep/__init__.py": "",
    "parts/deep/z.py": "Z = 2",
    "parts/late.py": "from . import later",
    "parts/later.py": "",
    "parts/unused.py": "",
    "script.py": """
import functools, sys, ckp, mine
SHARE, calls, unused = 1, 0, 1
@functools.cache
def helper(): return SHARE * 1
class Solver:
    def solve(self, instance): return helper() and mine.method(instance)
def own(instance):
    global calls
    calls += 1
    return Solver().solve(instance)
def said():
    try:
        ckp.run_sweep("out", sets="A", count=1, methods=[own, "mine:method"], pictures=False,
                      workers=1)
    except ckp.InputError as error:
        return error
print(said() or said() or "done")
""",
}


def test_a_change_in_any_code_that_a_method_uses_is_refused_by_name(tmp_path):
    def said_with(name, text):
        (tmp_path / name).write_text(text)
        said = python(tmp_path, "-B", "script.py")
        (tmp_path / name).write_text(CODE[name])
        return said

    (tmp_path / "parts" / "deep").mkdir(parents=True)
    for name, text in CODE.items():
        (tmp_path / name).write_text(text)
    assert said_with("parts/unused.py", "") == "done\n"
    rows, script = (tmp_path / "out" / "results.csv").read_bytes(), CODE["script.py"]
    assert rows.count(b",ok,") == 2
    for module in ("mine", "parts.deep.z", "parts.later"):
        name = f"{module.replace('.', '/')}.py"
        assert f"changed in: {module}. Use" in said_with(name, f"{CODE[name]}\nY = 3")
    for *change, name in (("= 1, 0", "= 2, 0", "SHARE"), ("SHARE * 1", "SHARE * 2", "helper()")):
        assert f"changed in: {name}. Use" in said_with("script.py", script.replace(*change))
    assert said_with("parts/unused.py", "x = 1") == "done\n"
    assert said_with("script.py", script.replace("workers=1", "workers=2")) == "done\n"
    assert (tmp_path / "out" / "results.csv").read_bytes() == rows


DATA = """
import collections, dataclasses, datetime, enum, functools, operator, pathlib, random, threading
import types, numpy as np, pandas as pd, ckp, mine
from ckp.sweep.own.code import code_digests
@dataclasses.dataclass(slots=True, unsafe_hash=True)
class Settings:
    depth: int
    def __call__(self, instance): return self.depth
class Mode(enum.Enum):
    QUICK, SLOW = 1, 2
def own(instance): return data, lock
def through_the_module(instance): return mine.P["k"]
def from_a_file(instance): return open("weights.txt").read()
def with_data(n):
    global data, lock
    loop, lock, space = [n], threading.Lock(), {"__name__": "__main__"}
    loop.append(loop)
    exec(f"class Typed:\\n @property\\n def k(self): return {n}", space)
    for data in ([1, n], {"a": {"b": n}}, {"x", *map(Settings, (n, 8))}, np.full(5000, n), Mode(n),
                 pd.DataFrame({"a": [n], "b": ["x"]}), types.SimpleNamespace(a=n), np.float64(n),
                 random.Random(n), np.random.default_rng(n), ckp.Group("g", n), space["Typed"](),
                 datetime.timedelta(n), operator.itemgetter(n), collections.deque([n]), loop):
        yield code_digests(own)
    yield from map(code_digests, (functools.partial(mine.f, k=n), Settings(n), mine.made(n)))
    mine.P["k"] = n
    yield from map(code_digests, (mine.f, through_the_module))
    mine.P["k"] = 0
    pathlib.Path("weights.txt").write_text(str(n))
    yield code_digests(from_a_file)
first, again, other = (list(with_data(n)) for n in (1, 1, 2))
assert first == again
for place, (a, b) in enumerate(zip(first, other)):
    assert any(a[name] != b[name] for name in a.keys() & b.keys()), place
assert first[-2]["the version of numpy"] == np.__version__
print("told apart", first)
"""


def test_a_change_in_the_data_or_the_packages_that_a_method_uses_is_told(tmp_path):
    module = "import numpy\nP = {'k': 0}\ndef f(i, k=0): return P\ndef made(n): return lambda i: n"
    (tmp_path / "mine.py").write_text(module)
    (tmp_path / "script.py").write_text(DATA)
    said = python(tmp_path, "script.py")
    assert said.startswith("told apart") and said == python(tmp_path, "script.py")


@pytest.mark.parametrize("options", [{}, {"workers": 2}, {"time_limit": 60}])
def test_a_change_in_a_file_whose_path_is_made_in_the_call_is_refused(tmp_path, options):
    def own(instance):
        scratch = tmp_path / f"scratch-{os.getpid()}"
        scratch.write_text(str(len(instance.items)))
        return {"value": 0, "k": int((tmp_path / "k").read_text()), "n": int(scratch.read_text())}

    def extended(count, **more):
        return sweep(tmp_path / "out", own, count=count, **options, **more)[0]["own"]["mean_k"]

    (tmp_path / "k").write_text("1")
    assert extended(2) == 1
    for scratch in tmp_path.glob("scratch-*"):
        scratch.unlink()
    assert extended(3) == 1
    for change in (Path.unlink, lambda path: path.write_text("5")):
        change(tmp_path / "k")
        with pytest.raises(ckp.InputError, match=r"changed in: the file \S+k\. Use"):
            extended(4)
    assert extended(4, same_methods=True) == extended(4) == 2


LATE = """
import functools, importlib, sys, ckp
@functools.cache
def k(name): return int(open(name + ".txt").read()) + importlib.import_module(name).K
def own(instance): return {"value": 0, "k": k("data")}
for out in sys.argv[2:]:
    try:
        ckp.run_sweep(out, sets="A", count=int(sys.argv[1]), methods=own, pictures=False, workers=1)
    except ckp.InputError as error:
        print(error)
"""


def test_what_a_method_loads_once_by_name_counts_for_each_of_its_sweeps(tmp_path):
    for name, text in {"script.py": LATE, "data.txt": "1", "data.py": "K = 1"}.items():
        (tmp_path / name).write_text(text)
    for count in "12":
        assert python(tmp_path, "-B", "script.py", count, "first", "second") == ""
    (tmp_path / "data.txt").write_text("2")
    (tmp_path / "data.py").write_text("K = 2")
    assert "in: data, the file data.txt. Use" in python(tmp_path, "script.py", "3", "second")


def test_what_a_method_does_to_its_own_variables_is_no_change(tmp_path):
    cache, rng = {}, random.Random(1)

    def own(instance):
        return cache.setdefault(rng.random(), ckp.solve(instance))

    for count in (1, 1, 2, 3):
        sweep(tmp_path, own, count=count)
    assert len(cache) == 3
    rng.seed(2)
    with pytest.raises(ckp.InputError, match=r"changed in: .*own\(\).*--same-methods"):
        sweep(tmp_path, own, count=4)
    assert not (tmp_path / ".growing").exists()
    sweep(tmp_path, own, count=5, same_methods=True)
    sweep(tmp_path, own, count=6)
    assert len(cache) == 6


@pytest.mark.parametrize("second", ["first", "second"])
def test_a_method_s_file_is_not_mistaken_for_another_of_its_name(tmp_path, second):
    for folder, name in (("old", "first"), ("new", second)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / f"{name}.py").write_text("from parts import solve")
        (tmp_path / folder / "parts.py").write_text("def solve(i): return {'value': 0}")
    given = ["old/first.py:solve", f"new/{second}.py:solve"]
    program = (
        f"import ckp\ntry: ckp.run_sweep('o', methods={given})\nexcept ValueError as e: print(e)"
    )
    assert f"and not the one in {tmp_path.resolve() / 'new'}" in python(tmp_path, "-c", program)


def test_a_folder_with_no_digests_in_its_checkpoint_resumes(tmp_path):
    """Such as release 0.3.0 wrote."""
    first, path = sweep(tmp_path, methods.document, count=2)[0], tmp_path / "checkpoint.json"
    state = json.loads(path.read_text())
    path.write_text(json.dumps({k: state[k] for k in state.keys() - {"code", "used", "sha256"}}))
    assert sweep(tmp_path, methods.document, count=2)[0] == first
    assert json.loads(path.read_text()) == state
