"""Inputs on which a release crashed, overran its limit or gave a false proof."""

import contextlib
import random
import time
from pathlib import Path

import numpy as np
import pytest

import ckp
from bench import families
from ckp.base import limits
from ckp.base.budget import Budget
from ckp.mip.model import Model, Tolerances
from tests.paths import PathPricer
from tests.soak import cut_short, plans

FAULTS = Path(__file__).parent / "cases" / "faults"


def two_items(capacity, group, first, second, limit):
    items = [ckp.Item("a", first, 0, limit, "g"), ckp.Item("b", second, 0, limit, "g")]
    return ckp.Pricer(ckp.Instance(capacity, [ckp.Group("g", **group)], items))


def test_demanded_items_of_a_group_that_holds_all_items():
    for _ in range(100):
        pricer = two_items(20, {"max_width": 10}, 2, 3, 3)
        assert pricer.price([2.0, 3.0], at_least=[1, 1]).value == 15


def test_values_that_cancel():
    pricer, values = two_items(22, {"max_width": 11}, 6, 4, 4), [-171.1, 42.8]
    best = pricer.price(values, at_least=[1, 0])
    assert (best.value, best.optimal) == (pytest.approx(0.1), True)
    assert [c.counts.tolist() for c in pricer.columns(values, 0, at_least=[1, 0])] == [[1, 4]]
    pricer = two_items(20, {"min_width": 5, "max_width": 5}, 4, 1, 3)
    assert pricer.price([-78.8, 78.9], at_least=[3, 0]).value == pytest.approx(0.3)


def test_many_copies_under_a_harmless_rule():
    group, item = ckp.Group("g", cost=1, max_width=908, loss=1), ckp.Item("a", 1, 0, None, "g")
    pricer = ckp.Pricer(ckp.Instance(2270, [group], [item], max_pieces=2))
    best = pricer.price([0.78], exclude=[[0]])
    assert (best.value, best.optimal) == (pytest.approx(1412.92), True)
    assert [c.counts.tolist() for c in pricer.all_columns([0.78], 1412.5)] == [[1814]]


def test_many_additions_in_a_table():
    instance = ckp.Instance.from_arrays(
        3200,
        [1, 3, 2, 72],
        [1.1, 3.274, 2.2, 79.2],
        [439, 374, None, 21],
        groups=[ckp.Group("g", cost=1, max_width=800)],
        group_index=[0] * 4,
    )
    best = ckp.solve(instance)
    assert (best.value, best.optimal) == (pytest.approx(3516, abs=1e-6), True)


def test_a_pricer_that_ran_out_of_memory_is_as_good_as_new():
    rng = random.Random(2)
    widths = [round(rng.uniform(40, 440), 6) for _ in range(400)]
    hard, easy = [w * (1 + 1e-7 * rng.uniform(-1, 1)) for w in widths], [1.0] + [0.0] * 399
    instance = ckp.Instance.from_arrays(1200, widths, hard, [1] * 400)
    brief, pricer = PathPricer(instance, work=0.005).price(hard), PathPricer(instance, work=3)
    first = pricer.columns(hard, 0, 5)[0]
    assert any(search["out_of_memory"] for search in pricer.stats["searches"].values())
    assert first.bound >= brief.value and first.value >= brief.value * (1 - 1e-6)
    assert pricer.columns(easy, 0, 5)[0].value == pricer.price(easy, apart=[(0, 1)]).value == 1


def test_column_generation_that_fills_the_memory():
    job = families.crowded(4)
    items = [ckp.Item(item.name, item.width, 0, item.demand, item.group) for item in job.items]
    instance = ckp.Instance(job.stock[0].width, job.groups, items, job.stock[0].max_pieces)
    pricer, master = PathPricer(instance, work=1), Model(Tolerances())
    demands = np.array([item.demand for item in job.items], float)
    for row in master.add_rows(demands, np.full(len(items), np.inf))[:, None]:
        master.add_column(1400, np.inf, row, np.ones(1))
    while not any(search["out_of_memory"] for search in pricer.stats["searches"].values()):
        while not (solved := master.advance(Budget())):
            pass
        best = pricer.price(solved.duals)
        assert best.bound >= best.value > 1200.001
        rows = np.flatnonzero(best.counts)
        master.add_column(1200 + best.cost, np.inf, rows, best.counts[rows].astype(float))


@pytest.mark.parametrize("most", [3000, 100_000, 5_000_000, limits.MAX_SEARCH_BYTES])
@pytest.mark.parametrize("name", ["plan-out-of-memory", "plan-segfault"])
def test_jobs_whose_pricing_runs_out_of_memory(name, most, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SEARCH_BYTES", most)
    job = ckp.read(FAULTS / f"{name}.json")
    assert ckp.check(job, ckp.plan(job, work_limit=2)) == []


def test_tracing_a_compartment_may_move_the_options():
    assert cut_short.moving_buffers(15) == []
    job = families.job(2)
    assert ckp.check(job, ckp.plan(job, work_limit=1.5)) == []


def test_a_proof_survives_adding_up_the_cost_in_another_order():
    assert plans.small_plans(17977173862052) == []


def six_items():
    items = [
        ("g0", 77, 14),
        ("g0", 49, 7),
        ("g1", 72, 14),
        ("g1", 48, 17),
        ("g1", 9, 5),
        ("g1", 57, 6),
    ]
    return ckp.Job(
        [ckp.Stock("s", 612, cost=1000 / 3, available=6)],
        [ckp.Group("g0", 0, 204, 204, loss=1), ckp.Group("g1", 37, 204, 204, loss=3, pad=True)],
        [ckp.JobItem(f"{group} {width}", width, demand, group) for group, width, demand in items],
        setup_cost=1,
    )


@pytest.mark.timed
@pytest.mark.parametrize("fewest", [False, True], ids=["set-up cost", "fewest patterns"])
def test_the_proof_of_set_ups_keeps_the_time_limit(fewest):
    job = ckp.read(FAULTS / "fewest-patterns-overrun.json") if fewest else six_items()
    start = time.monotonic()
    ckp.plan(job, time_limit=1, fewest_patterns=fewest)
    assert time.monotonic() - start < 2.5


def test_the_slow_inputs_are_proven_in_little_work():
    assert ckp.plan(ckp.read(FAULTS / "slow-leftover.json"), work_limit=2).optimal
    instance = ckp.read(FAULTS / "slow-15-items.json")
    assert PathPricer(instance, work=2).price([item.value for item in instance.items]).optimal


@pytest.mark.timed
@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("stock, items, kerf", [(1000, 195, 0), (1000, 195, 1), (2, 50_000, 0)])
def test_the_largest_jobs_keep_the_time_limit(stock, items, kerf, partial):
    rng = random.Random(1)
    job = ckp.Job(
        [ckp.Stock(f"s{k}", 1200 + k, kerf=kerf * k / 1000) for k in range(stock)],
        [ckp.Group(f"g{g}", 10, 154, 456, 12, True) for g in range(5)],
        [
            ckp.JobItem(f"i{i}", rng.randint(3600, 44400) / 100, rng.randint(1, 30), f"g{i % 5}")
            for i in range(items)
        ],
        min_leftover=100,
    )
    start = time.monotonic()
    with contextlib.suppress(ckp.TimeLimitError):
        ckp.plan(job, time_limit=0.5, workers=1, partial=partial)
    assert time.monotonic() - start < 1.5
