"""Bounds and shortages against a model that lists every pattern."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import ckp
from ckp.base.budget import Budget
from ckp.steel import Coil, Order, Plant
from ckp.steel.bounds import relaxation
from ckp.steel.bounds.lagrangian import lagrangian
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.search import prover
from ckp.steel.search.decomposition import Decomposition
from tests.steel.cases import tiny_plant
from tests.steel.checker import check
from tests.steel.exhaustive import least_cost

ROUNDING = 1e-6
both_modes = pytest.mark.parametrize("partial", [False, True], ids=["whole", "partial"])


def planned(orders, coils, plant, work=60, **options):
    plan = ckp.slit(orders, coils, plant=plant, work_limit=work, **options)
    check(plan.to_dict(), orders, coils, plant, **options)
    return plan


def plant_with_a_plan(number, **options):
    """A tiny plant whose orders can all be met, and its least cost."""
    for seed in itertools.count(number, 1000):
        if math.isfinite(best := least_cost(*tiny_plant(seed), **options)):
            return tiny_plant(seed), best


def is_called_impossible(plan):
    return any("may be" not in order.reason for order in plan.unmet)


@both_modes
@pytest.mark.parametrize("seed", [*range(3, 33), 101])
def test_a_tiny_plant_ends_at_its_optimum_or_proven_short(seed, partial):
    options = {"partial": partial, "setup_cost": 500 * (seed % 3 == 2)}
    plan, best = planned(*tiny_plant(seed), **options), least_cost(*tiny_plant(seed), **options)
    if math.isinf(best):
        assert is_called_impossible(plan)
    else:
        assert not plan.unmet
        assert plan.bound == plan.cost == pytest.approx(best, abs=ROUNDING)


@both_modes
@pytest.mark.parametrize("seed", range(40, 46))
def test_the_bounds_of_large_plants_hold_on_tiny_ones(seed, partial, monkeypatch):
    """Without the listing of patterns, and with unlike coils forced into one class."""
    monkeypatch.setattr(prover, "LISTINGS", (0,))
    monkeypatch.setattr(relaxation, "MOST_EXACT_KINDS", 1)
    monkeypatch.setattr(relaxation, "CLASSES", 1)
    monkeypatch.setattr(prover, "MOST_EXACT_KINDS", 1)
    options = {"partial": partial, "setup_cost": 500 * (seed % 2)}
    plant, best = plant_with_a_plan(seed, **options)
    plan = planned(*plant, 0.25, **options)
    assert not plan.unmet
    assert plan.bound <= best * (1 + ROUNDING) + ROUNDING


def finished(steps):
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        return stop.value


@both_modes
@pytest.mark.parametrize("merged", [False, True], ids=["exact classes", "one class"])
def test_any_prices_give_a_true_bound(partial, merged, monkeypatch):
    if merged:
        monkeypatch.setattr(relaxation, "MOST_EXACT_KINDS", 1)
        monkeypatch.setattr(relaxation, "CLASSES", 1)
    rng, shares = np.random.default_rng(0), []
    for seed in range(50, 70):
        decomposition = Decomposition(SlittingProblem(*tiny_plant(seed), partial))
        best = least_cost(*tiny_plant(seed), partial=partial)
        if len(decomposition.members) != 1 or not ROUNDING < best < math.inf:
            continue
        part = decomposition.part(0)
        lp = relaxation.ClassLP(part, Budget(), 0)
        for gross in [False, True] * 4:
            valuation = finished(lp.valuation(rng.uniform(0.5, 2, len(part.orders)), gross))
            shares.append(lagrangian(part, valuation, part.windows.low) / best)
            assert not gross or valuation.spare(part, part.windows.low) >= 0
    assert 0.9 < max(shares) <= 1 + ROUNDING


@both_modes
@pytest.mark.parametrize("seed", range(70, 82))
def test_more_stock_never_raises_the_bound_or_makes_an_order_impossible(seed, partial):
    (orders, coils, plant), _ = plant_with_a_plan(seed, partial=partial)
    heavy = replace(coils[0], name="heavy", kg=9 * coils[0].kg, count=1)
    less, more = (planned(orders, c, plant, partial=partial) for c in (coils, [*coils, heavy]))
    assert not (less.unmet or more.unmet)
    assert more.bound <= less.bound * (1 + ROUNDING) + ROUNDING


def test_whole_strips_coils_and_intermediate_coils_prove_a_plant_too_large_to_list():
    sizes = [(148, 1.5, 18_400), (96, 1.5, 12_000), (76, 1.2, 9025), (144, 2, 14_500)]
    orders = [Order(f"{w}", width=w, thickness=t, kg=kg) for w, t, kg in [*sizes, (196, 2, 16_000)]]
    coils = [
        Coil("A", width=1200, thickness=2, kg=13_000, count=6),
        Coil("B", width=1100, thickness=2, kg=12_000, count=4),
    ]
    plan = planned(orders, coils, Plant())
    assert (plan.cost, plan.gap, plan.unmet) == (77_150, 0, ())
