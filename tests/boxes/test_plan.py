"""Plans for a fleet."""

import dataclasses
import json
import math
import pickle

import pytest

import ckp
from bench import families
from ckp.boxes import Group, Job, JobItem, Stock
from ckp.kinds.loading import KIND
from tests.boxes import brute, generators
from tests.generators import seeded

VAN = Stock("van", 4, 2, 2, cost=10)


def planned(job, **options):
    plan = ckp.plan(job, **{"work_limit": 0.3} | options)
    assert ckp.check(job, json.loads(json.dumps(plan.to_dict()))) == []
    return plan


def test_nearly_all_tiny_optima_are_found():
    jobs = [generators.tiny_job(seeded("tiny fleets", seed)) for seed in range(150)]
    pairs = [(job, best) for job in jobs if (best := brute.cheapest_plan(job)) < math.inf]
    missed = [job for job, best in pairs if planned(job, work_limit=0.1).cost > best + 1e-9]
    assert len(pairs) > 100 and len(missed) <= 2


@pytest.mark.parametrize("seed", [3, 8])
def test_deliveries_come_near_their_bound(seed):
    plan = planned(families.trucks(seed), work_limit=1.5)
    assert plan.gap < 0.03


def test_the_cheapest_fleet_is_proven_by_weight_and_by_room():
    fleet = [VAN, Stock("lorry", 10, 2, 2, cost=22, max_weight=50, available=1)]
    light, heavy = (JobItem("a", 2, 2, 2, 7, weight=weight) for weight in (1, 20))
    plans = [planned(Job(fleet, items=[item])) for item in (light, heavy)]
    assert [(plan.cost, plan.optimal) for plan in plans] == [(32, True), (40, True)]
    assert [stock.name for stock in plans[0].remaining_stock()] == ["van"]


def test_a_customer_is_split_only_where_that_pays():
    items = [JobItem(name, 2, 2, 2, 2, name) for name in "abc"]
    for cost, zones in ((1, 4), (30, 3)):
        job = Job([Stock("van", 6, 2, 2, cost=10)], [Group(name, cost) for name in "abc"], items)
        assert sum(each.repeat * len(each.compartments) for each in planned(job).patterns) == zones


def test_no_customer_is_split_for_nothing():
    items = [JobItem(name, 2, 2, 2, 2, name) for name in "ab"]
    plan = planned(Job([Stock("van", 6, 2, 2, cost=10)], [Group("a"), Group("b")], items))
    assert [len(each.compartments) for each in plan.patterns] == [1, 1] and plan.optimal


def test_goods_go_only_into_vehicles_of_their_material():
    fleet = [VAN, Stock("cool", 4, 2, 2, cost=15, material="chilled")]
    items = [JobItem("milk", 2, 2, 2, 1, material="chilled"), JobItem("tins", 2, 2, 2, 3)]
    plan = planned(Job(fleet, items=items))
    assert (plan.cost, plan.optimal) == (25, True)


def test_large_demands_repeat_their_loads():
    items = [JobItem("a", 3, 2, 2, 10**9), JobItem("b", 1, 2, 2, 10**9), JobItem("c", 1, 2, 2, 4)]
    plan = planned(Job([VAN], items=items))
    assert plan.cost == 10 * (10**9 + 1) and len(plan.patterns) <= 4


def test_a_heavy_crate_goes_on_the_floor_where_there_is_room():
    items = [
        JobItem("lathe", 240, 100, 150, 1, weight=900, stackable=False),
        JobItem("pump", 110, 90, 100, 3, weight=510, stackable=False),
        JobItem("spares", 50, 40, 30, 40, weight=12),
    ]
    (load,) = planned(Job([Stock("20 ft", 589, 235, 239)], items=items), work_limit=5).patterns
    assert {box.z for box in load.items if box.name != "spares"} == {0}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"weight": 101}, "it weighs 101"),
        ({"group": "g"}, "divider and lengths leave no room"),
        ({"length": 1, "height": 3}, "only if it could be turned or tipped"),
        ({"length": 5}, "it measures 5 × 2 × 2, and the largest vehicle 4 × 2 × 2"),
        ({"material": "chilled"}, "no stock is of the material 'chilled'"),
    ],
)
def test_a_box_that_fits_no_vehicle_is_named(changes, cause):
    items = [dataclasses.replace(JobItem("a", 4, 2, 2, 1), **changes), JobItem("b", 1, 1, 1, 1)]
    job = Job([dataclasses.replace(VAN, max_weight=100)], [Group("g", loss=1)], items)
    with pytest.raises(ckp.InfeasibleError, match=cause):
        ckp.plan(job)
    plan = planned(job, partial=True)
    assert (plan.unmet, plan.optimal) == ({"a": 1}, True) and "Not loaded" in str(plan)


def test_a_short_fleet_is_proven_short_and_loads_the_most():
    job = Job([dataclasses.replace(VAN, available=2)], items=[JobItem("a", 2, 2, 2, 5)])
    with pytest.raises(ckp.InfeasibleError, match="what is available of stock 'van'"):
        ckp.plan(job)
    plan = planned(job, partial=True)
    assert (plan.unmet, plan.cost, plan.optimal) == ({"a": 1}, 20, True)


def test_nothing_to_load_and_what_boxes_do_not_take():
    plan = planned(Job([VAN]))
    assert (plan.cost, plan.optimal, plan.patterns) == (0, True, ()) and plan._repr_html_()
    with pytest.raises(ckp.InputError, match="fewest_patterns is not available for boxes"):
        ckp.plan(Job([VAN]), fewest_patterns=True)


def test_the_relaxation():
    lp = ckp.relaxation(Job([VAN], items=[JobItem("a", 2, 2, 2, 5)]))
    assert (lp.value, lp.bound) == pytest.approx((25, 25))


def test_a_plan_is_saved_and_pickled_whole():
    plan = planned(families.trucks(8), work_limit=0.1)
    assert Job.from_dict(json.loads(json.dumps(plan.job.to_dict()))) == plan.job
    assert KIND.restored(json.loads(json.dumps(KIND.saved(plan)))) == plan
    assert pickle.loads(pickle.dumps(plan)) == plan
