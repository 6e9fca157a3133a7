"""Kerf, materials and leftovers."""

import dataclasses
import pickle

import pytest

import ckp
from tests.planning.shop import optimum, shop_job


def bars(stock, *items, **settings):
    listed = [ckp.JobItem(f"i{width}", width, demand) for width, demand in items]
    return ckp.Job([stock], [], listed, **settings)


@pytest.mark.parametrize(("least", "share"), [(None, 0.5), (3, 1), (8, 0.6), (15, 0)])
def test_plans_cost_what_trying_everything_gives(least, share):
    for seed in range(25):
        job = shop_job(f"{seed} {least}", min_leftover=least, leftover_share=share)
        if (best := optimum(job)) is None:
            with pytest.raises(ckp.InfeasibleError):
                ckp.plan(job)
            continue
        plan = ckp.plan(job)
        assert ckp.check(job, plan) == [], seed
        assert plan.optimal, seed
        assert plan.cost == pytest.approx(best[0]), seed


@pytest.mark.parametrize(("width", "used"), [(100.6, 1), (100.599999, 2)])
def test_no_kerf_is_needed_after_the_last_piece(width, used):
    assert ckp.plan(bars(ckp.Stock("bar", width, 1, kerf=0.2), (25, 4))).cost == used


def test_kerf_counts_inside_a_compartment_and_towards_its_least_width():
    group = ckp.Group("g", min_width=45, max_width=45, loss=3)
    job = ckp.Job([ckp.Stock("coil", 92, 1, kerf=2)], [group], [ckp.JobItem("a", 20, 4, "g")])
    (pattern,) = ckp.plan(job).patterns
    assert [compartment.width for compartment in pattern.compartments] == [45, 45]
    assert pattern.waste == 12


def test_an_item_is_cut_only_from_its_material_and_one_with_none_from_any():
    stock = [ckp.Stock("oak", 100, 9, material="oak"), ckp.Stock("pine", 100, 2, material="pine")]
    items = [ckp.JobItem("leg", 40, 1, material="oak"), ckp.JobItem("block", 55, 2)]
    plan = ckp.plan(ckp.Job(stock, [], items))
    assert [(p.stock, p.free_items) for p in plan.patterns] == [
        ("oak", {"leg": 1, "block": 1}),
        ("pine", {"block": 1}),
    ]


def test_a_material_that_no_stock_has_is_named():
    job = ckp.Job(
        [ckp.Stock("s", 9, material="oak")], [], [ckp.JobItem("a", 4, 1, material="oaks")]
    )
    with pytest.raises(
        ckp.InfeasibleError, match="material 'oaks' of item 'a'; did you mean 'oak'"
    ):
        ckp.plan(job)


def test_spare_width_is_gathered_into_a_leftover():
    plan = ckp.plan(bars(ckp.Stock("bar", 100, kerf=1), (24, 6), min_leftover=40))
    assert plan.to_dict()["leftovers"] == [{"stock": "bar", "width": 50, "count": 1, "value": 25}]
    assert (plan.cost, plan.bound, plan.waste) == (175, 175, 6)


def test_the_next_job_uses_the_stock_that_remains():
    first = bars(ckp.Stock("bar", 100, available=3), (60, 2), min_leftover=10)
    remaining = ckp.plan(first).remaining_stock()
    assert remaining == (
        ckp.Stock("bar", 100, available=1),
        ckp.Stock("bar leftover 40", 40, 20, available=2),
    )
    items = [ckp.JobItem("long", 60, 1), ckp.JobItem("short", 25, 1)]
    plan = ckp.plan(dataclasses.replace(first, stock=remaining, items=items))
    assert [(stock.name, stock.available) for stock in plan.remaining_stock()] == [
        ("bar leftover 40", 2),
        ("bar leftover 15", 1),
    ]


@pytest.mark.parametrize(("cost", "counts"), [(20, [8]), (21, [7, 1])])
def test_a_leftover_joins_only_stock_that_is_the_same(cost, counts):
    stock = [
        ckp.Stock("bar", 100, available=1),
        ckp.Stock("bar leftover 40", 40, cost, available=7),
    ]
    job = ckp.Job(stock, [], [ckp.JobItem("a", 60, 1)], min_leftover=10)
    remaining = ckp.Job(ckp.plan(job).remaining_stock()).stock
    assert [each.available for each in remaining] == counts


def test_surplus_that_no_pattern_needs_is_not_made():
    job = ckp.Job([ckp.Stock("bar", 100)], [], [ckp.JobItem("a", 10, 3, surplus=None)])
    assert ckp.plan(job).made == {"a": 3}


def test_the_new_fields_survive_json_and_pickle_and_are_not_written_at_their_defaults():
    stock = ckp.Stock("s", 9, kerf=0.5, material="oak")
    job = ckp.Job([stock], [], [ckp.JobItem("a", 4, 1, material="oak")], 3, 2, 0.25)
    assert ckp.Job.from_dict(job.to_dict()) == pickle.loads(pickle.dumps(job)) == job
    plain = bars(ckp.Stock("s", 9), (4, 1))
    written = repr(plain.to_dict()) + repr(ckp.plan(plain).to_dict())
    assert not [word for word in ("kerf", "material", "setup", "left", "unmet") if word in written]


@pytest.mark.parametrize(
    ("field", "value"),
    [("setup_cost", -1), ("min_leftover", 0), ("leftover_share", 50), ("leftover_share", None)],
)
def test_a_bad_setting_is_named(field, value):
    with pytest.raises(ckp.InputError, match=field):
        bars(ckp.Stock("s", 9), **{field: value})
