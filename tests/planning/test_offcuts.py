"""On a tie in cost, a plan takes offcuts first."""

import random
from dataclasses import replace
from unittest import mock

import pytest

import ckp
from ckp.widths.geometry import Widths

NEW = ckp.Stock("new", 6000)
PARTS = [ckp.JobItem("A", 1500, 2), ckp.JobItem("B", 1400, 2)]


def used(job, **options):
    plan = ckp.plan(job, **options)
    assert plan.optimal and ckp.check(job, plan) == []
    return {
        stock.name: sum(p.repeat for p in plan.patterns if p.stock == stock.name)
        for stock in job.stock
    }


def test_two_offcuts_take_the_place_of_a_bar_at_one_price():
    job = ckp.Job([NEW, ckp.Stock("offcut", 3000, available=2)], items=PARTS)
    assert used(job) == {"new": 0, "offcut": 2}


@pytest.mark.parametrize(
    ("cost", "settings", "options"),
    [(1, {}, {}), (0, {"setup_cost": 1}, {}), (0, {}, {"fewest_patterns": True})],
)
def test_not_if_that_costs_anything(cost, settings, options):
    job = ckp.Job([NEW, ckp.Stock("offcut", 1700, cost, available=3)], items=PARTS, **settings)
    assert used(job, **options) == {"new": 1, "offcut": 0}


@pytest.mark.parametrize("seed", range(60))
def test_the_plan_stays_valid_and_costs_the_same(seed):
    rng = random.Random(seed)
    new = replace(NEW, kerf=rng.choice([0, 5]), material=rng.choice([None, "oak"]))
    stock = [new] + [
        replace(
            new,
            name=f"o{n}",
            width=width,
            cost=rng.choice([0, width]),
            available=rng.randint(1, 3),
            kerf=rng.choice([0, 9]),
            max_pieces=rng.choice([None, 1]),
        )
        for n, width in enumerate(rng.sample([900, 1500, 2000, 3000], 2))
    ]
    group = ckp.Group("g", rng.choice([0, 7]), 700, 1900, 20, pad=rng.random() < 0.5)
    items = [
        ckp.JobItem(f"i{n}", rng.randint(700, 1800), rng.randint(1, 4), rng.choice([None, "g"]))
        for n in range(3)
    ]
    job = ckp.Job(stock, [group], items, min_leftover=rng.choice([None, 500]))
    with mock.patch.object(Widths, "preferred", lambda self, problem, plan, *_: plan):
        before = ckp.plan(job, work_limit=0.3)
    plan = ckp.plan(job, work_limit=0.3)
    assert ckp.check(job, plan) == [] and plan.cost <= before.cost * (1 + 1e-12)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("buy", "rack", "part", "settings", "taken"),
    [
        ({}, 4, (5900, 8), {}, (0, 4)),
        ({}, 3, (5900, 8), {}, (1, 3)),
        ({}, 4, (5900, 8), {"setup_cost": 50}, (0, 4)),
        ({}, 3, (5900, 8), {"setup_cost": 50}, (4, 0)),
        ({}, 4, (5000, 8), {"min_leftover": 500}, (0, 4)),
        ({}, 4, (40, 1200), {}, (0, 4)),
        ({"kerf": 3}, 4, (5900, 8), {}, (0, 4)),
        ({"width": 6000}, 4, (5900, 8), {}, (0, 4)),
        ({"width": 13000, "cost": 12000}, 4, (5900, 8), {}, (0, 4)),
        ({"cost": 11999}, 4, (5900, 8), {}, (4, 0)),
    ],
)
def test_counted_stock_goes_first_in_any_order_of_rows(order, buy, rack, part, settings, taken):
    stock = [ckp.Stock("buy", **{"width": 12000} | buy), ckp.Stock("rack", 12000, available=rack)]
    job = ckp.Job(stock[::order], items=[ckp.JobItem("part", *part)], **settings)
    assert used(job) == dict(zip(("buy", "rack"), taken, strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_nothing_is_bought_while_the_same_stock_is_on_the_rack(seed):
    rng = random.Random(seed)
    racks = [replace(NEW, name=f"rack {n}", available=rng.randint(1, 9)) for n in range(2)]
    items = [ckp.JobItem(f"i{n}", rng.randint(700, 4000), rng.randint(1, 9)) for n in range(6)]
    job = ckp.Job(rng.sample([NEW, *racks], 3), items=items, min_leftover=rng.choice([None, 500]))
    patterns = ckp.plan(job, work_limit=0.2).patterns
    counted = sum(pattern.repeat for pattern in patterns if pattern.stock != "new")
    assert counted == min(sum(p.repeat for p in patterns), sum(r.available for r in racks))


def test_counted_stock_goes_first_beside_wider_stock_and_with_many_pieces():
    stock = [NEW, replace(NEW, name="rack", available=4), ckp.Stock("long", 9000, 20000)]
    job = ckp.Job(stock, items=[ckp.JobItem("part", 40, 600)])
    assert used(job) == {"new": 0, "rack": 4, "long": 0}
