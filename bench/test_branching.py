"""The pricer under the rules of a branch-and-price node, and its list of all columns."""

import random

import numpy as np
import pytest

import ckp
from bench.timing import spread, timed
from tests.reference import cases, instances

PEER_SECONDS = 2.0
PEER_CALLS = 6
COLUMNS = 100_000


def draw_rules(run, size):
    """Five pairs apart, five together, and ten triples that are charged up to 30 each."""
    rng = random.Random(run)
    pairs = [tuple(rng.sample(range(size), 2)) for _ in range(10)]
    penalties = [(rng.sample(range(size), 3), rng.uniform(0, 30)) for _ in range(10)]
    return {"apart": pairs[:5], "together": pairs[5:], "penalties": penalties}


@pytest.mark.parametrize("run", range(6))
def test_ten_pairs_and_ten_penalties(benchmark, report, figure, peers, run):
    name, instance, _ = instances("duals")[run]
    vectors, rules = np.array(cases("duals")[run]["values"]), draw_rules(run, len(instance.items))
    pricer = ckp.Pricer(instance)
    results = benchmark.pedantic(lambda: [timed(pricer.price, v, **rules) for v in vectors])
    ours, theirs = np.array([seconds for seconds, _ in results]), []
    assert all(solution.optimal for _, solution in results)
    for call in ((np.arange(PEER_CALLS) + 0.5) * len(vectors) / PEER_CALLS).astype(int):
        grid = instance._grid._replace(values=vectors[call])
        seconds, value, _ = peers.fastest(grid, PEER_SECONDS, rules)
        assert value is None or value == pytest.approx(results[call][1].value, abs=1e-3)
        theirs.append(seconds)
    ratio = np.mean(theirs) / ours.mean()
    report(
        f"{name}, under rules: {1e6 * ours.mean():.0f} µs against {1e3 * np.mean(theirs):.0f} ms, "
        f"{ratio:,.0f} times; {spread(ours)}"
    )
    figure(f"branching.speedup.{name}", ratio)


def threshold_for(pricer, values, count):
    """The value of the column after the best so many."""
    best, low, high = pricer.price(values).value, 0.0, None
    while True:
        gap = 2 * low + 0.01 if high is None else (low + high) / 2
        try:
            found = pricer.all_columns(values, best - gap, 3 * count)
        except ckp.TimeLimitError:
            high = gap
            continue
        if len(found) > count:
            return found[count].value - 1e-6
        assert gap < best, "the instance has too few columns"
        low = gap


@pytest.mark.parametrize("run", [0, 2, 4, 5])
def test_all_columns(benchmark, report, figure, run):
    """At the last duals of a run, as a planner would list them."""
    name, instance, _ = instances("duals")[run]
    values, pricer = cases("duals")[run]["values"][-1], ckp.Pricer(instance)
    threshold = threshold_for(pricer, values, COLUMNS)
    seconds, found = benchmark.pedantic(timed, [pricer.all_columns, values, threshold, 3 * COLUMNS])
    report(f"{name}: all {len(found):,} columns in {seconds:.2f} s")
    assert len(found) >= COLUMNS
    figure("branching.seconds_for_100000_columns", seconds * COLUMNS / len(found))
