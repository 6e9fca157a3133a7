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


def window_of(order: Order, plant: Plant, booked: float = 0) -> Window:
    """Return an order's window. Its tolerances are shares of what is `booked` as made, too."""
    under, over = _factors(order.under, order.over)
    ordered = order.strips or order.kg or 0
    if order.optional:
        return Window(0, ordered, ordered)
    least: float
    most: float
    if order.strips is not None:
        whole, booked = order.strips + round(booked), round(booked)
        least, most = max(0, math.ceil(whole * under) - booked), math.floor(whole * over) - booked
    else:
        kg = ordered + booked
        least = order.min_kg or max(0, kg * under.numerator / under.denominator - booked)
        most = order.max_kg or kg * over.numerator / over.denominator - booked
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
    """What is not left to the search: locked set-ups, partial runs and work that is done.

    It has what they take of each coil and make of each order, and what is yet to be annealed.
    """

    def __init__(self, problem: SlittingProblem) -> None:
        self._problem, orders, coils, done = problem, problem.orders, problem.coils, problem.done
        self.taken = {p: done.taken[c.name] for p, c in enumerate(coils) if c.name in done.taken}
        self.begun: set[int] = set()  # the rows of which the plan's own runs cut a coil across
        self.made = {
            place: (done.strips if order.strips else done.kg).get(order.name, 0)
            for place, order in enumerate(orders)
            if order.name in done.kg or order.name in done.booked
        }
        # Orders of which all that was planned is done. Once met, they are not topped up.
        self._finished = set(self.made if problem.earlier.freezes else ())
        for pattern in problem.earlier.others if self._finished else ():
            self._finished.difference_update(pattern.cut.strip_counts())
        self.annealed = 0.0
        for _, cut, place, length, *_ in (*problem.earlier.locked, *problem.earlier.partial_runs):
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
        order, done = self._problem.orders[place], self._problem.done
        booked = done.booked.get(order.name, 0)
        window = window_of(order, self._problem.plant, booked)
        if (made := self.made.get(place)) is None:
            return window
        # A plan may have met the whole order only by its slack, and must do so again. So the rest
        # gets the slack of what is made too. Partial runs that are planned anew have no need of it.
        is_needed = not self._problem.partial or booked > 0 or order.name in done.kg
        slack = SLACK * (made + booked) * is_needed
        least, target, most = (
            0 if made >= end - SLACK * (end + booked) else end + side * slack - made
            for end, side in zip(window, (-1, -1, 1), strict=True)
        )
        return Window(least, 0 if not least and place in self._finished else target, most)
