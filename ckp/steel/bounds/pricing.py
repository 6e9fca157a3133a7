"""The best pattern for a coil, under prices for the orders' kg."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.fields import MICRO
from ckp.base.grid import FREE, Floats, Ints
from ckp.base.work import charge
from ckp.engine import Engine
from ckp.steel.input.runs import CoilCut, Strips
from ckp.steel.part import effort
from ckp.steel.part.plant_part import PlantPart

ENGINES_KEPT = 128
# A knapsack that takes longer gives its best pattern so far, and a weaker bound.
WORK_A_CALL = 0.1
# The exact search may miss a pattern that is better by a billionth, beside the rounding of values.
MISSED = 2e-9


class PricedCoil(NamedTuple):
    """A coil to price. No order gets more strips than its window allows on the `lightest`.

    `refund` is what that each mm of the pattern forgoes.
    """

    gauge: int
    room: int
    kg_per_mm: float
    lightest: float
    refund: float = 0.0


class CoilPricer:
    def __init__(self, part: PlantPart, budget: Budget) -> None:
        self._part, self._budget = part, budget
        self._engine = lru_cache(ENGINES_KEPT)(self._new_engine)

    def best(self, coil: PricedCoil, prices: Floats, rolling: float) -> tuple[CoilCut, float]:
        """Return the best pattern found, and a value that none exceeds, net of `rolling` a pass.

        Padding is not charged for, and no rule on trim or weights is kept. That only raises it.
        """
        part = self._part
        steel = int(part.gauges.steels[coil.gauge])
        if coil.room <= 0:
            return CoilCut(steel, (), ()), 0.0
        orders = part.gauges.orders_in_reach(coil.gauge)
        engine, passes = self._engine(coil.gauge, coil.room)
        values = prices[orders] * part.strip_kg(orders, coil.kg_per_mm)
        values -= coil.refund * part.orders.widths[orders] / MICRO
        limits = np.where(values > 0, part.most_strips(coil.gauge, coil.lightest), 0)
        costs = passes.astype(np.float64) * rolling + coil.refund * part.rules.loss / MICRO
        problem, budget = engine.problem, self._budget
        problem.load(values, limits, costs, budget.seconds, min(WORK_A_CALL, budget.work))
        best = engine.search("exact")
        charge(effort.PRICING_CALL + problem.clock.work)
        intermediates: list[Strips] = []
        free: dict[int, int] = {}
        for group, repeat, contents in best.pieces():
            strips = tuple((orders.start + item, count) for item, count in contents)
            if group != FREE:
                intermediates += [strips] * repeat
                continue
            for order, count in strips:
                free[order] = free.get(order, 0) + repeat * count
        cut = CoilCut(steel, tuple(sorted(intermediates)), tuple(sorted(free.items())))
        return cut, best.bound + MISSED * max(1, best.bound) + problem.noise

    def _new_engine(self, gauge: int, room: int) -> tuple[Engine, Ints]:
        """Return the coil's knapsack, with a group for each rolled thickness, and its passes."""
        part = self._part
        charge(effort.ENGINE)
        orders = part.gauges.orders_in_reach(gauge)
        steels, passes = part.orders.steels[orders], part.gauges.passes(gauge, orders)
        rolled = part.gauges.gives(gauge, orders) & (passes > 0)
        _, firsts, numbers = np.unique(steels[rolled], return_index=True, return_inverse=True)
        groups = np.full(len(steels), FREE)
        groups[rolled] = numbers
        grid = part.rules.knapsack(room, part.orders.widths[orders], groups)
        return Engine(grid), passes[rolled][firsts]
