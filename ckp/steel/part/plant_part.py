"""Orders that share no coil with any others, and their coils, as arrays.

Widths are in millionths of a millimetre, with a kerf added. Quantities are in kg. That holds for an
order that is counted in strips too: each of its strips stands for one of the typical coil.
"""

import math
from collections.abc import Sequence, Set
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.fields import MICRO, to_micro
from ckp.base.grid import Floats, Ints
from ckp.steel.input.model import Order
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.input.runs import CoilCut
from ckp.steel.rules.cross_cuts import ANY_WEIGHT, weights_of
from ckp.steel.rules.cuts import most_trim
from ckp.steel.rules.materials import kept_by_pass
from ckp.steel.rules.orders import LockedSetups, own_or_plants, rank_of
from ckp.steel.rules.sorted_stock import SortedStock, in_micro, thickness_of
from ckp.steel.rules.tolerances import SLACK

Flags = NDArray[np.bool_]
# The least of a coil that a pattern runs over, unless the plant has a least run of its own.
LEAST_LENGTH = 1 / 20
# A kg that is missing of the ordered weight counts for so many times what it would cost to make.
MISSING = 5


class PartMembers(NamedTuple):
    """The places of a part's orders, its rows of the stock, and the most that it may anneal."""

    orders: list[int]
    rows: Sequence[int]
    most_annealed: float = math.inf


class PartOrders:
    """A part's orders, sorted by steel and then by width."""

    def __init__(self, places: Sequence[int], orders: Sequence[Order], stock: SortedStock) -> None:
        steels = stock.steels_of([orders[place] for place in places])
        widths = in_micro([orders[place].width for place in places])
        rising = np.lexsort((widths, steels[:, 0]))
        self.places: list[int] = np.array(places)[rising].tolist()
        self.records = own = [orders[place] for place in self.places]
        self.widths: Ints = widths[rising] + stock.rules.kerf
        self.mm: Floats = widths[rising] / MICRO  # without the kerf
        self.steels: Ints = steels[rising, 0]
        self.source_steels: Ints = steels[rising, 1:]
        self.counted = np.array([order.strips is not None for order in own], dtype=np.int64)
        ranks = list(map(rank_of, own))
        numbers = {rank: number for number, rank in enumerate(sorted(set(ranks)))}
        self.levels = np.array([numbers[rank] for rank in ranks])  # of priority: 0 comes first
        self.weights = [weights_of(order, stock.plant) for order in own]
        # A partial run's length must then suit its orders, which no LP or listing takes in.
        self.has_least_weights = any(each.least for each in self.weights)
        self.has_weights = any(each is not ANY_WEIGHT for each in self.weights)
        self.fillers = np.array([order.optional for order in own])
        self.filler_shares = np.array(
            [o.optional and own_or_plants(o, stock.plant, "filler_share") for o in own], float
        )

    def __len__(self) -> int:
        return len(self.places)


class PartRows:
    """A part's rows of the sorted stock, grouped into `kinds`, whose first rows are at `starts`.

    A coil's end must not split a piece that has a least weight. So if the rows are kept `apart`,
    each is a kind of its own, and one coil of it is set aside as a `single` for such pieces.
    """

    def __init__(self, rows: Ints, stock: SortedStock, apart: bool, begun: Set[int]) -> None:
        rows = rows[stock.stocked_rooms[rows] > 0]
        self.counts: Floats = stock.counts[rows]
        self.single: Flags = np.zeros(len(rows), dtype=bool)
        if apart:
            several = np.array([stock.coil(row).count > 1 for row in rows])
            started = several & np.isin(stock.places[rows], list(begun))
            twice = (self.counts > 1) & ~started
            own = np.repeat(np.arange(len(rows)), 1 + twice)
            second = np.append(False, own[1:] == own[:-1])
            rows, self.counts = rows[own], np.where(second, 1, (self.counts - twice)[own])
            self.single = second | ~(twice | started)[own]
        self.indices = rows
        self.places: list[int] = stock.places[rows].tolist()
        keys = np.array([k[rows] for k in (stock.steels, stock.widths, stock.kg, stock.prices)])
        unlike = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
        starts = np.arange(len(rows)) if apart else unlike
        self.has_like_kinds = len(unlike) < len(starts)
        self.starts = np.append(starts, len(rows))
        self.kinds: Ints = np.repeat(np.arange(len(starts)), np.diff(self.starts))


