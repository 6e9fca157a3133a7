import dataclasses
import math
import random

import pytest

import ckp
from ckp.base.budget import Budget
from ckp.planning.parts import split
from ckp.planning.search import PlanSearch
from ckp.widths.moves import WidthMoves
from ckp.widths.translate import job_problem
from tests.planning.exhaustive import cheapest, small_job


def in_shares(job, rng):
    """The same job, with each item as up to three that share its demand and its surplus."""
    items = []
    for item in job.items:
        demand, surplus = item.demand, item.surplus
        for share in range(rng.randint(0, 2)):
            taken, spare = rng.randint(0, demand), rng.randint(0, surplus or 0)
            items.append(ckp.JobItem(f"{item.name}-{share}", item.width, taken, item.group, spare))
            demand, surplus = demand - taken, surplus and surplus - spare
        items.append(dataclasses.replace(item, demand=demand, surplus=surplus))
    rng.shuffle(items)
    return dataclasses.replace(job, items=items)


def test_items_that_are_alike_cost_what_one_item_of_their_total_demand_does():
    for seed in range(200, 260):
        job = small_job(seed)
        if (best := cheapest(job)) < math.inf:
            shared = in_shares(job, random.Random(seed))
            plan = ckp.plan(shared)
            assert ckp.check(shared, plan) == [], seed
            assert plan.optimal and plan.cost == pytest.approx(best), seed


def test_huge_demands_are_dealt_out_in_a_few_patterns():
    group = ckp.Group("g", cost=1, max_width=30)
    items = [ckp.JobItem(f"i{k}", 10, 10**11 + 7 * k, "g") for k in range(5)]
    job = ckp.Job([ckp.Stock("roll", 90)], [group], items)
    assert [part.members for part in split(job_problem(job))] == [[[0, 1, 2, 3, 4]]]
    plan = ckp.plan(job)
    assert ckp.check(job, plan) == [] and len(plan.patterns) <= 11


def two_materials(available=None):
    stock = [ckp.Stock("a", 100, material="a"), ckp.Stock("b", 70, 9, 0, available, material="b")]
    items = [
        ckp.JobItem("a1", 30, 7, material="a"),
        ckp.JobItem("b1", 30, 5, material="b"),
        ckp.JobItem("a2", 30, 2, material="a"),
        ckp.JobItem("idle", 20, 0),
    ]
    return job_problem(ckp.Job(stock, items=items))


def test_materials_are_solved_apart_and_add_up():
    problem = two_materials()
    assert [(p.places, p.members) for p in split(problem)] == [([0], [[0, 2]]), ([1], [[1]])]
    search = PlanSearch(problem, WidthMoves)
    search.run(Budget())
    assert (search.cost, search.bound, search.finished) == (327, 327, True)
    assert search.duals[0] == search.duals[2] > search.duals[1] > 0


def test_one_part_with_no_plan_leaves_the_whole_with_none():
    search = PlanSearch(two_materials(available=2), WidthMoves)
    search.run(Budget())
    assert search.finished and search.best is None


def test_an_offered_plan_reaches_every_part():
    first, second = PlanSearch(two_materials(), WidthMoves), PlanSearch(two_materials(), WidthMoves)
    first.run(Budget())
    second.offer(first.best)
    assert second.cost == first.cost
    for part in split(first.problem):
        assert part.problem.is_met(part.inward(first.best))
