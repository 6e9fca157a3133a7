"""`ckp.relaxation`, against an LP over every pattern."""

import math
import signal
import threading

import highspy
import numpy as np
import pytest

import ckp
from bench import families
from tests.planning import exhaustive
from tests.reference import cases


def listed_lp(job):
    """The LP's value. No pattern holds more of an item than may be made."""
    model = highspy.Highs()
    model.silent()
    most = [math.inf if item.surplus is None else item.demand + item.surplus for item in job.items]
    for item, high in zip(job.items, most, strict=True):
        model.addRow(item.demand, high, 0, [], [])
    for place, stock in enumerate(job.stock, len(most)):
        model.addRow(0, math.inf if stock.available is None else stock.available, 0, [], [])
        for counts, cost in exhaustive.patterns(job, stock).items():
            if all(count <= high for count, high in zip(counts, most, strict=True)):
                rows = [*range(len(most)), place]
                model.addCol(cost, 0, math.inf, len(rows), rows, [*counts, 1])
    model.run()
    solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue() if solved else math.inf


def made(job, lp):
    patterns = [pattern.to_dict() for pattern in lp.patterns]
    held = [[p["free_items"], *(c["items"] for c in p["compartments"])] for p in patterns]
    counts = [[sum(part.get(item.name, 0) for part in own) for item in job.items] for own in held]
    return lp.repeats @ np.reshape(counts, (-1, len(job.items)))


def test_the_value_is_that_of_the_lp_over_every_pattern():
    refused = 0
    for seed in range(120):
        job = [exhaustive.small_job, exhaustive.knotty_job][seed % 2](seed)
        expected = listed_lp(job)
        try:
            lp = ckp.relaxation(job)
        except ckp.InfeasibleError:
            assert exhaustive.cheapest(job) == math.inf, seed
            refused += 1
            continue
        assert lp.bound <= min(lp.value, exhaustive.cheapest(job)), seed
        # With a surplus, a pattern may hold no more than the demand, which can raise the LP.
        if all(item.surplus == 0 for item in job.items):
            assert lp.value == pytest.approx(expected, rel=1e-6, abs=1e-6), seed
        assert lp.bound >= expected - 1e-5 * max(expected, 1), seed
        assert (made(job, lp) >= [item.demand - 1e-6 for item in job.items]).all(), seed
    assert 3 < refused < 40


@pytest.mark.parametrize("gap", [0, 0.001, 0.05])
@pytest.mark.parametrize("case", cases("jobs")[:3], ids=lambda case: case["id"])
def test_the_duals_prove_the_bound(case, gap):
    job = ckp.Job.from_dict(case["job"])
    lp, (stock,), demand = ckp.relaxation(job, gap=gap), job.stock, [i.demand for i in job.items]
    assert lp.bound - 0.005 <= case["expected"]["lp_bound"] <= lp.value + 0.005
    assert lp.value - lp.bound <= max(gap, 1e-6) * lp.value
    items = [ckp.Item(item.name, item.width, 0, item.demand, item.group) for item in job.items]
    instance = ckp.Instance(stock.width - stock.trim, job.groups, items, stock.max_pieces)
    best = ckp.Pricer(instance).price(lp.duals)
    assert best.value <= stock.cost * (1 + 1e-6)
    assert lp.duals @ demand == pytest.approx(lp.bound, rel=1e-6)


def test_no_demand_costs_nothing_and_no_time_proves_nothing():
    stock = [ckp.Stock("bar", 100)]
    lp = ckp.relaxation(ckp.Job(stock, [], [ckp.JobItem("a", 30, 0)]))
    assert (lp.value, lp.bound, lp.duals.tolist(), lp.patterns) == (0, 0, [0], ())
    with pytest.raises(ckp.TimeLimitError):
        ckp.relaxation(ckp.Job(stock, [], [ckp.JobItem("a", 30, 4)]), time_limit=0)
    with pytest.raises(ckp.InputError, match="job must be"):
        ckp.relaxation({})


@pytest.mark.timed
@pytest.mark.parametrize("stop", ["time limit", "Ctrl-C"])
def test_a_stopped_lp_is_the_last_one(stop):
    rng = np.random.default_rng(0)
    widths = rng.integers(10**5, 4 * 10**5, 1500).tolist()
    items = [ckp.JobItem(f"i{i}", width, 5) for i, width in enumerate(widths)]
    job = ckp.Job([ckp.Stock("bar", 10**6)], [], items)
    if stop == "Ctrl-C":
        threading.Timer(1.5, signal.raise_signal, [signal.SIGINT]).start()
    lp = ckp.relaxation(job, time_limit=1.5 if stop == "time limit" else 60)
    assert 0.99 * 5 * sum(widths) < lp.bound < lp.value * (1 - 1e-6)
    assert (made(job, lp) >= 5 - 1e-6).all()


def test_a_plan_of_real_size_keeps_to_max_waste():
    job = families.job(1)
    strict = ckp.Job.from_dict(
        job.to_dict() | {"stock": [job.to_dict()["stock"][0] | {"max_waste": 30}]}
    )
    plan = ckp.plan(strict, work_limit=1)
    assert ckp.check(strict, plan) == []
    assert plan.cost >= ckp.relaxation(strict).bound >= ckp.relaxation(job).bound - 1e-3
