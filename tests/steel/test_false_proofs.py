"""Bounds and reasons that a valid plan once refuted, and results that failed their own check."""

import pytest

import ckp
from ckp.check.slitting import slitting_faults
from ckp.steel import Coil, Order, Plant
from ckp.steel.bounds import arrangements
from ckp.steel.search.prover import Prover

# One coil gives R and B, and the other A and B. They share their knives only if A lies left of B.
ORDERS = [
    Order("R", width=188, thickness=1.5, kg=1880),
    Order("A", width=200, thickness=2, kg=2000),
    Order("B", width=400, thickness=2, kg=8000),
]
COILS = [Coil("C", width=612, thickness=2, kg=6120, count=2)]


def test_an_order_that_cannot_be_made_changes_neither_the_cost_nor_the_bound():
    a, x = Order("A", width=100, kg=11_000), Order("X", width=400, kg=7000)
    coils = [Coil("M", width=1012, kg=10_000, count=2), Coil("N", width=1212, kg=8000, count=2)]
    for orders in [a], [a, x]:
        plan = ckp.slit(orders, coils)
        assert (plan.cost, plan.bound) == (16_000, 16_000)


def test_a_free_strip_takes_the_place_of_an_intermediate_coil_to_share_its_knives():
    plan = ckp.slit(ORDERS, COILS, setup_cost=1000)
    assert (plan.cost, plan.bound, plan.setups) == (13_340, 13_340, 1)


def test_such_a_set_up_reaches_the_least_run_and_survives_planning_again():
    plan = ckp.slit(ORDERS, COILS, plant=Plant(min_run_kg=10_000))
    assert not plan.unmet and plan.setups == 1
    again = ckp.slit(ORDERS, COILS, plant=plan.plant, start=plan, time_limit=0)
    assert again.patterns == plan.patterns


def test_with_no_trim_a_strip_at_the_edge_shares_the_knives_of_a_pattern_without_it():
    orders = [Order("A", width=200, kg=4000), Order("B", width=400, kg=4000)]
    coils = [Coil("C", width=600, kg=6000), Coil("D", width=300, kg=3000)]
    plan = ckp.slit(orders, coils, plant=Plant(edge_trim=0), setup_cost=1000)
    assert (plan.cost, plan.bound, plan.setups) == (10_000, 10_000, 1)


def test_with_too_many_arrangements_the_listed_patterns_prove_nothing(monkeypatch):
    monkeypatch.setattr(arrangements, "MOST_ARRANGEMENTS", 0)
    assert ckp.slit(ORDERS, COILS, setup_cost=1000, work_limit=1).bound <= 13_340
    plan = ckp.slit(ORDERS, COILS, plant=Plant(min_run_kg=10_000), work_limit=1)
    assert plan.unmet and all("may be short" in order.reason for order in plan.unmet)


def test_a_strip_of_an_order_that_cannot_be_met_may_fill_another_orders_trim(monkeypatch):
    orders = [Order("A", width=400, kg=4000), Order("X", width=200, kg=2500)]
    coils = [Coil("C", width=612, kg=6120, count=2)]
    plan = ckp.slit(orders, coils, plant=Plant(max_trim=0))
    assert [(order.met, order.produced_kg) for order in plan.orders] == [
        (True, 4000),
        (False, 2000),
    ]
    monkeypatch.setattr(Prover, "is_small", lambda _: False)
    again = ckp.slit(orders, coils, plant=plan.plant, start=plan, work_limit=0)
    assert again.patterns == plan.patterns


def test_the_checker_asks_the_least_length_of_each_pattern_as_the_search_does():
    orders = [Order(name, width=200, kg=60) for name in "AB"]
    patterns = [{"coil": "C", "coils": 0.03, "free_strips": {name: 1}} for name in "AB"]
    coils = [Coil("C", width=1000, kg=10_000)]
    assert len(ckp.slit(orders, coils, partial=True).unmet) == 2
    assert len(slitting_faults({"patterns": patterns}, orders, coils, Plant(), partial=True)) == 2


def test_a_vast_set_up_cost_does_not_swallow_the_cost_of_the_steel():
    plans = ckp.slit(
        [Order("o", width=1.000001, thickness=1.5, kg=6233)],
        [Coil("c", width=1212, thickness=2, kg=12_448, count=2, cost_per_kg=1e-9)],
        plant=Plant(kerf=500, thickness_tolerance=10_000),
        setup_cost=1e9,
        compare=True,
        work_limit=0.25,
    )
    assert plans[0].cost == pytest.approx(1e9) and plans[0].coils_used == 2


def test_a_vast_coil_does_not_hide_the_strips_of_a_light_one():
    orders = [
        Order("o2", width=8, thickness=1.999999, kg=0.001),
        Order("o3", width=20, thickness=1.999999, kg=1442.3, under=99),
    ]
    coils = [
        Coil("c2", width=13, thickness=2, kg=1e9),
        Coil("c5", width=1212, thickness=2, kg=1, count=3),
    ]
    first = ckp.slit(orders, coils, work_limit=0.25).orders[0]
    assert not first.met and not first.produced_kg


def test_a_vast_price_of_missing_targets_leaves_no_rounding_in_the_bound():
    orders = [
        Order("rolled", width=20, thickness=1.999999, kg=1e9),
        Order("short", width=20, thickness=2, kg=6233, under=99),
    ]
    coils = [
        Coil("dear", width=13, thickness=2, kg=0.001, cost_per_kg=1e9),
        Coil("free", width=13, thickness=2, kg=1442.3, count=3, cost_per_kg=0),
        Coil("wide", width=1212, thickness=2, kg=1442.3),
    ]
    plant = Plant(rolling_cost=1e9, kerf=500, min_leftover=1, leftover_share=1, min_run_kg=0.001)
    for plan in ckp.slit(orders, coils, plant=plant, work_limit=0.25, compare=True):
        assert plan.bound <= plan.cost


def test_a_plan_that_fills_the_furnaces_within_rounding_survives_its_locks():
    orders = [
        Order("A", width=200, thickness=1.5, kg=99_000),
        Order("B", width=300, thickness=1.5, kg=300, priority=1),
    ]
    coils = [
        Coil("heavy", width=225, thickness=2, kg=111_375),
        Coil("light", width=325, thickness=2, kg=325),
    ]
    plant = Plant(max_anneal_kg=99_300 * (1 - 3e-8))
    first = ckp.slit(orders, coils, plant=plant, work_limit=0.3)
    assert not first.unmet
    for lock in (1, 2):
        assert not ckp.slit(orders, coils, plant=plant, start=first, lock=[lock]).unmet
