"""Orders that share no coil with any others, and their coils, as the arrays that searches take."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.fields import MICRO, to_micro
from ckp.base.grid import NO_LIMIT, Floats, Ints
from ckp.steel import rules
from ckp.steel.model import Order
from ckp.steel.sorted_stock import Shelves, in_micro

Flags = NDArray[np.bool_]


class Members(NamedTuple):
    """The places of a part's orders, and its rows of the shelves."""

    orders: list[int]
    rows: range


def split(sources: dict[int, range]) -> list[Members]:
    """The parts, from the rows that can give each order."""
    parts: list[Members] = []
    for place, rows in sorted(sources.items(), key=lambda pair: pair[1].start):
        if parts and rows.start < parts[-1].rows.stop:
            orders, joined = parts.pop()
            orders.append(place)
            parts.append(Members(orders, range(joined.start, max(joined.stop, rows.stop))))
        else:
            parts.append(Members([place], rows))
    return parts


class PlantPart:
    """Widths are in millionths of a millimetre.

    Orders are sorted by `walls` (their thickness) and `widths`. `low` and `high` are in kg. So are
    those of an order that is `counted` in strips, each of which stands for a strip of the typical
    coil.

    A *kind* is the coils that are alike in all but name and age. It has `rooms` between its trimmed
    edges and `bands` of kg per mm. `refunds` is what a mm of usable leftover earns. A *gauge* is a
    thickness of coil: its kinds start at `gauge_starts`, it can give the orders in its `reach`, and
    `floors[gauge, k]` is the thinnest wall after k passes. `sources` holds each order's kinds.
    """

    def __init__(
        self, members: Members, orders: Sequence[Order], shelves: Shelves, partial: bool
    ) -> None:
        self.shelves, self.plant, self.partial = shelves, shelves.plant, partial
        plant = self.plant
        self.narrowest, self.widest = to_micro(plant.mill_min), to_micro(plant.mill_max)
        self.loss, self.min_leftover = map(
            to_micro, (plant.intermediate_loss, plant.min_leftover or 0)
        )
        self.max_pieces = plant.max_pieces or NO_LIMIT
        self.max_strips = plant.max_strips or NO_LIMIT
        self._read_kinds(members.rows)
        self._read_orders(members.orders, orders)
        self._match()

    def _read_kinds(self, span: range) -> None:
        shelves = self.shelves
        self.rows = rows = span.start + np.flatnonzero(
            shelves.stocked_rooms[span.start : span.stop] > 0
        )
        keys = np.array(
            [key[rows] for key in (shelves.thicknesses, shelves.widths, shelves.kg, shelves.prices)]
        )
        starts = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
        self.row_starts, first = np.append(starts, len(rows)), rows[starts]
        self.rooms, self.kg, prices = shelves.rooms[first], shelves.kg[first], shelves.prices[first]
        self.counts: Floats = np.add.reduceat(shelves.counts[rows], starts).astype(np.float64)
        self.bands: Floats = self.kg / (shelves.widths[first] / MICRO)
        self.costs: Floats = self.kg * prices
        share = self.plant.leftover_share if self.min_leftover else 0
        self.refunds: Floats = share * prices * self.bands
        self.refunding = bool(self.refunds.any())
        self.thicknesses, gauge_starts, self.gauges = np.unique(
            shelves.thicknesses[first], return_index=True, return_inverse=True
        )
        self.gauge_starts: Ints = np.append(gauge_starts, len(first))
        self.band = float(self.bands @ self.counts / self.counts.sum())
        self.price = float(self.costs @ self.counts / (self.kg @ self.counts)) or 1.0

    def _read_orders(self, places: Sequence[int], orders: Sequence[Order]) -> None:
        self.places = sorted(places, key=lambda p: (orders[p].thickness or 0, orders[p].width))
        self.orders = own = [orders[place] for place in self.places]
        self.widths = in_micro([order.width for order in own])
        self.walls = in_micro([order.thickness for order in own])
        self.mm: Floats = self.widths / MICRO
        self.counted = np.array([order.strips is not None for order in own], dtype=np.int64)
        self.units: Floats = np.where(self.counted, self.mm * self.band, 1.0)
        windows = np.array([rules.window(order) for order in own], dtype=np.float64)
        self.low: Floats = windows[:, 0] * self.units
        self.high: Floats = windows[:, 1] * self.units
        priorities = [np.inf if order.priority is None else order.priority for order in own]
        self.levels = np.unique(np.array(priorities, dtype=np.float64), return_inverse=True)[1]

    def _match(self) -> None:
        kept = rules.kept_by_all_passes(self.plant)
        shares = [*rules.kept_by_pass(self.plant), kept]
        ratios = [(share.numerator, share.denominator) for share in shares]
        floors = np.array(
            [[-(-t * n // d) for n, d in ratios] for t in self.thicknesses.tolist()], dtype=np.int64
        )
        self.floors, thinnest = np.ascontiguousarray(floors[:, :-1]), floors[:, -1]
        self.reach: Ints = np.column_stack(
            [self.walls.searchsorted(thinnest), self.walls.searchsorted(self.thicknesses, "right")]
        )
        self.spans: Ints = np.maximum(self.widths + self.loss, self.narrowest)
        last = np.where(
            self.spans <= self.widest,
            thinnest.searchsorted(self.walls, "right"),
            self.thicknesses.searchsorted(self.walls, "right"),
        )
        first = self.thicknesses.searchsorted(self.walls)
        self.sources: Ints = self.gauge_starts[np.column_stack([first, last])]
        # The orders that some coil could give as rolled strips.
        self.rollable: Flags = last > self.thicknesses.searchsorted(self.walls, "right")

    def passes(self, gauge: int, orders: Ints | slice) -> Ints:
        """The rolling passes to these orders, which the gauge must reach."""
        passes: Ints = (-self.floors[gauge]).searchsorted(-self.walls[orders])
        return passes

    def strip_kg(self, orders: Ints | slice, band: float | Floats) -> Floats:
        """What one strip of a coil with this band counts for."""
        return self.mm[orders] * np.where(self.counted[orders], self.band, band)

    def most_strips(self, orders: slice, band: float) -> Ints:
        """The most strips across a coil with this band, or a heavier one, that windows allow."""
        most: Ints = self.rooms.max() // self.widths[orders]
        if self.partial:
            return most
        allowed = self.high[orders] * (1 + 2 * rules.SLACK) / self.strip_kg(orders, band)
        most = np.minimum(most, allowed).astype(np.int64)
        return most

    def in_whole_strips(self, demand: Floats) -> Floats:
        """What any plan that makes the demand makes at least, since its strips are whole."""
        if self.partial:
            return demand
        return np.maximum(demand, self.least_strips(demand) * self._strip_range[0])

    def least_strips(self, demand: Floats) -> Floats:
        """The fewest strips of whole coils that make the demand."""
        return np.ceil(demand * (1 - 2 * rules.SLACK) / self._strip_range[1])

    @cached_property
    def _strip_range(self) -> tuple[Floats, Floats]:
        distinct, which = np.unique(self.sources, axis=0, return_inverse=True)
        bands, every = np.append(self.bands, 0), slice(None)
        least, most = (
            extreme.reduceat(bands, distinct.ravel())[::2][which.ravel()]
            for extreme in (np.minimum, np.maximum)
        )
        return self.strip_kg(every, least), self.strip_kg(every, most)

    def met(self, made: Floats) -> Flags:
        return made >= self.low * (1 - rules.SLACK)
