"""One sheet: the published guillotine knapsacks beside PackingSolver, and pricing on duals."""

from statistics import fmean, geometric_mean, median
from time import perf_counter
from typing import NamedTuple

import highspy
import numpy as np
import pytest

import ckp
from bench import families
from bench.outside import read_sheet, rows_of

SECONDS = 5
QUICK, PROOF_GAP = 0.005, 0.01
SEEDS, ROUNDS, SAMPLES = range(12), 60, 2


class Run(NamedTuple):
    value: float
    seconds: float
    proven: bool


@pytest.fixture
def peer(packing_solver):
    return lambda row: Run(*packing_solver(row, SECONDS))


def solved(row, seconds=SECONDS):
    start = perf_counter()
    found = ckp.solve(sheet := read_sheet(row), time_limit=seconds)
    run = Run(found.value, perf_counter() - start, found.optimal)
    assert ckp.check(sheet, found) == [], row["id"]
    assert found.bound >= row["best"] and not (row["proven"] and run.value > row["best"]), row["id"]
    return run


def compare(benchmark, report, name, rows, peer):
    """Return the mean per cent by which ckp and the peer fall short of the best known values."""
    ours, theirs = zip(
        *benchmark.pedantic(lambda: [(solved(r), peer(r)) for r in rows]), strict=True
    )
    assert all(not a.proven or a.value >= b.value for a, b in zip(ours, theirs, strict=True))
    gaps = []
    for solver, runs, others in (("ckp", ours, theirs), ("PackingSolver", theirs, ours)):
        each = [100 * (1 - run.value / row["best"]) for run, row in zip(runs, rows, strict=True)]
        gaps.append(fmean(each))
        report(
            f"{name}, {solver}: {gaps[-1]:.3f}% under the best known, at most {max(each):.2f}%; "
            f"above it on {sum(gap < 0 for gap in each)} of {len(rows)} and under it on "
            f"{sum(gap > 0 for gap in each)}; {sum(run.proven for run in runs)} proven; ahead on "
            f"{sum(a.value > b.value for a, b in zip(runs, others, strict=True))}"
        )
    return gaps


def test_two_stages(benchmark, report, figure, outside, peer):
    rows = [row for row in rows_of(outside, "two-stage") if row["proven"]]
    pairs = benchmark.pedantic(lambda: [(solved(row, 2), peer(row)) for row in rows])
    ours, theirs = ([pair[side].seconds for pair in pairs] for side in (0, 1))
    report(
        f"two stages: {1000 * geometric_mean(ours):.1f} ms, at most {max(ours):.2f} s; "
        f"PackingSolver {1000 * geometric_mean(theirs):.0f} ms, "
        f"{sum(b.proven for _, b in pairs)} proven"
    )
    figure("rectangles.two_stages.proven", sum(a.proven for a, _ in pairs))
    figure("rectangles.two_stages.speedup", geometric_mean(theirs) / geometric_mean(ours))


def test_three_stages(benchmark, report, figure, outside, peer):
    ours, theirs = compare(benchmark, report, "three stages", rows_of(outside, "three-stage"), peer)
    figure("rectangles.three_stages.gap", ours)
    figure("rectangles.three_stages.lead", theirs - ours)


def test_the_classic_ones(benchmark, report, figure, outside):
    rows = [row for row in rows_of(outside, "any-stages") if row["set"] == "FMT59"]
    runs = benchmark.pedantic(lambda: list(map(solved, rows)))
    seconds = geometric_mean(run.seconds for run in runs)
    report(
        f"classic: {sum(run.proven for run in runs)} of {len(rows)} proven, {1000 * seconds:.1f} ms"
    )
    found = sum(run.value == row["best"] for run, row in zip(runs, rows, strict=True))
    figure("rectangles.any_stages.classic_optima", found)


def test_any_stages(benchmark, report, figure, outside, peer):
    rows = [row for row in rows_of(outside, "any-stages") if row["set"] != "FMT59"]
    ours, theirs = compare(benchmark, report, "any stages", rows, peer)
    figure("rectangles.any_stages.lead", theirs - ours)


class SheetJob(NamedTuple):
    """A job's first sheet, whose items' limits are the demands, and its cost."""

    sheet: ckp.rectangles.Instance
    cost: float

    @classmethod
    def of(cls, job):
        return cls(families.first_sheet(job), job.stock[0].cost if job.groups else 100)


def duals_of(job):
    """Return the duals of each round of a plain column generation."""
    sheet, highs = job.sheet, highspy.Highs()
    pricer, demands = ckp.Pricer(sheet), [item.limit for item in sheet.items]
    highs.silent()

    def add(column):
        entries = column.indices.size, column.indices, column.quantities.astype(float)
        highs.addCol(job.cost + column.cost, 0, np.inf, *entries)

    for demand in demands:
        highs.addRow(demand, np.inf, 0, [], [])
    for alone in np.eye(len(demands)):
        add(pricer.price(1e6 * alone, limits=alone * demands, gap=0.1, time_limit=0.05))
    calls = []
    while len(calls) < ROUNDS:
        highs.run()
        duals, found = np.array(highs.getSolution().row_dual), []
        calls.append(duals)
        for seconds in (4 * QUICK, 0.3):
            try:
                found = found or pricer.columns(duals, job.cost * 1.0001, time_limit=seconds)
            except ckp.TimeLimitError:
                continue
        if not found:
            break
        for column in found:
            add(column)
    return calls


@pytest.mark.parametrize("family", ["boards", "cabinets"])
def test_pricing(benchmark, report, figure, family):
    """A quick call is compared with what a proof within the gap finds, on the same duals."""
    seconds, shares, improving, proofs, gaps = [], [], [], [], []

    def measure(job):
        calls, pricer = duals_of(job), ckp.Pricer(job.sheet)
        for place, duals in enumerate(calls):
            start = perf_counter()
            quick = pricer.price(duals, time_limit=0.9 * QUICK)
            seconds.append(perf_counter() - start)
            improving.append(quick.value > job.cost * 1.0001)
            if place in np.linspace(0, len(calls) - 1, SAMPLES + 2).astype(int)[1:-1]:
                start = perf_counter()
                best = pricer.price(duals, gap=PROOF_GAP, time_limit=SECONDS)
                proofs.append(perf_counter() - start)
                gaps.append(1 - best.value / best.bound)
                shares.append(quick.value / max(best.value, quick.value))
                assert best.bound >= quick.value - 1e-6 and quick.bound >= best.value - 1e-6
                assert ckp.check(job.sheet, best, values=duals) == []

    benchmark.pedantic(
        lambda: [measure(SheetJob.of(getattr(families, family)(seed))) for seed in SEEDS]
    )
    report(
        f"{family}: {len(seconds)} quick calls, median {1000 * median(seconds):.1f} ms, of which "
        f"{fmean(improving):.0%} improve the LP; a proof within 1% takes {median(proofs):.3f} s at "
        f"the median, and {sum(gap <= PROOF_GAP for gap in gaps)} of {len(gaps)} have one in "
        f"{SECONDS} s; the widest gap left is {max(gaps):.1%}"
    )
    figure(f"rectangles.quick_column.{family}", 100 * (1 - median(shares)))
