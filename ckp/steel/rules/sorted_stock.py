"""The stock as arrays, sorted so that the coils that can give an order lie side by side."""

import datetime
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ckp.base.fields import MICRO, to_micro
from ckp.base.grid import Ints
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import Plant
from ckp.steel.rules.cuts import CutRules
from ckp.steel.rules.materials import grade_key, kept_by_all_passes
from ckp.steel.rules.orders import own_or_plants
from ckp.steel.rules.tolerances import SLACK

# Above any thickness that rolls to an order's, so that a grade and a thickness make one sorted
# number: a steel.
_GRADE = 2**41


def thickness_of(steel: int) -> int:
    return steel % _GRADE


class SourceRows(NamedTuple):
    """Rows from `free` give a strip as they are, and those from `rolled` to `end` roll to it."""

    free: int
    rolled: int
    end: int


def in_micro(lengths: Sequence[float | None]) -> Ints:
    """Return lengths of at most six decimals in millionths. A missing thickness counts as 1."""
    scaled = np.array([length or 1 for length in lengths], dtype=np.float64) * MICRO
    return np.rint(scaled).astype(np.int64)


class SortedStock:
    """A row for each coil: by grade, thickness, width, weight and price, and then oldest first.

    `taken` holds the lengths that are spoken for, by the places of their coils. What they leave of
    a coil is of use only to `partial` runs.
    """

    def __init__(
        self, coils: Sequence[Coil], plant: Plant, taken: Mapping[int, float], partial: bool
    ) -> None:
        self.coils, self.plant, self.rules = coils, plant, CutRules.of(plant)
        numbers: dict[str, int] = {}
        keys = (grade_key(coil.grade) for coil in coils)
        grades = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        thicknesses = in_micro([coil.thickness for coil in coils])
        widths = in_micro([coil.width for coil in coils])
        kg = np.array([coil.kg for coil in coils], dtype=np.float64)
        prices = np.array([coil.cost_per_kg for coil in coils], dtype=np.float64)
        days = np.array([(coil.received or datetime.date.max).toordinal() for coil in coils])
        self.places = rows = np.lexsort((days, prices, kg, widths, thicknesses, grades))
        self.steels, self.widths = (thicknesses + _GRADE * grades)[rows], widths[rows]
        self.kg, self.prices, self.days = kg[rows], prices[rows], days[rows]
        counts = np.array([coil.count for coil in coils], dtype=np.float64)
        counts[list(taken)] -= list(taken.values())
        counts = counts if partial else np.floor(counts + SLACK)
        self.counts = np.where(counts > SLACK, counts, 0)[rows]
        self.rooms = self.widths - 2 * to_micro(plant.edge_trim) + self.rules.kerf
        self.stocked_rooms = np.where(self.counts > 0, self.rooms, 0)
        ends = np.cumsum(np.bincount(grades)).tolist()
        self.grades = dict(zip(numbers, map(range, [0, *ends], ends), strict=True))
        self._numbers = numbers

    def coil(self, row: int) -> Coil:
        return self.coils[int(self.places[row])]

    def steels_of(self, orders: Sequence[Order]) -> Ints:
        """Return each order's own steel, and then the steels at which its `SourceRows` lie."""
        grades = np.array([self._numbers.get(grade_key(o.grade), -1) for o in orders])
        own = in_micro([order.thickness for order in orders])
        either_way = [own_or_plants(o, self.plant, "thickness_tolerance") for o in orders]
        tolerances = np.rint(np.array(either_way) * MICRO).astype(np.int64)
        kept = kept_by_all_passes(self.plant)
        top, bottom = kept.denominator, kept.numerator
        thickest = [thickness * top // bottom for thickness in own.tolist()]
        free, rolled = np.maximum(own - tolerances, 0), own + tolerances + 1
        ends = np.column_stack([own, free, rolled, np.maximum(np.add(thickest, 1), rolled)])
        steels: Ints = ends + _GRADE * grades[:, None]
        return steels

    def sources(self, orders: Sequence[Order]) -> tuple[Ints, list[range]]:
        """Return each order's `SourceRows`, and those that it fits: none if it fits no coil."""
        reaches = self.steels.searchsorted(self.steels_of(orders)[:, 1:])
        widths = in_micro([order.width for order in orders]) + self.rules.kerf
        distinct, which = np.unique(reaches, axis=0, return_inverse=True)
        rooms = np.maximum.reduceat(np.append(self.stocked_rooms, 0), distinct.ravel())
        rooms = (rooms.reshape(-1, 3)[:, :2] * (np.diff(distinct) > 0))[which.ravel()]
        rolled = widths <= self.rules.most_content(rooms[:, 1])
        starts = np.where(widths <= rooms[:, 0], reaches[:, 0], reaches[:, 1])
        ends = np.where(rolled, reaches[:, 2], reaches[:, 1])
        return reaches, list(map(range, starts.tolist(), ends.tolist()))
