"""Boxes: the published containers and fleets of customers, beside PackingSolver."""

import dataclasses
import math
from statistics import fmean

import pytest

import ckp
from bench import families
from bench.outside import read_container, read_fleet, rows_of
from bench.test_sheet_plans import planned
from ckp.boxes.grid import SIDES

SECONDS, FLEET_SECONDS, FIRST_SECONDS, SEEDS = 5, 20, 2, range(12)
SETS = [f"BR{number}" for number in range(1, 16)]


def test_containers(benchmark, report, figure, outside, packing_solver):
    def values(row):
        found = []
        for support in (0, 1):
            solution = ckp.solve(container := read_container(row, support), time_limit=SECONDS)
            assert ckp.check(container, solution) == [], row["id"]
            assert support or solution.bound >= row["best"], row["id"]
            found.append(solution.value)
        found += packing_solver(row, SECONDS)[0], row["best"]
        assert all(found), row["id"]  # a peer that loads nothing would flatter ckp
        return [100 * value / math.prod(row["container"]) for value in found]

    rows = [row for row in rows_of(outside, "containers", "boxes") if row["set"] in SETS]
    fills = benchmark.pedantic(lambda: list(map(values, rows)))
    for name, sets in (("BR1 to BR7", SETS[:7]), ("BR8 to BR15", SETS[7:]), ("all", SETS)):
        own = [each for each, row in zip(fills, rows, strict=True) if row["set"] in sets]
        free, supported, theirs, best = map(fmean, zip(*own, strict=True))
        report(
            f"{name}: {free:.2f}% full, and {supported:.2f}% with full support; PackingSolver "
            f"{theirs:.2f}%; best known {best:.2f}%. Ahead of PackingSolver on "
            f"{sum(e[0] > e[2] for e in own)} of {len(own)}, and behind on "
            f"{sum(e[0] < e[2] for e in own)}; over the best on {sum(e[0] > e[3] for e in own)}"
        )
    figure("boxes.containers.fill", free)
    figure("boxes.containers.lead", free - theirs)
    figure("boxes.containers.supported_fill", supported)


def as_row(job):
    """Return a job for PackingSolver, which gets no zones, no support and only stackable boxes."""
    items = [
        [i.length, i.width, i.height, 0, i.demand, [side in i.up for side in SIDES]]
        for i in job.items
    ]
    vehicles = [[s.length, s.width, s.height, s.cost, s.max_weight] for s in job.stock]
    weights = [item.weight for item in job.items]
    return {"objective": "cost", "vehicles": vehicles, "items": items, "weights": weights}


@pytest.mark.parametrize("family", ["trucks", "customers"])
def test_fleets(benchmark, report, figure, request, packing_solver, family):
    if family == "trucks":
        jobs = list(map(families.trucks, SEEDS))
    else:
        jobs = list(
            map(read_fleet, rows_of(request.getfixturevalue("outside"), "customers", "boxes"))
        )

    def measure(job):
        mixed = [dataclasses.replace(item, group=None) for item in job.items]
        (early, first), (plan, _) = planned(job, FIRST_SECONDS), planned(job, FLEET_SECONDS)
        free, _ = planned(dataclasses.replace(job, groups=(), items=mixed), FLEET_SECONDS)
        theirs = packing_solver(as_row(job), FLEET_SECONDS)[0]
        assert free.bound <= plan.cost and plan.bound <= early.cost
        report(
            f"{len(job.groups)} customers, {sum(plan.made.values()):,} boxes: a plan after "
            f"{first:.2f} s, {early.cost:g} after {FIRST_SECONDS} s, and then {plan.cost:g} over "
            f"{plan.bound:g}; with no groups {free.cost:g} over {free.bound:g}; "
            f"PackingSolver {theirs}"
        )
        prices = {stock.name: stock.cost for stock in job.stock}
        vehicles = sum(each.repeat * prices[each.stock] for each in plan.patterns)
        return first, plan.gap, plan.cost, vehicles, free.cost, plan.bound, early.cost, theirs

    firsts, gaps, *costs, theirs = zip(
        *benchmark.pedantic(lambda: list(map(measure, jobs))), strict=True
    )
    total, vehicles, free, bound, early = map(sum, costs)
    report(
        f"{family}: {early:g} after {FIRST_SECONDS} s and {total:g} after {FLEET_SECONDS}, of "
        f"which {vehicles:g} for vehicles, over a bound of {bound:g}; with no groups {free:g}; "
        f"PackingSolver {sum(filter(None, theirs)):g}, with no plan for {theirs.count(None)}"
    )
    figure(f"boxes.{family}.first_plan", max(firsts))
    figure(f"boxes.{family}.gap", 100 * fmean(gaps))
    figure(f"boxes.{family}.cost_of_zones", 100 * (total / free - 1))
