"""Plans for sheets: the published jobs beside PackingSolver, and boards and cabinets."""

import dataclasses
import json
import subprocess
import sys
from statistics import fmean
from time import perf_counter

import pytest

import ckp
from bench import families
from bench.outside import read_sheet_job, rows_of

SECONDS, FAMILY_SECONDS, SEEDS = 10, 20, range(12)


def planned(job, seconds):
    """Return a checked plan, and the seconds until the first one."""
    start, times = perf_counter(), []
    plan = ckp.plan(
        job,
        time_limit=seconds,
        progress=lambda step: step.cost is None or times.append(perf_counter() - start),
    )
    assert ckp.check(job, plan.to_dict()) == []
    return plan, min(times, default=perf_counter() - start)


def raced(row, packing_solver):
    """Return our plan, and the better of the peer's two searches unless the first is optimal."""
    plan, first = planned(read_sheet_job(row), SECONDS)
    values = [packing_solver(row, SECONDS)[0]]
    if values[0] is None or values[0] > plan.bound:
        values.append(packing_solver(row, SECONDS, "tree")[0])
    theirs = min(filter(None, values), default=None)
    assert plan.bound <= min(filter(None, [theirs, row["best"], plan.cost])), row["id"]
    assert not row["proven"] or plan.cost >= row["best"], row["id"]
    return row, plan, first, theirs


def compared(report, name, runs):
    """Return our mean per cent over the best known values, and our lead over the peer."""
    ours = fmean(100 * (plan.cost / row["best"] - 1) for row, plan, *_ in runs)
    pairs = [(plan.cost, theirs, row["best"]) for row, plan, _, theirs in runs if theirs]
    lead = fmean(100 * (theirs - cost) / best for cost, theirs, best in pairs)
    report(
        f"{name}, {len(runs)} jobs: {ours:.3f}% over the best known, under it on "
        f"{sum(plan.cost < row['best'] for row, plan, *_ in runs)} and over it on "
        f"{sum(plan.cost > row['best'] for row, plan, *_ in runs)}; "
        f"{sum(plan.optimal for _, plan, *_ in runs)} proven; the first plan within "
        f"{max(run[2] for run in runs):.2f} s. PackingSolver: "
        f"{fmean(100 * (theirs / best - 1) for _, theirs, best in pairs):.3f}% over, no plan on "
        f"{len(runs) - len(pairs)}, ahead on {sum(b < a for a, b, _ in pairs)} and behind on "
        f"{sum(b > a for a, b, _ in pairs)}"
    )
    return ours, lead


def test_published_plans(benchmark, report, figure, outside, packing_solver):
    runs = benchmark.pedantic(lambda: [raced(r, packing_solver) for r in rows_of(outside, "plans")])
    furniture = [run for run in runs if run[0]["best"] is None]
    behind = sum(theirs is None or theirs > plan.cost for _, plan, _, theirs in furniture)
    ahead = sum(theirs is not None and theirs < plan.cost for _, plan, _, theirs in furniture)
    report(f"furniture, {len(furniture)} jobs: PackingSolver ahead on {ahead}, behind on {behind}")
    figure("sheet_plans.furniture_proven", sum(plan.optimal for _, plan, *_ in furniture))
    known = [run for run in runs if run[0]["proven"]]
    compared(report, "known optima", known)
    figure("sheet_plans.optima_missed", sum(plan.cost > row["best"] for row, plan, *_ in known))
    gap, lead = compared(
        report, "the rest", [r for r in runs if r[0]["best"] and not r[0]["proven"]]
    )
    figure("sheet_plans.plans.gap", gap)
    figure("sheet_plans.plans.lead", lead)


def test_published_bins(benchmark, report, figure, outside, packing_solver):
    runs = benchmark.pedantic(lambda: [raced(r, packing_solver) for r in rows_of(outside, "bins")])
    gap, lead = compared(report, "bins", runs)
    figure("sheet_plans.bins.gap", gap)
    figure("sheet_plans.bins.lead", lead)


def with_one_board_a_panel(job):
    """Return the job with a group for each item, so that a panel holds copies of one board."""
    rules = {group.name: group for group in job.groups}
    groups = [dataclasses.replace(rules[item.group], name=item.name) for item in job.items]
    items = [dataclasses.replace(item, group=item.name) for item in job.items]
    return dataclasses.replace(job, groups=groups, items=items)


@pytest.mark.parametrize("family", ["boards", "cabinets"])
def test_families(benchmark, report, figure, family):
    jobs = [getattr(families, family)(seed) for seed in SEEDS]
    plans, firsts = zip(
        *benchmark.pedantic(lambda: [planned(j, FAMILY_SECONDS) for j in jobs]), strict=True
    )
    gaps = [100 * plan.gap for plan in plans]
    report(f"{family}: gaps of {', '.join(f'{gap:.1f}' for gap in gaps)}%")
    figure(f"sheet_plans.{family}.gap", fmean(gaps))
    figure(f"sheet_plans.{family}.first_plan", max(firsts))
    if family == "boards":
        apart = [planned(with_one_board_a_panel(job), FAMILY_SECONDS)[0] for job in jobs]
        saved = [100 * (1 - a.cost / b.cost) for a, b in zip(plans, apart, strict=True)]
        report(
            f"against panels of one board each, whose plans have a mean gap of "
            f"{fmean(100 * plan.gap for plan in apart):.1f}%, they save {fmean(saved):.1f}%: "
            f"{', '.join(f'{each:.1f}' for each in saved)}%"
        )


TENFOLD = """
import json, sys, time
from bench import families
from bench.test_sheet_plans import FAMILY_SECONDS, planned
from bench.timing import peak_kib
job, start = families.cabinets(int(sys.argv[1]), 10), time.perf_counter()
plan, first = planned(job, FAMILY_SECONDS)
seconds, peak = time.perf_counter() - start, peak_kib()
print(json.dumps([len(job.items), sum(plan.made.values()), first, seconds, plan.gap, peak / 1024]))
"""


def test_ten_times_the_cabinets(benchmark, report, figure):
    """Each job has a process of its own, for its memory."""
    commands = [[sys.executable, "-c", TENFOLD, str(seed)] for seed in range(4)]
    runs = benchmark.pedantic(lambda: [json.loads(subprocess.check_output(c)) for c in commands])
    for sizes, parts, first, seconds, gap, peak in runs:
        report(
            f"{parts:,} parts of {sizes} sizes: a plan after {first:.2f} s, a gap of {gap:.1%} "
            f"after {seconds:.1f} s with its check, {peak:.0f} MiB"
        )
    figure("sheet_plans.tenfold.first_plan", max(run[2] for run in runs))
    figure("sheet_plans.tenfold.gap", 100 * fmean(run[4] for run in runs))
