"""Orders that share no coil with any others, and their coils, as the arrays that searches take."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.fields import MICRO, to_micro
from ckp.base.grid import Floats, Ints
from ckp.steel import rules
from ckp.steel.input.earlier import Locked
from ckp.steel.input.model import Order
from ckp.steel.input.runs import CoilCut
from ckp.steel.rules.cross_cuts import ANY_WEIGHT, weights_of
from ckp.steel.rules.sorted_stock import SortedStock, in_micro, thickness_of

Flags = NDArray[np.bool_]


class Members(NamedTuple):
    """The places of a part's orders, its rows of the stock, and the most that it may anneal."""

    orders: list[int]
    rows: Sequence[int]
    most_annealed: float = math.inf


def split(sources: dict[int, range]) -> list[Members]:
    """The parts, from the rows that can give each order."""
    parts: list[Members] = []
    for place, rows in sorted(sources.items(), key=lambda pair: pair[1].start):
        if parts and rows.start <= (joined := parts[-1].rows)[-1]:
            parts[-1].orders.append(place)
            if rows[-1] > joined[-1]:
                parts[-1] = Members(parts[-1].orders, range(joined[0], rows.stop))
        else:
            parts.append(Members([place], rows))
    return parts


class PlantPart:
    """Widths are in millionths of a millimetre, with a kerf added. `mm` are the strips' own.

    Orders are sorted by `strip_steels` and `widths`. A plan makes from `low` to `high` of each, and
    aims at its `target`, all in kg. So are the figures of an order that is `counted` in strips,
    each of which stands for a strip of the typical coil. A plan pays `missing_prices` for each kg
    between `low` and `target` that it does not make.

    A *kind* is the coils that are alike in all but name and age. It has `rooms` between its trimmed
    edges, and a mm of its width is worth `mm_costs`. A *gauge* is one of the coils' `steels`. Its
    kinds start at `gauge_starts`, and k passes take it down to `thinnest[gauge, k]`. An order's
    `spans` are the first gauge that gives it, the first that rolls it, and their end. `sources`
    holds the same gauges' kinds, and no gauge gives an order outside its `reach`.
    """

    def __init__(
        self,
        members: Members,
        orders: Sequence[Order],
        stock: SortedStock,
        partial: bool,
        locked: Locked,
    ) -> None:
        self.stock, self.plant, self.partial = stock, stock.plant, partial
        self.rules, self.most_annealed = stock.rules, members.most_annealed
        least = self.plant.min_leftover
        self.min_leftover = to_micro(least) + self.rules.kerf if least else 0
        self.least_length = rules.LEAST_LENGTH * (partial and self.plant.min_run_kg is None)
        steels = self._read_orders(members.orders, orders)
        self._read_kinds(np.array(members.rows), locked)
        self._match(steels)
        self._read_quantities(locked)
        # By the plain cut and the key of its set-up.
        self.arrangements: dict[tuple[CoilCut, int], CoilCut] = {}

    def _read_orders(self, places: Sequence[int], orders: Sequence[Order]) -> Ints:
        steels = self.stock.steels_of([orders[place] for place in places])
        widths = in_micro([orders[place].width for place in places])
        rising = np.lexsort((widths, steels[:, 0]))
        self.places: list[int] = np.array(places)[rising].tolist()
        self.orders = own = [orders[place] for place in self.places]
        self.widths: Ints = widths[rising] + self.rules.kerf
        self.mm: Floats = widths[rising] / MICRO
        self.strip_steels: Ints = steels[rising, 0]
        self.counted = np.array([order.strips is not None for order in own], dtype=np.int64)
        ranks = list(map(rules.rank, own))
        numbers = {rank: number for number, rank in enumerate(sorted(set(ranks)))}
        self.levels = np.array([numbers[rank] for rank in ranks])
        self.weights = [weights_of(order, self.plant) for order in own]
        # A partial run's length must then suit its orders, which no LP or listing takes in.
        self.has_least_weights = any(each.least for each in self.weights)
        self.has_weights = any(each is not ANY_WEIGHT for each in self.weights)
        self.filler_shares = np.array(
            [o.optional and rules.own_or_plants(o, self.plant, "filler_share") for o in own], float
        )
        return steels[rising, 1:]

    def _read_kinds(self, rows: Ints, locked: Locked) -> None:
        stock = self.stock
        self.rows = rows = rows[stock.stocked_rooms[rows] > 0]
        self.row_counts: Floats = stock.counts[rows]
        apart = self.partial and self.has_least_weights
        if apart:
            rows, single = self._set_single_coils_apart(locked)
        keys = np.array([k[rows] for k in (stock.steels, stock.widths, stock.kg, stock.prices)])
        unlike = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
        starts = np.arange(len(rows)) if apart else unlike
        self.has_like_kinds = len(unlike) < len(starts)
        self.single: Flags = single if apart else np.zeros(len(starts), dtype=bool)
        self.row_starts, first = np.append(starts, len(rows)), rows[starts]
        self.row_kinds: Ints = np.repeat(np.arange(len(starts)), np.diff(self.row_starts))
        self.rooms, self.kg, prices = stock.rooms[first], stock.kg[first], stock.prices[first]
        self.most_trim = rules.most_trim(self.plant, stock.widths[first])
        self.counts: Floats = np.add.reduceat(self.row_counts, starts)
        self.kg_per_mm: Floats = self.kg / (stock.widths[first] / MICRO)
        self.costs: Floats = self.kg * prices
        self.mm_costs: Floats = prices * self.kg_per_mm
        self.leftover_share = self.plant.leftover_share if self.min_leftover else 0
        self.refunds: Floats = self.leftover_share * self.mm_costs
        self.refunding = bool(self.refunds.any())
        self.steels, gauge_starts, self.gauges = np.unique(
            stock.steels[first], return_index=True, return_inverse=True
        )
        self.gauge_starts: Ints = np.append(gauge_starts, len(first))
        self.typical_kg_per_mm = float(self.kg_per_mm @ self.counts / self.counts.sum())
        self.price = float(self.costs @ self.counts / (self.kg @ self.counts)) or 1.0

    def _set_single_coils_apart(self, locked: Locked) -> tuple[Ints, Flags]:
        """A coil's end must not split a piece with a least weight, so a row has one coil for them.

        Returns the rows, some of them twice, and which of them are such coils.
        """
        places = self.stock.places[self.rows].tolist()
        several = np.array([self.stock.coils[place].count > 1 for place in places])
        begun = several & np.isin(places, list(locked.begun))
        twice = (self.row_counts > 1) & ~begun
        own = np.repeat(np.arange(len(places)), 1 + twice)
        second = np.append(False, own[1:] == own[:-1])
        self.rows, self.row_counts = self.rows[own], (self.row_counts - twice)[own]
        self.row_counts[second] = 1
        return self.rows, second | ~(twice | begun)[own]

    def _match(self, steels: Ints) -> None:
        ratios = [(share.numerator, share.denominator) for share in rules.kept_by_pass(self.plant)]
        self.thinnest = np.array(
            [
                [steel - own - (-own * n // d) for n, d in ratios]
                for steel, own in ((each, thickness_of(each)) for each in self.steels.tolist())
            ],
            dtype=np.int64,
        )
        first, rolled, end = self.steels.searchsorted(steels).T
        end = np.where(self.widths <= self.rules.most_content(), end, rolled)
        self.spans: Ints = np.column_stack([first, rolled, end])
        self.sources: Ints = self.gauge_starts[np.column_stack([first, end])]
        gauges = np.arange(len(self.steels))
        ends = np.minimum.accumulate(first[::-1])[::-1].searchsorted(gauges, "right")
        starts = np.maximum.accumulate(end).searchsorted(gauges, "right")
        self.reach: Ints = np.column_stack([np.minimum(starts, ends), ends])
        # The orders that some coil could give as rolled strips, and those that none gives free.
        self.rollable: Flags = end > rolled
        self.always_rolled: Flags = first == rolled

    def _read_quantities(self, locked: Locked) -> None:
        self.units: Floats = np.where(self.counted, self.mm * self.typical_kg_per_mm, 1.0)
        # The least that is annealed for each kg of an order's figures.
        lightest = np.where(self.counted, self.kg_per_mm.min() / self.typical_kg_per_mm, 1.0)
        self.annealed_kg: Floats = lightest * self.always_rolled
        pairs = zip(self.orders, self.places, strict=True)
        self.windows = [locked.window(order, place, self.plant) for order, place in pairs]
        ends = np.fromiter(chain.from_iterable(self.windows), np.float64).reshape(-1, 3)
        self.low, self.target, self.high = ends.T * self.units
        self.fillers = fillers = np.array([order.optional for order in self.orders])
        # A filler is often given as endless. No plan makes more of it than this.
        everything = max(self.kg_per_mm.max(), self.typical_kg_per_mm) * self.counts.sum()
        everything *= 2 * self.rooms.max() / MICRO
        self.high[fillers] = self.target[fillers] = np.minimum(self.high[fillers], everything)
        # What an LP's rows are divided by.
        self.sizes: Floats = np.where(self.target > 0, self.target / 10, self.high)
        self.sizes = np.maximum(self.sizes, self.low)
        dearest = float((self.costs / self.kg).max()) or 1.0
        aimed = ~fillers & (self.target > self.low)
        self.missing_prices: Floats = rules.MISSING * dearest * self.estimated_prices * aimed
        per_kg = np.where(self.counted, self.mm_costs.max() / self.typical_kg_per_mm, dearest)
        # No kg of a filler earns more.
        self.filler_rates: Floats = self.filler_shares * per_kg * self.costs.any()

    def gives(self, gauge: int, orders: Ints | slice) -> Flags:
        given: Flags = (self.spans[orders, 0] <= gauge) & (gauge < self.spans[orders, 2])
        return given

    def passes(self, gauge: int, orders: Ints | slice) -> Ints:
        """The rolling passes to these orders, which the gauge must give."""
        passes: Ints = (-self.thinnest[gauge]).searchsorted(-self.strip_steels[orders])
        return passes * (gauge >= self.spans[orders, 1])

    def strip_kg(self, orders: Ints | slice, kg_per_mm: float | Floats) -> Floats:
        """What one strip of such a coil counts for."""
        return self.mm[orders] * np.where(self.counted[orders], self.typical_kg_per_mm, kg_per_mm)

    def most_strips(self, gauge: int, kg_per_mm: float) -> Ints:
        """Of each order in a gauge's reach: the most strips across such a coil or a heavier."""
        orders = slice(*self.reach[gauge].tolist())
        most: Ints = self.rooms.max() // self.widths[orders] * self.gives(gauge, orders)
        if self.partial:
            return most
        allowed = self.high[orders] * (1 + 2 * rules.SLACK) / self.strip_kg(orders, kg_per_mm)
        fewer: Ints = np.minimum(most, allowed).astype(np.int64)
        return fewer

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
        kg_per_mm, every = np.append(self.kg_per_mm, 0), slice(None)
        # Each range as one number, since rows take many times as long to sort.
        distinct, which = np.unique(self.sources @ [len(kg_per_mm), 1], return_inverse=True)
        ends = np.column_stack(np.divmod(distinct, len(kg_per_mm))).ravel()
        least, most = (
            extreme.reduceat(kg_per_mm, ends)[::2][which] for extreme in (np.minimum, np.maximum)
        )
        return self.strip_kg(every, least), self.strip_kg(every, most)

    @cached_property
    def estimated_prices(self) -> Floats:
        """Roughly what a kg of each order costs, in kg, from the thinnest coil that can give it."""
        thinnest, stock = self.thinnest[self.spans[:, 0]], self.stock
        passes = (thinnest > self.strip_steels[:, None]).sum(axis=1) * self.always_rolled
        held = np.maximum(self.rules.strips_in_intermediate(self.widths), 1) * self.widths
        kg = self.typical_kg_per_mm * self.mm * held / self.widths
        rolling = passes * self.plant.rolling_cost / self.price / kg
        trimmed = float(np.mean(stock.widths[self.rows] / stock.rooms[self.rows]))
        prices: Floats = min(trimmed, 2) * (1 + (passes > 0) * self.rules.loss / held) + rolling
        return prices * (self.widths / (self.widths - self.rules.kerf))

    def met(self, made: Floats) -> Flags:
        met: Flags = made >= self.low * (1 - rules.SLACK)
        return met

    def targets(self, demand: Floats) -> Floats:
        """Only an order that is met is aimed higher."""
        return np.where(self.met(demand), self.target, demand)

    def missing_cost(self, made: Floats) -> float:
        return float(self.missing_prices @ np.maximum(self.targets(made) - made, 0))
