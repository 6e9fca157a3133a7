import dataclasses
import random
import signal
import threading
import time

import pytest

import ckp
from ckp.base.answer import Piece
from ckp.base.budget import Budget
from ckp.planning.pattern_reduction.proof import WholeModel, least_patterns
from ckp.planning.pattern_reduction.search import SetupSearch
from ckp.planning.problem import size_duals
from ckp.widths.geometry import Widths
from ckp.widths.moves import WidthMoves
from ckp.widths.translate import job_problem
from tests.planning.shop import optimum, shop_job


def planted(seed, patterns, *, groups=False, scale=1):
    """A job that these few patterns meet with no waste at all."""
    rng, items = random.Random(seed), []
    for _ in range(patterns):
        repeat = scale * rng.randint(3, 25)
        for half in range(2):
            first = rng.randint(150, 340)
            for width in (first, (490 if groups else 500) - first):
                items.append(
                    ckp.JobItem(f"i{len(items)}", width, repeat, f"g{half}" * groups or None)
                )
    rules = [ckp.Group(f"g{half}", 7, 200, 500, 10, pad=True) for half in range(2 * groups)]
    return ckp.Job([ckp.Stock("reel", 1000)], rules, items)


def scattered(job):
    """A search that starts with each item on a piece of stock of its own."""
    problem, groups = job_problem(job), {g.name: place for place, g in enumerate(job.groups)}
    start = {
        problem.column(0, [Piece(groups.get(item.group, -1), 1, ((row, 1),))]): float(item.demand)
        for row, item in enumerate(job.items)
    }
    return SetupSearch(Widths(job), problem, start, size_duals(problem))


@pytest.mark.parametrize(("setup", "least"), [(0, None), (2.5, 8), (40, None)])
def test_tiny_jobs_end_proven_at_what_trying_everything_gives(setup, least):
    for seed in range(25):
        job = shop_job(f"{seed} {setup}", setup_cost=setup, min_leftover=least)
        if (best := optimum(job)) is not None:
            plan = ckp.plan(job, fewest_patterns=True, time_limit=None)
            assert ckp.check(job, plan) == [], seed
            assert plan.optimal, seed
            assert plan.cost == pytest.approx(best[0]), seed
            assert setup or len(plan.patterns) == best[1], seed


@pytest.mark.parametrize("fewest", [False, True])
def test_no_pattern_pays_under_the_prices_that_guide_the_search(fewest, monkeypatch):
    """The beam takes a pattern's excess over its prices to be at least 0."""
    searches, begin = [], SetupSearch.__init__
    monkeypatch.setattr(
        SetupSearch, "__init__", lambda *a, **k: (begin(*a, **k), searches.append(a[0]))[0]
    )
    for seed in range(4):
        rng = random.Random(seed)
        items = [ckp.JobItem(f"i{n}", rng.randint(90, 450), rng.randint(5, 60)) for n in range(40)]
        job = ckp.Job([ckp.Stock("reel", 1000, 1)], items=items)
        ckp.plan(job, fewest_patterns=fewest, work_limit=0.5)
        sizes = [ckp.Item(item.name, item.width, 0, item.demand) for item in items]
        best = ckp.Pricer(ckp.Instance(1000, items=sizes)).price(searches[-1].prices[:40])
        assert best.value <= 1 + 1e-6, seed


def test_the_proofs_hold_without_a_good_plan_to_start_from():
    for seed in range(25):
        job = shop_job(seed, setup_cost=30)
        if (best := optimum(job)) is not None and best[1]:
            problem = job_problem(job)
            verdict = WholeModel.of(problem, Widths(job)).solve(30, 10 * best[0], Budget())
            assert best[0] * (1 - 1e-6) <= verdict.bound <= best[0], seed
            fewest = optimum(dataclasses.replace(job, setup_cost=10**4))[1]
            assert 1 <= least_patterns(problem, WidthMoves, Budget()) <= fewest, seed


