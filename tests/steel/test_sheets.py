"""Small plants that once got a false bound, a false shortage or a poor plan."""

import csv
from pathlib import Path

import pytest

import ckp
from ckp.steel import Coil, Order, Plant
from tests.steel.checker import check

SHEETS = Path(__file__).with_name("sheets")


def rows(path, kind):
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            name = row.pop("name")
            figures = {key.replace("cost", "cost_per_kg"): float(x) for key, x in row.items()}
            yield kind(name, **figures)


def proven(name, plant=None, **options):
    """With no time limit, only a proof ends the search."""
    orders, coils = (SHEETS / f"{name}-{sheet}.csv" for sheet in ("orders", "coils"))
    plan = ckp.slit(orders, coils, plant=plant, time_limit=None, **options)
    check(plan.to_dict(), [*rows(orders, Order)], [*rows(coils, Coil)], plan.plant, **options)
    assert plan.gap == 0
    return plan


def test_light_coils_alone_beat_the_heavy_one():
    plan = proven("false-bound")
    assert (plan.cost, plan.unmet) == (24_000, ())
    assert {pattern.coil for pattern in plan.patterns} == {"light"}


def test_stock_that_suffices_is_not_called_short():
    plan = proven("false-short")
    assert (plan.cost, plan.unmet) == (10_000, ())


def test_a_short_order_gets_all_that_the_stock_allows():
    small, big = proven("short-order", partial=True).orders
    assert small.met and not big.met
    assert big.produced_kg == pytest.approx(7000)


def test_orders_that_need_every_coil_are_all_met():
    plan = proven("feasible-but-unmet")
    assert (plan.coils_used, plan.unmet) == (12, ())


def test_coils_of_different_rows_share_a_setup():
    plan = proven("same-knives")
    assert (plan.setups, plan.machine_minutes, len(plan.patterns)) == (1, 85, 3)


def test_one_setup_serves_two_orders_in_partial_runs():
    plant = Plant(rolling_cost=0, max_pieces=3, max_strips=3, aim="least")
    plan = proven("one-setup", plant, partial=True, setup_cost=3000)
    assert (plan.cost, plan.setups) == (pytest.approx(10_481.25), 1)


def test_partial_runs_with_a_setup_cost_end_in_a_proof():
    plan = proven("endless", partial=True, setup_cost=500)
    assert plan.cost == pytest.approx(11_303.448)
