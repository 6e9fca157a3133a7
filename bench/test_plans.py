"""Cutting plans. Every plan goes through the checker."""

import dataclasses
import json
import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import pytest

import ckp
from bench import families
from bench.outside import read_bpps, read_record, table
from bench.peers.pricer import OverBudget, PeerPricer, posed_grid
from bench.timing import peak_kib, timed
from ckp.planning.heuristics.greedy import greedy
from ckp.planning.lp.column_generation import StoppingRule
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.state import SearchState
from ckp.widths.moves import WidthMoves
from ckp.widths.translate import job_problem
from tests.reference import cases

SECONDS = 10
PEER_BUDGET = 100  # times ckp's own
# Da Silva and Schouery, INFORMS Journal on Computing, doi 10.1287/ijoc.2023.0399
PUBLISHED_OPTIMA = {
    "Hard28_BPP14": 62,
    "Hard28_BPP60": 63,
    "Hard28_BPP119": 77,
    "Hard28_BPP175": 84,
    "Hard28_BPP181": 72,
    "Waescher_TEST0022": 15,
    "Waescher_TEST0065": 16,
}


def planned(job, time_limit=SECONDS):
    seconds, plan = timed(ckp.plan, job, time_limit=time_limit)
    assert ckp.check(job, plan) == []
    assert seconds < time_limit + 0.5
    return seconds, plan


def summary(seconds, plan):
    return (
        f"cost {plan.cost:,.0f}, bound {plan.bound:,.0f}{', optimal' * plan.optimal}, "
        f"{len(plan.patterns)} patterns, {seconds:.1f} s"
    )


@pytest.mark.parametrize("case", cases("jobs"), ids=lambda case: case["id"])
def test_job(benchmark, report, figure, case):
    seconds, plan = benchmark.pedantic(planned, [ckp.Job.from_dict(case["job"])])
    report(f"{case['id']}: {summary(seconds, plan)}; reference {case['expected']}")
    assert plan.bound >= case["expected"]["lp_bound"]
    figure(f"plans.cost.{case['id']}", plan.cost)


def first_columns(job):
    search, plan = WidthMoves(SearchState(job_problem(job))), {}
    greedy(search.pricer, search.estimate, plan)
    search.lp.master.add(plan)
    search.state.offer(plan)
    return search


@pytest.mark.parametrize("case", cases("jobs"), ids=lambda case: case["id"])
def test_lp_against_a_general_solver_for_pricing(benchmark, report, figure, peers, case):
    """The peer is the fastest pair on the final duals. Only its solve time counts against it."""
    job = ckp.Job.from_dict(case["job"])
    search = first_columns(job)
    problem, start = search.problem, search.estimate
    whole = Subproblem(problem.ranges)
    ours, relaxed = benchmark.pedantic(timed, [search.lp.relax, whole, start, StoppingRule()])

    search = first_columns(job)
    grid, limits = search.pricer.pricers[0].grid, search.pricer.presolver.limits(0, problem.ranges)
    posed = search.pricer.posed(0, limits, relaxed.duals, math.inf)
    pair = peers.fastest(posed_grid(grid, posed), 5)[2] or ("SCIP", "slots")
    search.pricer.pricers[0] = peer = PeerPricer(peers, grid, pair, PEER_BUDGET * ours)
    try:
        value = search.lp.relax(whole, start, StoppingRule()).value
        assert value == pytest.approx(relaxed.value, rel=1e-3)
        ratio = f"{peer.seconds / ours:.0f}"
    except OverBudget:
        ratio = f"over {PEER_BUDGET}"
    report(f"{case['id']}: LP in {1e3 * ours:.0f} ms; {ratio} times with {' on '.join(pair)}")
    figure("plans.lp_speedup", peer.seconds / ours)


def measured(job):
    return (*planned(job), peak_kib())


@pytest.mark.parametrize("case", cases("jobs"), ids=lambda case: case["id"])
def test_demands_a_million_times_larger(benchmark, report, figure, case):
    small = ckp.Job.from_dict(case["job"])
    items = [dataclasses.replace(item, demand=item.demand * 10**6) for item in small.items]
    context = multiprocessing.get_context("spawn")

    def alone(job):
        with ProcessPoolExecutor(1, context) as pool:
            return pool.submit(measured, job).result()

    seconds, _, kib = alone(small)
    large = dataclasses.replace(small, items=items)
    large_seconds, plan, large_kib = benchmark.pedantic(alone, [large])
    report(
        f"{case['id']}: {seconds:.1f} s and {kib >> 10} MiB; "
        f"× 10^6: {large_seconds:.1f} s and {large_kib >> 10} MiB, gap {plan.gap:.0e}"
    )
    figure("plans.large_demands_memory_ratio", large_kib / kib)
    figure("plans.large_demands_time_ratio", large_seconds / (2 * seconds + 1))


