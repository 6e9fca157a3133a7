"""The stock as arrays, sorted so that the coils that can give an order lie side by side."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ckp.base.fields import MICRO, to_micro
from ckp.base.grid import Ints
from ckp.steel import rules
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant


class Reach(NamedTuple):
    """Rows from `free` have a strip's thickness, and those from `rolled` to `end` roll to it."""

    free: int
    rolled: int
    end: int


def in_micro(lengths: Sequence[float | None]) -> Ints:
    """Lengths of at most six decimals in millionths. A thickness that is not given counts as 1."""
    scaled = np.array([length or 1 for length in lengths], dtype=np.float64) * MICRO
    return np.rint(scaled).astype(np.int64)


class Shelves:
    """A row for each coil: by grade, thickness, width, weight and price, and then oldest first."""

    def __init__(self, coils: Sequence[Coil], plant: Plant) -> None:
        self.coils, self.plant = coils, plant
        numbers: dict[str, int] = {}
        keys = (rules.grade_key(coil.grade) for coil in coils)
        grades = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        thicknesses = in_micro([coil.thickness for coil in coils])
        widths = in_micro([coil.width for coil in coils])
        kg = np.array([coil.kg for coil in coils], dtype=np.float64)
        prices = np.array([coil.cost_per_kg for coil in coils], dtype=np.float64)
        days = np.array([(coil.received or datetime.date.max).toordinal() for coil in coils])
        self.places = rows = np.lexsort((days, prices, kg, widths, thicknesses, grades))
        self.thicknesses, self.widths = thicknesses[rows], widths[rows]
        self.kg, self.prices, self.days = kg[rows], prices[rows], days[rows]
        self.counts = np.array([coil.count for coil in coils], dtype=np.int64)[rows]
        self.rooms = self.widths - 2 * to_micro(plant.edge_trim)
        self.stocked_rooms = np.where(self.counts > 0, self.rooms, 0)
        ends = np.cumsum(np.bincount(grades)).tolist()
        self.grades = dict(zip(numbers, map(range, [0, *ends], ends), strict=True))
        self._kept = rules.kept_by_all_passes(plant)
        self._reaches: dict[tuple[str | None, float | None], tuple[Reach, int, int]] = {}

    def coil(self, row: int) -> Coil:
        return self.coils[int(self.places[row])]

    def reach(self, order: Order) -> Reach:
        return self._looked_up(order)[0]

    def sources(self, order: Order) -> range:
        """The rows of the thicknesses that can give the order. Empty if no coil in stock can."""
        reach, free_room, rolled_room = self._looked_up(order)
        width = to_micro(order.width)
        rolled = rules.intermediate_width(width, self.plant) <= rolled_room
        start = reach.free if width <= free_room else reach.rolled
        return range(start, reach.end if rolled else reach.rolled)

    def _looked_up(self, order: Order) -> tuple[Reach, int, int]:
        """The reach, and the most room in stock for a free strip and for an intermediate coil."""
        key = order.grade, order.thickness
        if key not in self._reaches:
            rows = self.grades.get(rules.grade_key(order.grade), range(0))
            wall = to_micro(order.thickness or 1)
            thickest = wall * self._kept.denominator // self._kept.numerator
            ends = self.thicknesses[rows.start : rows.stop].searchsorted(
                [wall, wall + 1, thickest + 1]
            )
            reach = Reach(*(rows.start + end for end in ends.tolist()))
            free = int(self.stocked_rooms[reach.free : reach.rolled].max(initial=0))
            rolled = int(self.stocked_rooms[reach.rolled : reach.end].max(initial=0))
            self._reaches[key] = reach, free, min(rolled, to_micro(self.plant.mill_max))
        return self._reaches[key]