@pytest.mark.parametrize("shape", [{}, {"groups": True}, {"scale": 1000}], ids=str)
def test_it_finds_planted_patterns_that_waste_nothing(shape):
    job = planted(1, 6, **shape)
    search = scattered(dataclasses.replace(job, setup_cost=500 * shape.get("scale", 1)))
    goal = sum(item.demand for item in job.items) / 4 * (1000 + 7 * len(job.groups))
    for patience in range(1, 400):
        if search.cost > goal + 6 * search.setup:
            search.tidy(Budget(), patience)
    assert search.problem.is_met(search.best)
    assert sum(search.best.values()) == sum(item.demand for item in job.items) / 4
    assert len(search.best) <= 6


def test_a_set_up_cost_buys_fewer_patterns_with_more_stock():
    items = [ckp.JobItem("a", 50, 5, surplus=None), ckp.JobItem("b", 50, 1, surplus=None)]
    plans = [ckp.plan(ckp.Job([ckp.Stock("s", 100)], [], items, setup)) for setup in (199, 201)]
    assert [(len(plan.patterns), plan.cost) for plan in plans] == [(2, 698), (1, 701)]


def test_a_pattern_of_more_rows_than_the_kernel_takes_stays_while_the_others_change():
    job = ckp.Job([ckp.Stock("s", 1000)], [], [ckp.JobItem(f"i{i}", 1, 1) for i in range(150)])
    problem = job_problem(job)
    wide, *rest = (
        problem.column(0, [Piece(-1, 1, tuple((row, 1) for row in range(*ends)))])
        for ends in ((0, 140), (140, 145), (145, 150))
    )
    search = SetupSearch(
        Widths(job), problem, dict.fromkeys([wide, *rest], 1.0), size_duals(problem)
    )
    search.tidy(Budget(), stall_limit=20)
    assert problem.is_met(search.best)
    assert (len(search.best), search.best[wide]) == (2, 1)


def test_a_stock_far_dearer_than_the_rest_does_not_blur_the_proof():
    for seed in range(12):
        job = shop_job(seed, setup_cost=9)
        if best := optimum(job):
            job = dataclasses.replace(job, stock=[*job.stock, ckp.Stock("gold", 30, 1e15)])
            verdict = WholeModel.of(job_problem(job), Widths(job)).solve(9, 2 * best[0], Budget())
            assert verdict.bound == pytest.approx(best[0]), seed


@pytest.mark.timed
def test_ctrl_c_gives_the_fewest_patterns_so_far():
    draw = random.Random(0).randint
    items = [ckp.JobItem(f"i{i}", draw(200, 450), draw(5, 25)) for i in range(40)]
    job, costs = ckp.Job([ckp.Stock("s", 1200)], [], items, setup_cost=900), []
    timer = threading.Timer(0.7, signal.raise_signal, [signal.SIGINT])

    def watch(progress):
        if progress.cost is not None:
            costs.append(progress.cost)
            if len(costs) == 1:
                timer.start()

    start = time.monotonic()
    plan = ckp.plan(job, time_limit=60, progress=watch)
    assert time.monotonic() - start < 30
    assert plan.interrupted
    assert plan.bound < plan.cost <= min(costs)
    assert costs == sorted(costs, reverse=True)
    assert ckp.check(job, plan) == []


def test_a_wasteful_pattern_does_not_hide_one_of_the_same_items_and_cost():
    """One of each fits both stocks, but only the narrow one within `max_waste`."""
    stock = [ckp.Stock("wide", 44, 10, max_waste=4), ckp.Stock("narrow", 31, 10, max_waste=4)]
    items = [ckp.JobItem("a", 10, 4), ckp.JobItem("b", 20, 4)]
    geometry = Widths(ckp.Job(stock, items=items, setup_cost=40))
    verdict = WholeModel.of(geometry.problem(), geometry).solve(40, 200, Budget())
    assert verdict.bound == pytest.approx(4 * 10 + 40) and list(verdict.plan.values()) == [4]