def test_order_books(benchmark, report, outside):
    books = [json.loads(line) for line in (outside / "order-books.jsonl").read_text().splitlines()]
    results = benchmark.pedantic(lambda: [planned(ckp.Job.from_dict(b["job"])) for b in books])
    for book, (seconds, plan) in zip(books, results, strict=True):
        report(f"{book['id']}: {summary(seconds, plan)}")
        assert plan.cost == book["expected"]["cost"]


def test_wide_family(benchmark, report, figure):
    results = benchmark.pedantic(lambda: [planned(families.job(seed)) for seed in range(24)])
    gaps = [plan.gap for _, plan in results]
    report(
        f"families.job: a mean gap of {sum(gaps) / len(gaps):.3%}, and {max(gaps):.3%} at worst; "
        f"{sum(plan.optimal for _, plan in results)} of {len(gaps)} proven"
    )
    figure("plans.wide_mean_gap_percent", 100 * sum(gaps) / len(gaps))


def test_big_job(benchmark, report, figure):
    seconds, plan = benchmark.pedantic(planned, [families.big_job(0), 30])
    report(f"families.big_job: {summary(seconds, plan)}; gap {plan.gap:.3%}")
    figure("plans.big_job_gap_percent", 100 * plan.gap)


def test_bpplib(benchmark, report, figure, outside):
    paths = sorted((outside / "bpplib").glob("*.txt"))
    results = benchmark.pedantic(lambda: {p.name: planned(ckp.read(p), 60) for p in paths})
    rows = table(outside / "bpplib" / "packingsolver.csv")
    margins = [int(row["rolls"]) - results[row["file"]][1].cost for row in rows]
    proven = sum(plan.optimal for _, plan in results.values())
    slowest = max(results, key=lambda name: results[name][0])
    report(
        f"BPPLIB: {proven} of {len(paths)} proven, the slowest ({slowest}) in "
        f"{results[slowest][0]:.1f} s; fewer rolls than PackingSolver on "
        f"{sum(margin > 0 for margin in margins)} of {len(rows)}"
    )
    figure("plans.bpplib_proven", proven)
    assert len(paths) == 24
    assert min(margins) >= 0
    for name, rolls in PUBLISHED_OPTIMA.items():
        assert results[f"{name}.txt"][1].cost == rolls


@pytest.mark.parametrize(
    ("classes", "seconds"), [(("AI", "ANI"), 60), (("Irnich",), 60), (("CCBPP",), 10)]
)
def test_records(benchmark, report, figure, outside, classes, seconds):
    folder = outside / "records"
    rows = [row for row in table(folder / "optima.csv") if row["class"].startswith(classes)]
    results = benchmark.pedantic(
        lambda: [planned(read_record(folder / row["file"]), seconds) for row in rows]
    )
    for row, (spent, plan) in zip(rows, results, strict=True):
        report(f"{row['file']}: {summary(spent, plan)}; published {row['published_seconds']} s")
        assert plan.bound <= int(row["optimum"]) <= plan.cost
    proven = sum(plan.optimal for _, plan in results)
    report(f"{classes}: {proven} of {len(rows)} proven in {seconds} s")
    figure(f"plans.records_proven.{classes[0]}", proven)


def test_bin_packing_with_setups(benchmark, report, figure, outside):
    rows = table(outside / "bpps" / "best-known.csv")
    start = time.perf_counter()
    plans = benchmark.pedantic(
        lambda: [planned(read_bpps(outside / "bpps" / row["file"]))[1] for row in rows]
    )
    margins = [float(row["best_known"]) - plan.cost for row, plan in zip(rows, plans, strict=True)]
    for row, plan, margin in zip(rows, plans, margins, strict=True):
        assert plan.bound <= float(row["best_known"]), row
        assert margin <= 0 or row["proven_optimal"] != "yes", row
        if margin < 0:
            report(f"missed {row['file']}: {plan.cost:g} against {row['best_known']}")
    matched, proven = sum(margin >= 0 for margin in margins), sum(plan.optimal for plan in plans)
    report(
        f"BPPS: the published value or better on {matched} of {len(rows)}, better on "
        f"{sum(margin > 0 for margin in margins)}; {proven} proven; "
        f"{(time.perf_counter() - start) / len(rows):.1f} s an instance"
    )
    figure("plans.bpps_matched", matched)
    figure("plans.bpps_proven", proven)
