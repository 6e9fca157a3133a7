import dataclasses
import importlib.util
import math
import pickle
import subprocess
import sys

import pytest

import ckp
from tests.planning.exhaustive import cheapest, small_job
from tests.reference import cases


def planned(job, work_limit=30, **options):
    plan = ckp.plan(job, work_limit=work_limit, **options)
    assert ckp.check(job, plan) == []
    return plan


def roll_job(width, *items, **stock):
    listed = [ckp.JobItem(f"w{w}-{i}", w, demand) for i, (w, demand) in enumerate(items)]
    return ckp.Job([ckp.Stock("roll", width, **stock)], items=listed)


@pytest.mark.parametrize("case", cases("small-jobs"), ids=lambda case: case["id"])
def test_reference_jobs(case):
    job = ckp.Job.from_dict(case["job"])
    if case["expected"]["cost"] is None:
        with pytest.raises(ckp.InfeasibleError):
            ckp.plan(job)
    else:
        plan = planned(job)
        assert (plan.cost, plan.bound, plan.optimal) == (case["expected"]["cost"], plan.cost, True)


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_against_dynamic_programming(first):
    for seed in range(first, first + 50):
        job, log = small_job(seed), []
        best = cheapest(job)
        if math.isinf(best):
            with pytest.raises(ckp.InfeasibleError):
                ckp.plan(job)
            continue
        plan = planned(job, progress=log.append)
        assert plan.cost == pytest.approx(best) and plan.optimal, seed
        assert all(step.bound <= best * (1 + 1e-9) for step in log), seed


@pytest.mark.parametrize("case", cases("jobs")[:2], ids=lambda case: case["id"])
def test_the_bound_passes_the_lp_and_the_plan_a_plain_dive(case):
    plan = planned(ckp.Job.from_dict(case["job"]))
    assert case["expected"]["lp_bound"] < plan.bound <= plan.cost <= case["expected"]["known_cost"]


@pytest.mark.parametrize("case", cases("jobs")[::5], ids=lambda case: case["id"])
def test_demands_a_million_times_larger(case):
    job = ckp.Job.from_dict(case["job"])
    items = [dataclasses.replace(item, demand=item.demand * 10**6) for item in job.items]
    plan = planned(dataclasses.replace(job, items=items))
    assert plan.gap < 1e-8 and len(plan.patterns) < 2 * len(items)
    assert plan.cost == pytest.approx(case["expected"]["lp_bound"] * 10**6, rel=1e-7)


def test_tiny_demands_beside_huge_ones():
    plan = planned(roll_job(100, (30, 10**12), (45, 1), (7, 3)), work_limit=5)
    assert plan.gap < 1e-9


@pytest.mark.parametrize("dear", [1e6, 1e10, 1e15])
def test_one_stock_far_dearer_than_the_rest(dear):
    for seed in range(12):
        job = small_job(seed)
        job = dataclasses.replace(job, stock=[*job.stock, ckp.Stock("dear", 20, dear / 3)])
        if (best := cheapest(job)) < 1000:
            plan = planned(job, work_limit=0.5)
            assert plan.bound <= best * (1 + 1e-9), seed
    stock = [ckp.Stock("a", 30, 25 / 3), ckp.Stock("b", 36, 29 / 3), ckp.Stock("dear", 20, dear)]
    plan = planned(ckp.Job(stock, items=[ckp.JobItem("x", 9, 4), ckp.JobItem("y", 17, 1)]))
    assert plan.cost == pytest.approx(50 / 3)


def test_fewer_patterns_at_equal_cost():
    plan = planned(roll_job(100, (50, 10), (49, 10)))
    assert [(p.repeat, len(p.free_items)) for p in plan.patterns] == [(10, 2)]


def test_decimal_widths_fit_exactly():
    plan = planned(roll_job(0.3, (0.1, 3), (0.2, 3), cost=1))
    assert (plan.cost, plan.waste) == (3, 0)


@pytest.mark.parametrize("items", [[], [(30, 0)], [(500, 0)]])
def test_no_demand(items):
    plan = planned(roll_job(100, *items))
    assert (plan.cost, plan.optimal, plan.patterns) == (0, True, ())


GROUP = ckp.Group("g", min_width=50, max_width=60)
STOCK = [ckp.Stock("coil", 200)]


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (roll_job(100, (95, 1), trim=6), "item 'w95-0' cannot be cut from any stock"),
        (roll_job(100, (60, 3), available=2), "available of stock 'roll'.*plan with more stock"),
        (
            ckp.Job(STOCK, [GROUP], [ckp.JobItem("a", 28, 2001, "g"), ckp.JobItem("f", 9, 70)]),
            "item 'a' cannot be split.*group 'g'.*padding.*surplus",
        ),
    ],
)
def test_infeasibility_names_the_cause_and_what_helps(job, message):
    with pytest.raises(ckp.InfeasibleError, match=message):
        ckp.plan(job)


def test_no_time_is_not_infeasibility():
    with pytest.raises(ckp.TimeLimitError, match="not proven"):
        ckp.plan(roll_job(100, (30, 5)), time_limit=0)


def test_progress_only_improves():
    log = []
    plan = planned(ckp.Job.from_dict(cases("jobs")[1]["job"]), progress=log.append)
    costs, bounds = [s.cost for s in log if s.cost], [s.bound for s in log]
    assert costs == sorted(costs, reverse=True) and bounds == sorted(bounds)
    assert (log[-1].cost, log[-1].bound) == (plan.cost, plan.bound)
    assert pickle.loads(pickle.dumps(plan)) == plan


def test_ctrl_c_gives_the_best_plan_so_far():
    def interrupt(progress):
        if progress.cost is not None:
            raise KeyboardInterrupt

    plan = planned(ckp.Job.from_dict(cases("jobs")[2]["job"]), progress=interrupt)
    assert plan.interrupted and not plan.optimal


def test_beside_or_tools():
    """Whether the two libraries clash depends on their versions. Either way there is no crash."""
    program = """
import ckp
from ortools.sat.python import cp_model
assert cp_model.CpSolver().solve(cp_model.CpModel()) == cp_model.OPTIMAL
try:
    print(ckp.plan(ckp.Job([ckp.Stock("s", 10)], items=[ckp.JobItem("a", 4, 3)])).cost)
except ckp.DependencyError as error:
    print(error)
"""
    if not importlib.util.find_spec("ortools"):
        pytest.skip("needs OR-Tools")
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed == "20.0\n" or "does not import OR-Tools" in printed


def test_a_highspy_that_cannot_load_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    monkeypatch.setitem(sys.modules, "ortools", sys)
    with pytest.raises(ckp.DependencyError, match="OR-Tools is loaded"):
        ckp.plan(roll_job(100, (30, 5)))
