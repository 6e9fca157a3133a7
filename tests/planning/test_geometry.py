"""The planner with a geometry that it has never seen."""

import functools
import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

import ckp
from ckp.base.run_options import RunOptions
from ckp.planning.runner import Runner
from ckp.planning.solve import solve
from tests.planning.vectors import Vectors


def random_job(seed):
    """Its last two items are alike."""
    rng = random.Random(seed)
    bins = [((20, 20), 10, rng.choice([None, None, 3])), ((16, 24), 9, rng.randint(0, 2))]
    sizes = [(rng.randint(4, 13), rng.randint(4, 13)) for _ in range(5)]
    return Vectors(bins, [*sizes, sizes[-1]], [rng.randint(1, 3) for _ in range(6)])


def fits(job, stock, counts):
    return (np.dot(counts, job.sizes) <= job.bins[stock][0]).all()


def cheapest(job):
    every = list(itertools.product(*(range(n + 1) for n in job.demands)))
    patterns = [(k, counts) for k in (0, 1) for counts in every if fits(job, k, counts)]

    @functools.cache
    def rest(left, stock):
        if not any(left):
            return 0
        first = next(item for item, n in enumerate(left) if n)
        costs = [math.inf]
        for k, counts in patterns:
            after = tuple(a - b for a, b in zip(left, counts, strict=True))
            if counts[first] and stock[k] != 0 and min(after) >= 0:
                fewer = tuple(n and n - (j == k) for j, n in enumerate(stock))
                costs.append(job.bins[k][1] + rest(after, fewer))
        return min(costs)

    return rest(tuple(job.demands), tuple(available for *_, available in job.bins))


def planned(job, **limits):
    runner = Runner()
    return runner.run(lambda: solve(job, RunOptions(**limits), runner))


def test_plans_of_widths_and_weights_are_valid_and_proven_optimal():
    endings = Counter()
    for seed in range(60):
        job = random_job(seed)
        if (best := cheapest(job)) == math.inf:
            with pytest.raises(ckp.InfeasibleError):
                planned(job, work=20)
            endings["infeasible"] += 1
            continue
        found, made, used = planned(job, work=20), np.zeros(6), Counter()
        for column, times in found.plan.items():
            counts = np.array([dict(column.layout).get(item, 0) for item in range(6)])
            assert fits(job, column.stock, counts), seed
            made, used[column.stock] = made + times * counts, used[column.stock] + times
        assert made.tolist() == job.demands, seed
        assert all(n is None or used[k] <= n for k, (*_, n) in enumerate(job.bins)), seed
        assert sum(n * job.bins[k][1] for k, n in used.items()) == best, seed
        assert (found.cost, found.bound, found.optimal) == (best, best, True), seed
        endings[found.stats["ended_by"]] += 1
    assert endings["infeasible"] and endings["counter branching"] and endings["diving"]


def test_large_demands_on_two_threads():
    job = random_job(2)
    job.bins, job.demands = [((20, 20), 10, None)], [n * 1009 for n in job.demands]
    found = planned(job, seconds=30, workers=2)
    assert found.optimal and found.problem.is_met(found.plan)
