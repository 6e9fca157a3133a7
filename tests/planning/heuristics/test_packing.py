import math
import random

import pytest

import ckp
from ckp.base.budget import Budget
from ckp.planning.problem import size_duals
from ckp.widths.packing import PackingProblem, may_fit
from ckp.widths.translate import job_pattern, job_problem
from tests.planning.exhaustive import cheapest, small_job


def packing(problem, kinds, seed=0):
    bins = [problem.column(kind, []) for kind in kinds]
    demand = problem.ranges.low[: problem.size]
    if may_fit(problem, bins, demand):
        return PackingProblem(problem, bins, demand, size_duals(problem), seed)
    return None


def checked_cost(job, problem, plan):
    cost = problem.cost(plan)
    patterns = tuple(job_pattern(job, problem, column, round(n)) for column, n in plan.items())
    assert ckp.check(job, ckp.Plan(cost, 0, False, patterns, job)) == []
    return cost


def test_every_packing_is_valid_and_within_its_ceiling():
    found = 0
    for seed in range(300):
        job = small_job(seed)
        problem, rng = job_problem(job), random.Random(seed)
        stock = [(k, 4 if s.available is None else s.available) for k, s in enumerate(job.stock)]
        kinds = [k for k, most in stock for _ in range(rng.randint(min(most, 2), most))]
        if not kinds or not (packer := packing(problem, kinds, seed)):
            continue
        ceiling = math.inf
        for _ in range(5):
            if (plan := packer.improve(ceiling, 200, Budget())) is None:
                break
            compartments = checked_cost(job, problem, plan) - sum(
                times * problem.stock_types[column.stock].cost for column, times in plan.items()
            )
            assert compartments <= ceiling, seed
            ceiling, found = compartments - 0.01, found + 1
            if ceiling < 0:
                break
    assert found > 100


@pytest.mark.parametrize("seed", range(3))
def test_a_hidden_packing_with_no_waste_is_found(seed):
    rng = random.Random(seed)
    groups = [ckp.Group(f"g{g}", cost=5, max_width=500, loss=10) for g in range(6)]
    items = []
    for stock in range(3):
        for group in groups[2 * stock : 2 * stock + 2]:
            ends = [0, *sorted(rng.sample(range(1, 490), 4)), 490]
            for k in range(5):
                items.append(ckp.JobItem(f"{group.name}-{k}", ends[k + 1] - ends[k], 2, group.name))
    job = ckp.Job([ckp.Stock("coil", 1000)], groups, items)
    problem = job_problem(job)
    plan = packing(problem, [0] * 6).improve(60, 50_000, Budget())
    assert checked_cost(job, problem, plan) == 6060


def test_no_packing_is_claimed_below_the_optimum():
    job = ckp.Job([ckp.Stock("roll", 100)], items=[ckp.JobItem("a", 51, 3), ckp.JobItem("b", 9, 2)])
    assert cheapest(job) == 300
    assert packing(job_problem(job), [0, 0]).improve(math.inf, 1000, Budget()) is None
    assert packing(job_problem(job), [0]) is None
