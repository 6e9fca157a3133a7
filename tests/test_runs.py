"""Repeating and watching a run: seeds, work limits, statistics, the log and the last check."""

import dataclasses
import itertools
import json
import logging
import os
import pickle
import subprocess
import sys
import threading

import pytest

import ckp
from bench import families
from ckp import slitting
from ckp.base.errors import InternalError
from ckp.base.run_options import RunOptions
from ckp.cli import main
from ckp.planning.primal_search import PrimalSearch
from ckp.planning.state import SearchState
from ckp.steel.bounds import lagrangian
from ckp.widths.geometry import Widths
from tests.steel.cases import COIL, COILS_CSV, FREE, ORDERS_CSV, ROLLED

JOB = ckp.Job([ckp.Stock("roll", 100, 1)], items=[ckp.JobItem("a", 51, 3), ckp.JobItem("b", 9, 2)])
PLANNERS = {
    "plan": lambda **options: ckp.plan(families.job(3), **options),
    "slit": lambda **options: ckp.slit(*families.month(0), **options),
}
each_planner = pytest.mark.parametrize("planner", PLANNERS.values(), ids=PLANNERS)


@each_planner
def test_the_seed_and_the_work_limit_settle_the_plan(planner):
    first, again, other = (planner(work_limit=0.6, seed=seed) for seed in (5, 5, 6))
    assert (first, first.stats) == (again, again.stats)
    assert first.patterns != other.patterns
    assert first.stats["ended_by"] == "work limit"
    assert 0.55 < first.stats["work"] < 0.8
    shares = sum(search["work"] for search in first.stats["searches"].values())
    assert 0.8 * first.stats["work"] < shares <= first.stats["work"] * (1 + 1e-9)
    assert pickle.loads(pickle.dumps(first)).stats == first.stats


