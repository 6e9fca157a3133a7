import random

import ckp
from tests.planning.exhaustive import cheapest, few_knives_job
from tests.soak.plans import bound_by_clusters


def class_constrained(totals, capacity, knives):
    """A group for each total, made of items 1 wide."""
    groups = [ckp.Group(f"g{g}") for g in range(len(totals))]
    items = [ckp.JobItem(g.name, 1, n, g.name) for g, n in zip(groups, totals, strict=True)]
    return ckp.Job([ckp.Stock("bin", capacity, 1, max_pieces=knives)], groups, items)


def test_the_bound_often_meets_the_optimum():
    jobs = [few_knives_job(seed) for seed in range(40)]
    assert sum(bound_by_clusters(job) == cheapest(job) for job in jobs) >= 5


def test_knives_and_widths_together_need_more_than_either():
    """Three bins have the width and the six compartments, but the 5s can share with no one."""
    job = class_constrained([5, 5, 2, 2, 2, 2], 6, 2)
    assert bound_by_clusters(job) == cheapest(job) == 4


def test_groups_too_narrow_for_the_grid_give_no_bound():
    assert bound_by_clusters(class_constrained([1] * 6, 10**6 + 1, 2)) == 0


def test_groups_that_all_need_several_pieces():
    job = class_constrained([6, 6, 1, 1, 1, 1], 5, 2)
    assert bound_by_clusters(job) == cheapest(job) == 4


def test_forty_groups_are_proven_before_any_branching():
    ended = []
    for seed in range(6):
        rng = random.Random(seed)
        job = class_constrained([rng.randint(5, 105) for _ in range(40)], 100, 2)
        ended.append(ckp.plan(job, work_limit=2).stats["ended_by"])
    assert "clusters" in ended
