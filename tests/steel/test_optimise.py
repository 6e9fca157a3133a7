import itertools
import math
import random

import pytest

import ckp
from ckp.steel import Coil, Order, Plant
from tests.steel.checker import check
from tests.steel.exhaustive import least_cost


def planned(orders, coils, **options):
    plan = ckp.slit(orders, coils, **options)
    check(plan.to_dict(), orders, coils, Plant(), **options)
    return plan


def least_steel(orders, coils):
    """The lightest set of coils that meets orders of free strips, by trying every pattern."""
    states = {(0,) * len(orders): 0}
    for coil in coils:
        room = coil.width - 12
        patterns = [
            [
                n * coil.kg * order.width / coil.width
                for n, order in zip(counts, orders, strict=True)
            ]
            for counts in itertools.product(*(range(room // order.width + 1) for order in orders))
            if sum(n * order.width for n, order in zip(counts, orders, strict=True)) <= room
        ]
        for _ in range(coil.count):
            for made, kg in list(states.items()):
                for pattern in patterns:
                    more = tuple(round(a + b, 6) for a, b in zip(made, pattern, strict=True))
                    if all(n <= 1.1 * order.kg for n, order in zip(more, orders, strict=True)):
                        states[more] = min(states.get(more, math.inf), kg + coil.kg)
    met = [
        kg
        for made, kg in states.items()
        if all(n >= order.kg for n, order in zip(made, orders, strict=True))
    ]
    return min(met, default=math.inf)


@pytest.mark.parametrize("seed", range(25))
def test_cost_and_bound_against_enumeration(seed):
    rng = random.Random(seed)
    orders = [
        Order(f"o{i}", width=rng.randint(240, 400), kg=rng.randint(8000, 25_000)) for i in "ab"
    ]
    coils = [
        Coil(f"c{i}", width=rng.randint(1100, 1200), kg=rng.randint(11_000, 14_000), count=3)
        for i in range(2)
    ]
    best, plan = least_steel(orders, coils), planned(orders, coils)
    if math.isinf(best):
        assert plan.unmet and "may be" not in plan.unmet[0].reason
    else:
        assert (plan.cost, plan.bound, plan.unmet) == (best, pytest.approx(best), ())


def test_a_mix_of_coils_meets_what_neither_can_alone():
    orders = [Order("o", width=1000, kg=22_000, over=0)]
    coils = [Coil(f"{kg}", width=1100, kg=kg, count=3) for kg in (11_000, 13_200)]
    plan = planned(orders, coils)
    assert not plan.unmet and len(plan.patterns) == 2


def test_a_setup_cost_trades_steel_for_setups():
    orders = [Order("a", width=500, kg=60_000), Order("b", width=290, kg=34_800)]
    coils = [Coil("c", width=1200, kg=12_000, count=20)]
    free, dear = planned(orders, coils), planned(orders, coils, setup_cost=50_000)
    assert dear.setups < free.setups and dear.coils_used > free.coils_used


def test_leftover_width_becomes_strips_within_the_tolerance():
    plan = planned([Order("o", width=100, kg=10_000)], [Coil("c", width=1212, kg=12_120)])
    assert plan.strips_kg == pytest.approx(11_000)


def test_short_stock_goes_to_the_orders_that_it_can_meet():
    orders = [Order(name, width=100, kg=kg) for name, kg in (("large", 30_000), ("small", 8000))]
    plan = planned(orders, [Coil("c", width=1212, kg=12_120)])
    assert [order.name for order in plan.unmet] == ["large"]
    assert plan.strips_kg == pytest.approx(12_000)


def test_the_set_up_programs_lengths_meet_exact_demands():
    orders = [
        Order("A", width=260, thickness=2, strips=2, over=60),
        Order("B", width=220, thickness=1.5, kg=2970, over=0),
        Order("C", width=310, thickness=2, kg=620, over=0),
    ]
    coils = [
        Coil("K", width=800, thickness=2.5, kg=2000, count=2, cost_per_kg=0),
        Coil("L", width=1000, thickness=2, kg=9000),
        Coil("M", width=1000, thickness=2, kg=2000, count=2),
    ]
    plant, options = Plant(mill_min=300), {"partial": True, "setup_cost": 500}
    plan = ckp.slit(orders, coils, plant=plant, work_limit=5, seed=17977525640025, **options)
    assert plan.cost == pytest.approx(least_cost(orders, coils, plant, **options))