def test_another_process_with_other_hashes_and_workers_gives_the_same_plans():
    program = (
        "import sys, ckp; from bench import families\n"
        "workers = int(sys.argv[1])\n"
        "job = families.job(3)\n"
        "print(ckp.plan(job, work_limit=0.5, workers=workers, fewest_patterns=True).to_dict())\n"
        "plans = ckp.slit(*families.month(1), work_limit=1, compare=True, workers=workers)\n"
        "print([plan.to_dict() for plan in plans])"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", program, n], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert first == second


@each_planner
def test_a_gap_ends_the_run_as_soon_as_it_is_reached(planner):
    plan = planner(gap=0.1, work_limit=60)
    assert plan.stats["ended_by"] == "gap" and plan.stats["work"] < 20
    assert 0 < plan.gap <= 0.1


def test_a_gap_counts_the_set_ups():
    plan = ckp.plan(dataclasses.replace(families.job(0), setup_cost=300), gap=0.05, work_limit=60)
    assert plan.stats["ended_by"] == "gap" and 0 < plan.gap <= 0.05


def one_part(**options):
    orders, coils = families.month(0)[:2]
    orders = [order for order in orders if order.grade == orders[0].grade]
    return ckp.slit(orders, coils, setup_cost=100, **options)


@pytest.mark.parametrize("planner", [PLANNERS["plan"], one_part], ids=PLANNERS)
def test_one_part_is_searched_on_several_threads_and_reported_on_the_callers(planner, caplog):
    callers, reports, before = set(), [], threading.active_count()

    def searching():
        return {record.thread for record in caplog.records if ", after " in record.getMessage()}

    def stop_once_shared(_):
        callers.add(threading.get_ident())
        reports.extend([True] * (len(searching()) > 1))
        if len(reports) == 8:  # about two seconds later
            reports.append(True)
            raise KeyboardInterrupt

    with caplog.at_level(logging.DEBUG, "ckp"):
        planner(time_limit=120, workers=3, progress=stop_once_shared)
    assert len(searching()) > 1
    assert callers == {threading.get_ident()} and threading.active_count() == before


def test_an_error_in_another_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(PrimalSearch, "step", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        PLANNERS["plan"](time_limit=30, workers=2)


def test_a_work_limit_lifts_only_the_usual_time_limit():
    assert RunOptions.checked("auto", None, 0, 0, 1) == (30, float("inf"), 0, 0, 1)
    assert RunOptions.checked("auto", 99, 0, 0, 1) == (float("inf"), 99, 0, 0, 1)
    assert RunOptions.checked(30, 99, 7, 0.1, 3) == (30, 99, 7, 0.1, 3)


@each_planner
@pytest.mark.parametrize(
    "bad",
    [
        {"seed": -1},
        {"seed": 0.5},
        {"work_limit": -1},
        {"work_limit": "x"},
        {"gap": 1},
        {"workers": 0},
    ],
)
def test_bad_options_are_named(planner, bad):
    with pytest.raises(ckp.InputError, match=next(iter(bad))):
        planner(**bad)


def test_a_solution_says_which_search_ended_it_and_a_pricer_adds_them_up():
    instance = ckp.generate("P", 3)
    pricer = ckp.Pricer(instance)
    first = pricer.price([item.width * 1.1 for item in instance.items])
    second = pricer.price([0] * len(instance.items))
    assert first.stats["ended_by"] in first.stats["searches"]
    assert second.stats["ended_by"] == "linear bound"
    assert pricer.stats["calls"] == 2
    assert pricer.stats["ended_by"] == {first.stats["ended_by"]: 1, "linear bound": 1}
    assert pricer.stats["work"] == pytest.approx(first.stats["work"] + second.stats["work"])
    assert ckp.solve(instance, "z-best").stats["ended_by"] == "z-best"


def test_a_run_that_ends_with_a_proof_names_the_search_that_gave_it():
    for stats in (ckp.plan(JOB).stats, ckp.slit([ROLLED, FREE], [COIL]).stats):
        assert stats["ended_by"] in stats["searches"]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "job.json").write_text(json.dumps(JOB.to_dict()))
    (tmp_path / "instance.json").write_text(json.dumps(ckp.generate("P", 3).to_dict()))
    (tmp_path / "orders.csv").write_text(ORDERS_CSV)
    (tmp_path / "coils.csv").write_text(COILS_CSV)


@pytest.mark.parametrize(
    "line",
    [
        "solve instance.json",
        "plan job.json --seed 3 --work-limit 5",
        "slit orders.csv coils.csv --seed 3 --work-limit 5",
    ],
)
def test_the_log_goes_to_standard_error_when_it_is_asked_for(line, files, capsys):
    runs = []
    for flags in ([], ["-v"], ["-vv"]):
        assert main([*line.split(), "--json", *flags]) == 0
        runs.append(capsys.readouterr())
    assert runs[0].out == runs[1].out == runs[2].out
    assert "ended by" not in runs[0].err and "ended by" in runs[1].err
    assert set(runs[1].err.splitlines()) <= set(runs[2].err.splitlines())
    assert not logging.getLogger("ckp").handlers


def test_every_turn_is_logged_at_the_lowest_level(caplog):
    with caplog.at_level(logging.DEBUG, "ckp"):
        stats = PLANNERS["plan"](work_limit=0.5).stats
    turns = [record for record in caplog.records if ", after " in record.getMessage()]
    assert len(turns) == sum(search["turns"] for search in stats["searches"].values())
    assert {record.levelno for record in turns} == {logging.INFO, logging.DEBUG}


def test_a_bound_above_the_cost_is_reported(monkeypatch, files, capsys):
    raise_bound, true_bound = SearchState.raise_bound, lagrangian.lagrangian
    monkeypatch.setattr(
        SearchState, "raise_bound", lambda state, bound: raise_bound(state, 9 * bound)
    )
    monkeypatch.setattr(lagrangian, "lagrangian", lambda *given: 9 * true_bound(*given))
    with pytest.raises(InternalError, match="was proven, but a plan costs"):
        ckp.plan(JOB)
    with pytest.raises(InternalError, match="was proven, but a plan costs"):
        ckp.slit([ROLLED, FREE], [COIL])
    assert main(["plan", "job.json", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["error"] == "internal"


def test_a_plan_that_fails_its_check_is_not_returned(monkeypatch):
    for module, name in ((Widths, "plan"), (slitting, "plan_slitting")):

        def spoilt(*given, planner=getattr(module, name), **options):  # noqa: B008
            found = planner(*given, **options)
            plan = found[0] if isinstance(found, list) else found
            plan = dataclasses.replace(plan, patterns=plan.patterns[1:])
            return [plan] if isinstance(found, list) else plan

        monkeypatch.setattr(module, name, spoilt)
    with pytest.raises(InternalError, match=r"fails its check: .* under its demand"):
        ckp.plan(JOB)
    with pytest.raises(InternalError, match=r"fails its check: .* report it"):
        ckp.slit([ROLLED, FREE], [COIL])


@pytest.mark.timed
def test_progress_goes_on_while_the_callers_thread_follows_another():
    seconds = [0.0]
    PLANNERS["plan"](time_limit=5, workers=3, progress=lambda now: seconds.append(now.seconds))
    assert max(later - earlier for earlier, later in itertools.pairwise(seconds)) < 2
