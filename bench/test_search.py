"""The compiled search and the paper's heuristics."""

import math
import tracemalloc

import numpy as np
import pytest

import ckp
from bench.peers import plain_search
from bench.peers.solvers import Model, value_of
from bench.timing import geometric_mean, spread, timed
from ckp._enum import Enumeration
from ckp.kernels.support.clock import Clock
from tests.reference import instances


def problem(kind, seed):
    """Widths in hundredths, and values that nearly follow them, as duals do."""
    rng = np.random.default_rng(seed)
    size, widest, least, most, z = {
        "bounded": (40, 44_400, 0, 1_200_000, 1),
        "z best": (40, 10_500, 14_200, 44_400, 100),
        "superitems": (100, 45_600, 0, 120_000, 1),
    }[kind]
    widths = rng.integers(3600, widest, size)
    values = widths + rng.uniform(99, 100, size)
    uses, slack = [()] * size, []
    if kind == "superitems":
        slack = rng.integers(4, 16, 15).tolist()
        uses = [[(int(i), int(rng.integers(1, 4))) for i in rng.choice(15, 3, False)] for _ in uses]
    caps = rng.integers(1, 4, size).tolist()
    return widths.tolist(), values.tolist(), caps, uses, slack, least, most, 10**6, z


def compiled(widths, values, caps, uses, slack, least, most, max_count, z):
    clock = Clock()
    search = Enumeration(clock, np.array(slack, dtype=np.int64))
    for *candidate, used in zip(widths, values, caps, uses, strict=True):
        search.add(*candidate)
        for pair in used:
            search.use(*pair)
    clock.start(math.inf)
    seconds, found = timed(search.run, least, most, max_count, z, -math.inf)
    return seconds, [search.solution(place)[0] for place in range(found)], search.nodes


def test_compiled_against_plain_python(benchmark, report, figure):
    ratios = {"bounded": [], "z best": [], "superitems": []}
    for kind, found in ratios.items():
        for seed in range(1000):
            given = problem(kind, seed)
            seconds, values, nodes = compiled(*given)
            if 10_000 <= nodes <= 1_000_000:
                plain_seconds, (kept, plain_nodes) = timed(plain_search.search, *given)
                assert (plain_nodes, [value for value, _ in kept]) == (nodes, values)
                found.append(plain_seconds / seconds)
            if len(found) == 10:
                break
        assert len(found) == 10
        report(f"{kind}: {geometric_mean(found):.0f} times plain Python, {len(found)} searches")
    benchmark(compiled, *problem("z best", 0))
    overall = geometric_mean([ratio for found in ratios.values() for ratio in found])
    figure("search.speedup_over_python", overall)


def second_step(instance):
    """The integer program over each group's two best compartments and the free items."""
    model, widths, shared = Model(), {}, []
    for group in instance.groups:
        items = [item for item in instance.items if item.group == group.name]
        sizes, rows = np.array([item.width for item in items]), [{} for _ in items]
        for value, counts, _ in ckp.best_knapsacks(
            sizes,
            [item.value for item in items],
            group.max_width - group.loss,
            2,
            [item.limit for item in items],
            min_width=group.min_width - group.loss,
        ):
            width = int(counts @ sizes) + group.loss
            x = model.variable(value - group.cost, instance.capacity // width)
            widths[x] = width
            for i in np.flatnonzero(counts):
                rows[i][x] = int(counts[i])
        shared += [(-math.inf, i.limit, row) for i, row in zip(items, rows, strict=True) if row]
    for item in instance.items:
        if item.group is None:
            widths[model.variable(item.value, item.limit)] = item.width
    model.rows = [(-math.inf, instance.capacity, widths), *shared]
    return model


def test_z_best_against_highs_on_its_second_step(benchmark, report, figure, peers):
    paper = [instance for _, instance, _ in instances("paper")]
    ours = [timed(ckp.solve, instance, "z-best") for instance in paper]
    theirs = []
    for instance, (_, solution) in zip(paper, ours, strict=True):
        model = second_step(instance)
        seconds, point = peers.solve("HiGHS", model, 10)
        assert value_of(model, point) == pytest.approx(solution.value)
        theirs.append(seconds)
    benchmark(lambda: [ckp.solve(instance, "z-best") for instance in paper])
    mine, peer = geometric_mean([seconds for seconds, _ in ours]), geometric_mean(theirs)
    report(f"solve(z-best) {1e6 * mine:.1f} µs, HiGHS {1e3 * peer:.1f} ms: {peer / mine:.0f} times")
    figure("search.speedup_over_highs", peer / mine)


def test_z_of_a_thousand(benchmark, report, figure):
    paper = [instance for _, instance, _ in instances("paper")]
    seconds = benchmark.pedantic(lambda: [timed(ckp.solve, i, "z-best", z=1000)[0] for i in paper])
    report(f"z = 1,000 on sets A–P: {spread(seconds)}")
    peaks = []
    for z in (1000, 10_000):
        tracemalloc.start()
        ckp.solve(paper[40], "z-best", z=z, time_limit=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    report(
        f"the search's arrays: {peaks[0] >> 10} KiB at z = 1,000, {peaks[1] >> 10} KiB at 10,000"
    )
    figure("search.memory_growth", peaks[1] / peaks[0])
