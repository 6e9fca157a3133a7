"""The best pattern for a coil, under prices for the orders' kg."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.fields import MICRO
from ckp.base.grid import FREE, NO_LIMIT, Floats, Grid, Ints
from ckp.base.work import charge
from ckp.engine import Engine
from ckp.solution import unpack
from ckp.steel import effort
from ckp.steel.part import PlantPart
from ckp.steel.runs import CoilCut, Strips

ENGINES_KEPT = 128
# A knapsack that takes longer gives its best pattern so far, and a weaker bound.
WORK_A_CALL = 0.1
# The exact search may miss a pattern that is better by a billionth, beside the rounding of values.
MISSED = 2e-9


class Blank(NamedTuple):
    """A coil to price. No order gets more strips than its window allows on the `lightest` band.

    `charge` is the refund that each mm of the pattern forgoes.
    """

    gauge: int
    room: int
    band: float
    lightest: float
    charge: float = 0.0


class CoilPricer:
    def __init__(self, part: PlantPart, budget: Budget) -> None:
        self._part, self._budget = part, budget
        self._engine = lru_cache(ENGINES_KEPT)(self._new_engine)

    def best(self, blank: Blank, prices: Floats, rolling: float) -> tuple[CoilCut, float]:
        """A pattern, and a value that none exceeds, net of `rolling` for each pass.

        Padding is not charged for, which can only raise the value.
        """
        part = self._part
        thickness = int(part.thicknesses[blank.gauge])
        if blank.room <= 0:
            return CoilCut(thickness, (), ()), 0.0
        orders = slice(*part.reach[blank.gauge].tolist())
        engine, passes = self._engine(blank.gauge, blank.room)
        values = prices[orders] * part.strip_kg(orders, blank.band) - blank.charge * part.mm[orders]
        limits = np.where(values > 0, part.most_strips(orders, blank.lightest), 0)
        costs = passes.astype(np.float64) * rolling + blank.charge * part.loss / MICRO
        problem, budget = engine.problem, self._budget
        problem.load(values, limits, costs, budget.seconds, min(WORK_A_CALL, budget.work))
        _, _, bound, _, packed = engine.search("exact")
        charge(effort.PRICING_CALL + problem.clock.work)
        intermediates: list[Strips] = []
        free: dict[int, int] = {}
        for group, repeat, contents in unpack(packed):
            strips = tuple((orders.start + item, count) for item, count in contents)
            if group != FREE:
                intermediates += [strips] * repeat
                continue
            for order, count in strips:
                free[order] = free.get(order, 0) + repeat * count
        cut = CoilCut(thickness, tuple(sorted(intermediates)), tuple(sorted(free.items())))
        return cut, bound + MISSED * max(1, bound) + problem.noise

    def _new_engine(self, gauge: int, room: int) -> tuple[Engine, Ints]:
        """The coil as a knapsack with a group for each wall to roll to, and the groups' passes."""
        part = self._part
        charge(effort.ENGINE)
        orders = slice(*part.reach[gauge].tolist())
        widths, walls = part.widths[orders], part.walls[orders]
        rolled = walls < part.thicknesses[gauge]
        _, firsts, groups = np.unique(walls[rolled], return_index=True, return_inverse=True)
        added = [part.loss, part.narrowest] if len(firsts) else []
        step = int(np.gcd.reduce([*widths.tolist(), *added]))
        items = np.column_stack(
            [widths // step, np.full(len(widths), NO_LIMIT), np.full(len(widths), FREE)]
        )
        items[rolled, 2] = groups
        group = [*(w // step for w in (*added, min(part.widest, room))), 1, part.max_strips]
        grid = Grid(
            room // step,
            part.max_pieces,
            items.astype(np.int64),
            np.array([group] * len(firsts), dtype=np.int64).reshape(-1, 5),
            np.zeros(len(widths)),
            np.zeros(len(firsts)),
        )
        return Engine(grid), part.passes(gauge, orders.start + firsts)
