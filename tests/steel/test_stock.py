"""Usable leftovers, and the stock that a plan leaves."""

from dataclasses import replace

import pytest

import ckp
from ckp.steel import Coil, Order, Plant
from tests.steel.checker import check

COIL = Coil("C", width=1212, kg=12_120, count=3, cost_per_kg=2, received="2025-02-01")
PLANT = Plant(min_leftover=400, leftover_share=0.75)


def planned(orders, coils, plant=PLANT, **options):
    plan = ckp.slit(orders, coils, plant=plant, **options)
    check(plan.to_dict(), orders, coils, plant, **options)
    return plan


def test_spare_width_is_gathered_into_one_leftover_and_credited():
    plan = planned([Order("A", width=300, kg=18_000, over=50)], [COIL])
    leftover = replace(COIL, name="C leftover", width=600, kg=6000, count=1, cost_per_kg=1.5)
    assert plan.remaining_stock == (replace(COIL, count=1), leftover)
    assert (plan.cost, plan.gap, plan.surplus_kg) == (2 * 24_240 - 1.5 * 6000, 0, 0)


@pytest.mark.parametrize(("least", "kg"), [(600, 6000), (600.000001, 0), (None, 0)])
def test_a_leftover_is_usable_from_its_least_width_on(least, kg):
    plan = planned([Order("A", width=600, kg=6000)], [COIL], Plant(min_leftover=least))
    assert (plan.usable_leftover_kg, plan.leftover_kg) == (kg, 6000)


def test_the_next_plan_takes_the_leftover_under_a_name_of_its_own():
    stock = planned([Order("A", width=300, kg=3000)], [COIL]).remaining_stock
    plan = planned([Order("B", width=400, kg=4000)], list(stock))
    assert [pattern.coil for pattern in plan.patterns] == ["C leftover"]
    assert [(coil.name, coil.width) for coil in plan.leftovers] == [("C leftover leftover", 488)]


def test_a_partial_run_leaves_a_rest_and_leftovers_that_end_with_their_coils():
    plan = planned([Order("A", width=700, kg=10_500)], [COIL], partial=True)
    stock = [(coil.name, coil.width, round(coil.kg)) for coil in plan.remaining_stock]
    assert stock == [
        ("C", 1212, 12_120),
        ("C rest", 1212, 6060),
        ("C leftover", 500, 5000),
        ("C leftover 2", 500, 2500),
    ]
