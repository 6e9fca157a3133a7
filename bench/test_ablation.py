"""What each exact search and each of the planner's moves earns: by `stats`, and by going without.

Every run ends by counted work, so only the times depend on the machine.
"""

import dataclasses
import functools
import math
import multiprocessing
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import pytest

import ckp
from bench import families
from bench.outside import read_bpps, read_kplib, read_record, table
from bench.test_wide import generate_columns
from bench.timing import geometric_mean
from ckp.base.run_options import RunOptions
from ckp.cutting import checked_plan
from ckp.engine import Engine
from ckp.kernels.exact.driver import SEARCH_NAMES
from ckp.planning.runner import Runner
from ckp.widths.geometry import Widths
from ckp.widths.moves import WidthMoves
from tests.reference import cases, instances

CALL_WORK = 0.2
CALLS_A_RUN = 16
PLAN_WORK, BIG_PLAN_WORK = 4, 15
SEEDS = range(3)
MOVES = [*WidthMoves.shares, "blocks"]


def single_calls(problems):
    return [(instance, [instance._grid.values]) for instance in problems]


def column_generation(family, seeds):
    runs = [generate_columns(seed, None, family, 2) for seed in seeds]
    return [(run.instance, run.vectors[run.sample(CALLS_A_RUN)]) for run in runs]


def reference(family):
    return lambda _: single_calls(instance for _, instance, _ in instances(family))


def files(request, folder):
    return sorted((request.getfixturevalue("outside") / folder).glob("*.txt"))


def kplib(request):
    folder = request.getfixturevalue("outside") / "kplib"
    return single_calls(read_kplib(folder / row["file"]) for row in table(folder / "optima.csv"))


def bpps(request):
    folder = request.getfixturevalue("outside") / "bpps"
    return [read_bpps(folder / row["file"]) for row in table(folder / "best-known.csv")[::7]]


def with_leftovers(job):
    """Patterns with a leftover are not repacked, so the other moves have more to do."""
    return dataclasses.replace(job, min_leftover=job.stock[0].width / 10)


KNAPSACKS = {
    **{family: reference(family) for family in ("paper", "awkward", "knives", "fine", "large")},
    "ten times the capacity": lambda _: single_calls(
        ckp.generate(name, i, capacity=12_000) for name in "ABCDEFGHIJKLMNOP" for i in range(3)
    ),
    "duals": lambda _: [
        (ckp.Instance.from_dict(c["instance"]), c["values"]) for c in cases("duals")
    ],
    "wide": lambda _: column_generation(families.job, range(16)),
    "crowded": lambda _: column_generation(families.crowded, range(8)),
    "set-ups": lambda _: single_calls(map(families.setups, range(4))),
    "kplib": kplib,
}
JOBS = {
    "reference": lambda _: [ckp.Job.from_dict(case["job"]) for case in cases("jobs")],
    "wide": lambda _: map(families.job, range(16)),
    "leftovers": lambda _: map(with_leftovers, map(families.job, range(16, 22))),
    "crowded": lambda _: map(families.crowded, range(8)),
    "bpps": bpps,
    "bpplib": lambda request: map(ckp.read, files(request, "bpplib")),
    "records": lambda request: map(read_record, files(request, "records")[::5]),
    "big": lambda _: map(families.big_job, range(3)),
}


def priced(runs, searches):
    """Each run's time, and what ended the calls."""
    seconds, endings = [], Counter()
    for instance, vectors in runs:
        engine, vectors = Engine(instance._grid, searches=searches), np.array(vectors)
        start = time.thread_time()
        for values in vectors:
            engine.problem.load(values, None, None, math.inf, CALL_WORK)
            endings["unproven"] += not engine.search("exact").optimal
        seconds.append(time.thread_time() - start)
        endings.update(engine.problem.totals.of_all_calls()["ended_by"])
    return np.array(seconds), endings


