"""Knapsacks of thousands of items."""

import numpy as np
import pytest

import ckp
from bench import families
from bench.outside import read_kplib, table
from bench.timing import timed


def test_kplib(benchmark, report, figure, outside):
    def solve_all():
        for row in table(outside / "kplib" / "optima.csv"):
            instance = read_kplib(outside / "kplib" / row["file"])
            widths, values = np.array([(item.width, item.value) for item in instance.items]).T
            arrays = widths, values, instance.capacity, np.ones(len(widths))
            seconds, best = timed(ckp.knapsack, *arrays, time_limit=0.5)
            assert best.counts @ values == best.value <= int(row["optimum"])
            assert best.counts.max() <= 1 and best.counts @ widths <= instance.capacity
            assert not best.optimal or best.value == int(row["optimum"])
            yield seconds, best.optimal

    seconds, proven = zip(*benchmark.pedantic(lambda: list(solve_all())), strict=True)
    report(f"kplib: {sum(proven)} of {len(proven)} proven, the slowest in {max(seconds):.2f} s")
    figure("many_items.kplib_proven", sum(proven))


def test_knapsacks_with_setups(benchmark, report, figure):
    instances = [families.setups(seed) for seed in range(12)]
    results = benchmark.pedantic(lambda: [timed(ckp.solve, i, time_limit=1) for i in instances])
    proven = sum(solution.optimal for _, solution in results)
    slowest = max(seconds for seconds, _ in results)
    report(f"set-ups: {proven} of {len(results)} proven, the slowest in {slowest:.2f} s")
    figure("many_items.setups_proven", proven)


def uncorrelated(size):
    """The median of five instances' times, each the best of three calls."""
    seconds = []
    for seed in range(5):
        widths, values = np.random.default_rng(seed).integers(1, 10_001, (2, size))
        instance = ckp.Instance.from_arrays(widths.sum() // 2, widths, values, np.ones(size))
        calls = [timed(ckp.solve, instance) for _ in range(3)]
        assert calls[0][1].optimal
        seconds.append(min(spent for spent, _ in calls))
    return np.median(seconds)


def test_ten_times_the_items(benchmark, report, figure):
    small, medium, large = benchmark.pedantic(lambda: [uncorrelated(10**k) for k in (3, 4, 5)])
    report(
        f"uncorrelated: {1e3 * small:.2f}, {1e3 * medium:.2f} and {1e3 * large:.1f} ms for 1,000, "
        f"10,000 and 100,000 items: {medium / small:.1f} and {large / medium:.1f} times"
    )
    figure("many_items.time_growth_to_10000", medium / small)
    figure("many_items.time_growth_to_100000", large / medium)


@pytest.mark.parametrize("size", [200, 10_000])
def test_an_instance_from_arrays(benchmark, figure, size):
    widths, values = np.random.default_rng(0).integers(1, 10_001, (2, size))
    arrays = int(widths.sum() // 2), widths, values, np.ones(size)
    calls = benchmark.pedantic(
        lambda: [timed(ckp.Instance.from_arrays, *arrays) for _ in range(99)]
    )
    figure(f"many_items.microseconds_an_item.{size}", 1e6 * np.median([s for s, _ in calls]) / size)
