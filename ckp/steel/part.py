"""Orders that share no coil with any others, and their coils, as the arrays that searches take."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.fields import MICRO, to_micro
from ckp.base.grid import Floats, Ints
from ckp.steel import rules
from ckp.steel.model import Order
from ckp.steel.sorted_stock import SortedStock, in_micro

Flags = NDArray[np.bool_]


class Members(NamedTuple):
    """The places of a part's orders, and its rows of the stock."""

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

    Orders are sorted by `strip_thicknesses` and `widths`. `low` and `high` are in kg. So are those
    of an order that is `counted` in strips, each of which stands for a strip of the typical coil.

    A *kind* is the coils that are alike in all but name and age. It has `rooms` between its trimmed
    edges, and `refunds` is what a mm of usable leftover earns. A *gauge* is a thickness of coil.
    Its kinds start at `gauge_starts`, it can give the orders in its `reach`, and k passes take it
    down to `thinnest[gauge, k]`. `sources` holds each order's kinds.
    """

    def __init__(
        self, members: Members, orders: Sequence[Order], stock: SortedStock, partial: bool
    ) -> None:
        self.stock, self.plant, self.partial = stock, stock.plant, partial
        self.rules, self.min_leftover = stock.rules, to_micro(self.plant.min_leftover or 0)
        self._read_kinds(members.rows)
        self._read_orders(members.orders, orders)
        self._match()

    def _read_kinds(self, span: range) -> None:
        stock = self.stock
        self.rows = rows = span.start + np.flatnonzero(
            stock.stocked_rooms[span.start : span.stop] > 0
        )
        keys = np.array(
            [key[rows] for key in (stock.thicknesses, stock.widths, stock.kg, stock.prices)]
        )
        starts = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
        self.row_starts, first = np.append(starts, len(rows)), rows[starts]
        self.rooms, self.kg, prices = stock.rooms[first], stock.kg[first], stock.prices[first]
        self.counts: Floats = np.add.reduceat(stock.counts[rows], starts).astype(np.float64)
        self.kg_per_mm: Floats = self.kg / (stock.widths[first] / MICRO)
        self.costs: Floats = self.kg * prices
        share = self.plant.leftover_share if self.min_leftover else 0
        self.refunds: Floats = share * prices * self.kg_per_mm
        self.refunding = bool(self.refunds.any())
        self.thicknesses, gauge_starts, self.gauges = np.unique(
            stock.thicknesses[first], return_index=True, return_inverse=True
        )
        self.gauge_starts: Ints = np.append(gauge_starts, len(first))
        self.typical_kg_per_mm = float(self.kg_per_mm @ self.counts / self.counts.sum())
        self.price = float(self.costs @ self.counts / (self.kg @ self.counts)) or 1.0

    def _read_orders(self, places: Sequence[int], orders: Sequence[Order]) -> None:
        self.places = sorted(places, key=lambda p: (orders[p].thickness or 0, orders[p].width))
        self.orders = own = [orders[place] for place in self.places]
        self.widths = in_micro([order.width for order in own])
        self.strip_thicknesses = in_micro([order.thickness for order in own])
        self.mm: Floats = self.widths / MICRO
        self.counted = np.array([order.strips is not None for order in own], dtype=np.int64)
        self.units: Floats = np.where(self.counted, self.mm * self.typical_kg_per_mm, 1.0)
        windows = np.array([rules.window(order) for order in own], dtype=np.float64)
        self.low: Floats = windows[:, 0] * self.units
        self.high: Floats = windows[:, 1] * self.units
        priorities = [np.inf if order.priority is None else order.priority for order in own]
        self.levels = np.unique(np.array(priorities, dtype=np.float64), return_inverse=True)[1]

    def _match(self) -> None:
        kept = rules.kept_by_all_passes(self.plant)
        shares = [*rules.kept_by_pass(self.plant), kept]
        ratios = [(share.numerator, share.denominator) for share in shares]
        rolled = np.array(
            [[-(-t * n // d) for n, d in ratios] for t in self.thicknesses.tolist()], dtype=np.int64
        )
        self.thinnest, thinnest = np.ascontiguousarray(rolled[:, :-1]), rolled[:, -1]
        strips = self.strip_thicknesses
        self.reach: Ints = np.column_stack(
            [strips.searchsorted(thinnest), strips.searchsorted(self.thicknesses, "right")]
        )
        last = np.where(
            self.widths <= self.rules.most_content(),
            thinnest.searchsorted(strips, "right"),
            self.thicknesses.searchsorted(strips, "right"),
        )
        first = self.thicknesses.searchsorted(strips)
        self.sources: Ints = self.gauge_starts[np.column_stack([first, last])]
        # The orders that some coil could give as rolled strips.
        self.rollable: Flags = last > self.thicknesses.searchsorted(strips, "right")

    def passes(self, gauge: int, orders: Ints | slice) -> Ints:
        """The rolling passes to these orders, which the gauge must reach."""
        passes: Ints = (-self.thinnest[gauge]).searchsorted(-self.strip_thicknesses[orders])
        return passes

    def strip_kg(self, orders: Ints | slice, kg_per_mm: float | Floats) -> Floats:
        """What one strip of such a coil counts for."""
        return self.mm[orders] * np.where(self.counted[orders], self.typical_kg_per_mm, kg_per_mm)

    def most_strips(self, orders: slice, kg_per_mm: float) -> Ints:
        """The most strips across such a coil, or a heavier one, that windows allow."""
        most: Ints = self.rooms.max() // self.widths[orders]
        if self.partial:
            return most
        allowed = self.high[orders] * (1 + 2 * rules.SLACK) / self.strip_kg(orders, kg_per_mm)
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
        kg_per_mm, every = np.append(self.kg_per_mm, 0), slice(None)
        least, most = (
            extreme.reduceat(kg_per_mm, distinct.ravel())[::2][which.ravel()]
            for extreme in (np.minimum, np.maximum)
        )
        return self.strip_kg(every, least), self.strip_kg(every, most)

    def estimated_prices(self) -> Floats:
        """Roughly what a kg of each order costs, in kg, from the thinnest coil that can give it."""
        gauges, stock = self.gauges[self.sources[:, 0]], self.stock
        passes = (self.thinnest[gauges] > self.strip_thicknesses[:, None]).sum(axis=1)
        held = np.maximum(self.rules.strips_in_intermediate(self.widths), 1) * self.widths
        kg = self.typical_kg_per_mm * self.mm * held / self.widths
        rolling = passes * self.plant.rolling_cost / self.price / kg
        trimmed = float(np.mean(stock.widths[self.rows] / stock.rooms[self.rows]))
        prices: Floats = min(trimmed, 2) * (1 + (passes > 0) * self.rules.loss / held) + rolling
        return prices

    def met(self, made: Floats) -> Flags:
        return made >= self.low * (1 - rules.SLACK)