class CoilKinds:
    """A part's kinds of coil. A *kind* is the coils that are alike in all but name and age."""

    def __init__(self, rows: PartRows, stock: SortedStock) -> None:
        starts, plant = rows.starts[:-1], stock.plant
        first, self.single = rows.indices[starts], rows.single[starts]
        self.steels, self.kg, prices = stock.steels[first], stock.kg[first], stock.prices[first]
        self.rooms = stock.rooms[first]  # between the trimmed edges
        self.most_trim = most_trim(plant, stock.widths[first])
        self.counts: Floats = np.add.reduceat(rows.counts, starts)
        self.kg_per_mm: Floats = self.kg / (stock.widths[first] / MICRO)
        self.typical_kg_per_mm = float(self.kg_per_mm @ self.counts / self.counts.sum())
        self.costs: Floats = self.kg * prices
        self.mm_costs: Floats = prices * self.kg_per_mm
        self.leftover_share = plant.leftover_share if plant.min_leftover else 0
        self.refunds: Floats = self.leftover_share * self.mm_costs  # for a mm of usable leftover
        self.refunding = bool(self.refunds.any())

    def __len__(self) -> int:
        return len(self.rooms)


class Gauges:
    """Which coils can give which orders. A *gauge* is the kinds of one grade and thickness."""

    def __init__(self, orders: PartOrders, kinds: CoilKinds, stock: SortedStock) -> None:
        self._order_steels = orders.steels
        self.steels, starts, self.of_kind = np.unique(
            kinds.steels, return_index=True, return_inverse=True
        )
        self.starts: Ints = np.append(starts, len(kinds))  # each gauge's first kind
        ratios = [(share.numerator, share.denominator) for share in kept_by_pass(stock.plant)]
        # k passes take a gauge down to the steel `thinnest[gauge, k]`.
        self.thinnest = np.array(
            [
                [steel - own - (-own * n // d) for n, d in ratios]
                for steel, own in ((each, thickness_of(each)) for each in self.steels.tolist())
            ],
            dtype=np.int64,
        )
        first, rolled, end = self.steels.searchsorted(orders.source_steels).T
        end = np.where(orders.widths <= stock.rules.most_content(), end, rolled)
        # For each order: the first gauge that gives it, the first that rolls it, and their end.
        self.spans: Ints = np.column_stack([first, rolled, end])
        self.sources: Ints = self.starts[np.column_stack([first, end])]  # the same gauges' kinds
        gauges = np.arange(len(self.steels))
        ends = np.minimum.accumulate(first[::-1])[::-1].searchsorted(gauges, "right")
        starts = np.maximum.accumulate(end).searchsorted(gauges, "right")
        # For each gauge: a range of the orders that holds all those that it gives.
        self.reach: Ints = np.column_stack([np.minimum(starts, ends), ends])
        # The orders that some coil could give as rolled strips, and those that none gives free.
        self.rollable: Flags = end > rolled
        self.always_rolled: Flags = first == rolled

    def orders_in_reach(self, gauge: int) -> slice:
        return slice(*self.reach[gauge].tolist())

    def gives(self, gauge: int, orders: Ints | slice) -> Flags:
        return (self.spans[orders, 0] <= gauge) & (gauge < self.spans[orders, 2])

    def passes(self, gauge: int, orders: Ints | slice) -> Ints:
        """Return the rolling passes from a gauge to each of these orders, which it must give."""
        passes: Ints = (-self.thinnest[gauge]).searchsorted(-self._order_steels[orders])
        return passes * (gauge >= self.spans[orders, 1])


class OrderWindows:
    """A plan makes from `low` to `high` of each order, and aims at its `target`."""

    def __init__(self, orders: PartOrders, kinds: CoilKinds, locked: LockedSetups) -> None:
        self.in_own_units = list(map(locked.window, orders.places))
        ends = np.fromiter(chain.from_iterable(self.in_own_units), np.float64).reshape(-1, 3)
        units: Floats = np.where(orders.counted, orders.mm * kinds.typical_kg_per_mm, 1.0)
        self.low, self.target, self.high = ends.T * units
        # A filler is often given as endless. No plan makes more of it than this.
        everything = max(kinds.kg_per_mm.max(), kinds.typical_kg_per_mm) * kinds.counts.sum()
        everything *= 2 * kinds.rooms.max() / MICRO
        fillers = orders.fillers
        self.high[fillers] = self.target[fillers] = np.minimum(self.high[fillers], everything)
        sizes = np.where(self.target > 0, self.target / 10, self.high)
        self.sizes: Floats = np.maximum(sizes, self.low)  # what an LP's rows are divided by

    def met(self, made: Floats) -> Flags:
        met: Flags = made >= self.low * (1 - SLACK)
        return met

    def targets(self, demand: Floats) -> Floats:
        """Return the target of each order that the demand meets, and the demand of the others."""
        return np.where(self.met(demand), self.target, demand)


class OrderPrices:
    """What a kg of each order is worth, as far as that is known before any search."""

    def __init__(self, part: "PlantPart") -> None:
        orders, kinds, gauges, rules = part.orders, part.kinds, part.gauges, part.rules
        thinnest, rows = gauges.thinnest[gauges.spans[:, 0]], part.rows.indices
        passes = (thinnest > orders.steels[:, None]).sum(axis=1) * gauges.always_rolled
        held = np.maximum(rules.strips_in_intermediate(orders.widths), 1) * orders.widths
        kg = kinds.typical_kg_per_mm * orders.mm * held / orders.widths
        rolling = passes * part.plant.rolling_cost / part.price / kg
        trimmed = float(np.mean(part.stock.widths[rows] / part.stock.rooms[rows]))
        prices = min(trimmed, 2) * (1 + (passes > 0) * rules.loss / held) + rolling
        # Roughly what it costs, in kg of steel, from the thinnest coil that can give it.
        self.estimated: Floats = prices * (orders.widths / (orders.widths - rules.kerf))
        dearest = float((kinds.costs / kinds.kg).max()) or 1.0
        aimed = ~orders.fillers & (part.windows.target > part.windows.low)
        # What a plan pays for each kg between an order's least and its target that it lacks.
        self.missing: Floats = MISSING * dearest * self.estimated * aimed
        per_kg = np.where(orders.counted, kinds.mm_costs.max() / kinds.typical_kg_per_mm, dearest)
        self.filler: Floats = orders.filler_shares * per_kg * kinds.costs.any()  # none earns more


class PlantPart:
    """Orders and coils that are planned alone, under the plant's rules."""

    def __init__(
        self,
        members: PartMembers,
        problem: SlittingProblem,
        stock: SortedStock,
        locked: LockedSetups,
    ) -> None:
        self.stock, self.plant, self.partial = stock, problem.plant, problem.partial
        self.rules, self.most_annealed = stock.rules, members.most_annealed
        least = self.plant.min_leftover
        self.min_leftover = to_micro(least) + self.rules.kerf if least else 0
        self.least_length = LEAST_LENGTH * (self.partial and self.plant.min_run_kg is None)
        self.orders = PartOrders(members.orders, problem.orders, stock)
        apart = self.partial and self.orders.has_least_weights
        self.rows = PartRows(np.array(members.rows), stock, apart, locked.begun)
        self.kinds = kinds = CoilKinds(self.rows, stock)
        # The mean price of a kg. The searches divide costs by it, to have them in kg.
        self.price = float(kinds.costs @ kinds.counts / (kinds.kg @ kinds.counts)) or 1.0
        self.gauges = Gauges(self.orders, self.kinds, stock)
        self.windows = OrderWindows(self.orders, self.kinds, locked)
        self.prices = OrderPrices(self)
        # The arranged cuts, by the plain cut and the key of the set-up.
        self.arrangements: dict[tuple[CoilCut, int], CoilCut] = {}

    def strip_kg(self, orders: Ints | slice, kg_per_mm: float | Floats) -> Floats:
        """Return what one strip of a coil of this weight counts for, towards each order."""
        counted, typical = self.orders.counted[orders], self.kinds.typical_kg_per_mm
        return self.orders.mm[orders] * np.where(counted, typical, kg_per_mm)

    def most_strips(self, gauge: int, kg_per_mm: float) -> Ints:
        """Return the most strips across a coil at least this heavy, for the orders in its reach."""
        orders, room = self.gauges.orders_in_reach(gauge), self.kinds.rooms.max()
        most: Ints = room // self.orders.widths[orders] * self.gauges.gives(gauge, orders)
        if self.partial:
            return most
        allowed = self.windows.high[orders] * (1 + 2 * SLACK) / self.strip_kg(orders, kg_per_mm)
        fewer: Ints = np.minimum(most, allowed).astype(np.int64)
        return fewer

    def in_whole_strips(self, demand: Floats) -> Floats:
        """Return the least that any plan makes for this demand, since its strips are whole."""
        if self.partial:
            return demand
        return np.maximum(demand, self.least_strips(demand) * self._strip_range[0])

    def least_strips(self, demand: Floats) -> Floats:
        """Return the fewest strips of whole coils that make the demand."""
        return np.ceil(demand * (1 - 2 * SLACK) / self._strip_range[1])

    @cached_property
    def _strip_range(self) -> tuple[Floats, Floats]:
        """The kg of each order's lightest strip, and of its heaviest."""
        kg_per_mm, every = np.append(self.kinds.kg_per_mm, 0), slice(None)
        # Each range as one number, since rows take many times as long to sort.
        distinct, which = np.unique(self.gauges.sources @ [len(kg_per_mm), 1], return_inverse=True)
        ends = np.column_stack(np.divmod(distinct, len(kg_per_mm))).ravel()
        least, most = (
            extreme.reduceat(kg_per_mm, ends)[::2][which] for extreme in (np.minimum, np.maximum)
        )
        return self.strip_kg(every, least), self.strip_kg(every, most)

    def missing_cost(self, made: Floats) -> float:
        """Return what a plan pays for falling short of the targets of the orders that it meets."""
        return float(self.prices.missing @ np.maximum(self.windows.targets(made) - made, 0))