@pytest.mark.parametrize("name", KNAPSACKS)
def test_searches(benchmark, report, request, name):
    runs = KNAPSACKS[name](request)
    priced(runs, None)
    seconds, endings = benchmark.pedantic(priced, [runs, None])
    calls = sum(len(vectors) for _, vectors in runs)
    report(f"{name}: {calls} calls, {endings['unproven']} unproven")
    for search in SEARCH_NAMES:
        without, others = priced(runs, set(SEARCH_NAMES) - {search})
        report(
            f"  {search}: ends {endings[search] / calls:.0%}. Without it, a run takes "
            f"{geometric_mean(without / seconds):.2f} times as long, all take "
            f"{without.sum() / seconds.sum():.2f} times, and {others['unproven']} are unproven"
        )
        assert others[search] == 0


class Outcome(NamedTuple):
    cost: float
    bound: float
    gap: float
    optimal: bool
    stats: dict


def planned(job, options, without=()):
    """A run that finds no plan has a gap of 100%."""
    geometry = Widths(job, functools.partial(WidthMoves, without=without))
    try:
        plan = checked_plan(geometry, options, Runner())
    except ckp.TimeLimitError:
        stats = {"work": options.work, "searches": {}, "pricing_calls": {}, "ended_by": ""}
        return Outcome(math.inf, 0, 1, False, stats)
    return Outcome(plan.cost, plan.bound, plan.gap, plan.optimal, dict(plan.stats))


@pytest.fixture(scope="module")
def pool():
    """A plan under a work limit takes one core."""
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(scope="module", params=JOBS)
def family(request, pool):
    """Its name, its jobs with each seed, and their plans with every move."""
    work = BIG_PLAN_WORK if request.param == "big" else PLAN_WORK
    jobs = JOBS[request.param](request)
    runs = [(job, RunOptions(work=work, seed=seed)) for job in jobs for seed in SEEDS]
    return request.param, runs, list(pool.map(planned, *zip(*runs, strict=True)))


def summary(plans):
    work = sum(plan.stats["work"] for plan in plans)
    gap = np.mean([plan.gap for plan in plans])
    proven, unplanned = sum(p.optimal for p in plans), sum(p.cost == math.inf for p in plans)
    return f"{proven} proven, {unplanned} without a plan, mean gap {gap:.4%}, work {work:.0f}"


def test_moves(benchmark, report, family):
    name, _, plans = benchmark.pedantic(lambda: family)
    assert all(plan.bound <= plan.cost < math.inf for plan in plans)
    work = sum(plan.stats["work"] for plan in plans)
    pricing = sum((Counter(plan.stats["pricing_calls"]) for plan in plans), Counter())
    report(f"{name}: {len(plans)} runs, {summary(plans)}; pricing calls {dict(pricing)}")
    for move in MOVES:
        turns = [plan.stats["searches"].get(move, Counter()) for plan in plans]
        report(
            f"  {move}: {sum(each['work'] for each in turns) / work:.0%} of the work, narrows "
            f"{sum(each['improvements'] > 0 for each in turns)} gaps, "
            f"ends {sum(plan.stats['ended_by'] == move for plan in plans)} runs"
        )


@pytest.mark.parametrize("move", MOVES[1:])
def test_without_a_move(benchmark, report, pool, family, move):
    """The first move solves the root's LP, and so must stay.

    A job that gave the move no turn runs the same way without it, and is not planned again.
    """
    name, jobs, plans = family
    places = [place for place, plan in enumerate(plans) if move in plan.stats["searches"]]
    runs = {place: pool.submit(planned, *jobs[place], [move]) for place in places}
    others = benchmark.pedantic(
        lambda: [runs[place].result() if place in runs else p for place, p in enumerate(plans)]
    )
    changes = np.sign([b.gap - a.gap for a, b in zip(plans, others, strict=True)])
    report(
        f"{name}, without {move}, which {len(places)} runs use: {summary(others)}; "
        f"{sum(changes < 0)} gaps are smaller, and {sum(changes > 0)} larger"
    )
    for plan, other in zip(plans, others, strict=True):
        assert max(plan.bound, other.bound) <= min(plan.cost, other.cost)
