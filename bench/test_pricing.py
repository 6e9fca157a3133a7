"""The exact method against the fastest of six pairs of a general solver and a model."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import ckp
from bench.timing import first_calls, geometric_mean, peak_kib, replay, spread, timed
from tests.reference import cases, instances

PEER_SECONDS = 2.0
PEER_CALLS = 12
GROWTH_SECONDS = 1.0
GROWN = {
    "paper": ("as in the paper", {}),
    "items": ("ten times the items", {"group_items": (20, 60)}),
    "groups": ("ten times the groups", {"groups": (20, 70)}),
    "capacity": ("ten times the capacity", {"capacity": 12_000}),
}


@pytest.mark.parametrize("family", ["paper", "large", "knives", "fine"])
def test_family(benchmark, report, figure, peers, family):
    _, problems, expected = zip(*instances(family), strict=True)
    ours, solutions = benchmark.pedantic(first_calls, [problems])
    portable, _ = first_calls(problems, vector=False)
    theirs = []
    for instance, solution, answer in zip(problems, solutions, expected, strict=True):
        assert solution.optimal and solution.value == pytest.approx(answer["exact"], abs=1e-5)
        seconds, value, _ = peers.fastest(instance._grid, PEER_SECONDS)
        assert value is None or value == pytest.approx(solution.value, abs=1e-3)
        theirs.append(seconds)
    mine, peer = geometric_mean(ours), geometric_mean(theirs)
    report(
        f"{family}: {1e6 * mine:.1f} µs against {1e3 * peer:.1f} ms, {peer / mine:,.0f} times; "
        f"{spread(ours)}; vector gain {geometric_mean(portable) / mine:.2f}"
    )
    figure(f"pricing.speedup.{family}", peer / mine)


@pytest.mark.parametrize("run", range(6))
def test_duals(benchmark, report, figure, peers, run):
    """All of ckp's calls count. The peers are timed on an evenly spaced sample of them."""
    name, instance, expected = instances("duals")[run]
    vectors = np.array(cases("duals")[run]["values"])
    ours, solutions = benchmark.pedantic(replay, [instance, vectors])
    portable, _ = replay(instance, vectors, vector=False)
    assert all(solution.optimal for solution in solutions)
    assert [solution.value for solution in solutions] == pytest.approx(expected, abs=1e-5)
    theirs = []
    for call in ((np.arange(PEER_CALLS) + 0.5) * len(vectors) / PEER_CALLS).astype(int):
        seconds, value, _ = peers.fastest(
            instance._grid._replace(values=vectors[call]), PEER_SECONDS
        )
        assert value is None or value == pytest.approx(expected[call], abs=1e-3)
        theirs.append(seconds)
    ratio = np.mean(theirs) / ours.mean()
    report(
        f"{name}: {1e6 * ours.mean():.1f} µs against {1e3 * np.mean(theirs):.0f} ms, "
        f"{ratio:,.0f} times; {spread(ours)}; vector gain {portable.mean() / ours.mean():.2f}"
    )
    figure(f"pricing.speedup.{name}", ratio)


def grown(ranges):
    """In a new process: the times of a family, how many stay unproven, and the memory it adds."""
    problems = [ckp.generate(name, i, **ranges) for name in "ABCDEFGHIJKLMNOP" for i in range(10)]
    before, seconds, unproven = peak_kib(), [], 0
    for instance in problems:
        pricer = ckp.Pricer(instance, time_limit=GROWTH_SECONDS)
        spent, solution = timed(pricer.price, instance._grid.values)
        seconds.append(spent)
        unproven += not solution.optimal
    return seconds, unproven, peak_kib() - before


@pytest.mark.parametrize("name", GROWN)
def test_growth(benchmark, report, figure, name):
    label, ranges = GROWN[name]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        seconds, unproven, kib = benchmark.pedantic(lambda: pool.submit(grown, ranges).result())
    report(
        f"{label}: {spread(seconds)}; {unproven} of {len(seconds)} unproven "
        f"after {GROWTH_SECONDS:g} s; peak memory up {kib / 1024:.1f} MiB"
    )
    figure(f"pricing.added_mib.{name}", kib / 1024)
