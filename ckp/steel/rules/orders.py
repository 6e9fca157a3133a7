"""How much of each order to make, and which orders come first."""

import datetime
import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ckp.steel.input.model import Order
from ckp.steel.input.plant import ORDERED, Plant
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.rules.materials import from_per_cent
from ckp.steel.rules.tolerances import SLACK


class Window(NamedTuple):
    """What to make of an order, in its own unit. A filler aims at its most, and has no least."""

    least: float
    aim: float
    most: float


def window_of(order: Order, plant: Plant) -> Window:
    under, over = _factors(order.under, order.over)
    ordered = order.strips or order.kg or 0
    if order.optional:
        return Window(0, ordered, ordered)
    least: float
    most: float
    if order.strips is not None:
        least, most = math.ceil(order.strips * under), math.floor(order.strips * over)
    else:
        least = order.min_kg or ordered * under.numerator / under.denominator
        most = order.max_kg or ordered * over.numerator / over.denominator
    return Window(least, ordered if plant.aim == ORDERED else least, most)


@lru_cache(maxsize=4096)
def _factors(under: float, over: float) -> tuple[Fraction, Fraction]:
    return 1 - from_per_cent(under), 1 + from_per_cent(over)


def own_or_plants(order: Order, plant: Plant, setting: str) -> float:
    """Return an order's value of a setting, or the plant's if it has none."""
    own: float | None = getattr(order, setting)
    return float(getattr(plant, setting)) if own is None else own


def rank_of(order: Order) -> tuple[bool, float, int]:
    """Return a sort key: firm orders before fillers, then by priority, then by due date."""
    priority = math.inf if order.priority is None else order.priority
    return order.optional, priority, (order.due or datetime.date.max).toordinal()


class LockedSetups:
    """What the locked set-ups take of each coil, make of each order, and send to the furnaces."""

    def __init__(self, problem: SlittingProblem) -> None:
        self._problem, orders, coils = problem, problem.orders, problem.coils
        self.taken: dict[int, float] = {}
        self.begun: set[int] = set()  # the rows of which they cut a coil across
        self.made: dict[int, float] = {}
        self.annealed = 0.0
        for _, cut, place, length, _ in problem.earlier.locked:
            assert place is not None
            self.taken[place] = self.taken.get(place, 0) + length
            self.begun.update([place] * bool(length % 1))
            per_mm = length * coils[place].kg / coils[place].width
            for order, count in cut.strip_counts().items():
                each = length if orders[order].strips else per_mm * orders[order].width
                self.made[order] = self.made.get(order, 0) + count * each
            self.annealed += per_mm * sum(orders[o].width * n for o, n in cut.rolled_strips())

    def window(self, place: int) -> Window:
        """Return what the other set-ups are to make of an order."""
        window = window_of(self._problem.orders[place], self._problem.plant)
        if (made := self.made.get(place)) is None:
            return window
        # Whole coils may have met an order only by its slack, and must do so again.
        slack = 0 if self._problem.partial else SLACK / 2
        ends = zip(window, (1 - slack, 1 - slack, 1 + slack), strict=True)
        return Window(*(0 if made >= end * (1 - SLACK) else end * by - made for end, by in ends))
