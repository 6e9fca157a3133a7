import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ckp
from ckp.cli import main
from ckp.cli.progress import progress_line
from ckp.engine import METHODS
from tests import samples


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder that holds the samples."""
    monkeypatch.chdir(tmp_path)
    Path("instance.json").write_text(json.dumps(samples.instance()))
    Path("job.json").write_text(json.dumps(samples.job()))
    Path("orders.csv").write_text("Name;Width;Demand;Group\nA;10,5;4;thin\nF;30;2;\n")
    Path("bins.txt").write_text("2\n100\n60 2\n40 2\n")

    def run(line, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


def test_flags_may_stand_between_the_files(run):
    Path("list.csv").write_text("Length,Quantity\n400,2\n")
    Path("stock.csv").write_text("Length,Quantity\n1000,1\n")
    code, plan, _ = run("plan list.csv --json stock.csv")
    assert code == 0 and json.loads(plan)["cost"] == 1000

    Path("o.csv").write_text("Order,Width,Thickness,kg\nA,594,2,9500\n")
    Path("c.csv").write_text("Coil,Width,Thickness,kg\nK,1200,2,10000\n")
    code, plan, _ = run("slit o.csv --json c.csv")
    Path("plan.json").write_text(plan)
    assert code == 0 and run("check o.csv c.csv --strict plan.json")[0] == 0
    code, _, error = run("slit o.csv --json c.csv third.csv")
    assert code == 2 and "unrecognized arguments: third.csv" in error


def test_version_and_help(run):
    assert run("--version")[:2] == (0, f"ckp {ckp.__version__}\n")
    for command in ("demo", "solve", "check", "generate", "plan", "sweep", "slit"):
        assert run(f"{command} --help")[1].startswith(f"usage: ckp {command}")


def test_the_demo_draws_a_pattern_and_compares_the_methods(run):
    code, out, _ = run("demo")
    assert code == 0
    assert all(word in out for word in ("┌", "(optimal)", *METHODS))
    assert json.loads(run("demo --json")[1])["optimal"]


@pytest.mark.parametrize("method", METHODS)
def test_generate_solve_and_check_fit_together(run, method):
    assert run("generate --set C --index 7 --seed 3 --out c.json") == (0, "", "")
    instance = ckp.generate("C", 7, seed=3)
    assert ckp.read("c.json") == instance
    drawn = run("generate --set C --index 7 --seed 3")[1]
    _, out, _ = run(f"solve - --method {method} --z 4 --w 2 --json --report c.html", drawn)
    assert json.loads(out) == ckp.solve(instance, method, z=4, w=2).to_dict()
    assert run("check c.json -", out) == (0, "The solution is valid.\n", "")
    assert "<svg" in Path("c.html").read_text("utf-8")


def test_a_failed_check_exits_with_1_and_names_the_rule(run):
    answer = json.dumps(samples.solution() | {"value": 112})
    fault = "value is stated as 112, but is 111"
    assert run("check instance.json -", answer)[:2] == (
        1,
        f"The solution is not valid:\n  {fault}\n",
    )
    code, out, _ = run("check instance.json - --json", answer)
    assert (code, json.loads(out)) == (1, {"format": 1, "valid": False, "faults": [fault]})


@pytest.mark.parametrize(
    ("problem", "cost"),
    [
        ("bins.txt", 2),
        ("orders.csv --stock-width 55 --trim 2 --stock-cost 10 --loss 2 --compartment-cost 1", 22),
        ("orders.csv --stock-width 55 --min-width 30 --pad --stock-cost 1", 3),
    ],
)
def test_plans_are_made_from_each_format_and_pass_the_check(run, problem, cost):
    code, out, _ = run(f"plan {problem} --json --report plan.html --work-limit 5")
    assert (code, json.loads(out)["cost"]) == (0, cost)
    assert run(f"check {problem} -", out)[:2] == (0, "The plan is valid.\n")
    assert "Pattern 1" in Path("plan.html").read_text("utf-8")


def test_a_job_with_no_plan_exits_with_1_and_still_prints_json(run):
    code, out, err = run("plan orders.csv --stock-width 20 --json")
    assert (code, json.loads(out)["error"]) == (1, "infeasible")
    assert "'F'" in err


@pytest.mark.parametrize(
    ("error", "code", "name"),
    [
        (ckp.TimeLimitError("no plan yet"), 1, "time_limit"),
        (KeyboardInterrupt(), 130, "interrupted"),
        (OSError("disk full"), 1, "system"),
        (MemoryError(), 1, "system"),
    ],
)
def test_a_search_that_ends_with_nothing_says_why(run, monkeypatch, error, code, name):
    def fail(*args, **options):
        raise error

    monkeypatch.setattr("ckp.kinds.lists.plan", fail)
    found, out, _ = run("plan job.json --json")
    assert (found, json.loads(out)["error"]) == (code, name)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "usage: ckp"),
        ("solve absent.json", "absent.json: cannot read"),
        ("solve job.json", "Use: ckp plan"),
        ("solve instance.json --method zbest", "did you mean 'z-best'"),
        ("solve instance.json --z 0", "z must be at least 1"),
        ("solve instance.json --time-limit nan", "time_limit must be a finite"),
        ("solve instance.json --report instance.json", "uses that file already"),
        ("plan instance.json", "Use: ckp solve"),
        ("plan absent.json --report no/plan.html", "no/plan.html: cannot write"),
        ("plan orders.csv", "Give --stock-width"),
        ("solve orders.csv", "use: ckp plan FILE --stock-width"),
        ("plan orders.csv --stock-width 55 --surplus -1", "error: surplus must be"),
        ("plan job.json --trim 0", "--trim applies only to an order list"),
        ("check instance.json orders.csv", "orders.csv: line 1, column 1: invalid JSON"),
        ("generate --set Z", "unknown set 'Z'"),
        ("generate --ranges job.json", "job.json: invalid TOML"),
        ("sweep --out job.json", "cannot make the folder"),
        ("sweep --out out --count 0", "count must be at least 1"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_result(run, line, message):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err


def test_a_sweep_of_own_ranges_gives_back_its_instances(run):
    Path("own.toml").write_text('[wide]\nbase = "C"\ncapacity = 2400\nfree_limits = inf\n')
    line = "sweep --ranges own.toml --count 1 --methods exact --no-pictures --workers 1 --out out"
    (row,) = json.loads(run(f"{line} --json")[1])["summary"]
    instance = ckp.Instance.from_dict(json.loads(run("generate --ranges own.toml")[1]))
    assert (row["set"], instance.capacity, instance.items[0].limit) == ("wide", 2400, None)
    assert row["mean_value"] == pytest.approx(ckp.solve(instance).value)
    assert f"{row['mean_value']:,.1f}" in run(line)[1]


def test_progress_shows_only_on_a_terminal(monkeypatch):
    for terminal in (True, False):
        screen = io.StringIO()
        screen.isatty = lambda answer=terminal: answer
        monkeypatch.setattr(sys, "stderr", screen)
        with progress_line() as show:
            show(ckp.Progress(1.5, 200, 150))
        assert ("gap 25.00%" in screen.getvalue()) == terminal


def test_a_terminal_without_unicode_gets_ascii():
    command = [sys.executable, "-m", "ckp", "demo"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True
    )
    assert done.returncode == 0
    assert b"+--" in done.stdout
    assert b"\\u" not in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes")
def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "ckp", "generate"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
