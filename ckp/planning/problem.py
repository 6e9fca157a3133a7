"""What the planner solves: patterns from several sources that add up to a range on every row.

The first rows are the demands. The rest are counters, which start free and are there to branch
on: the pieces cut from each source, the pieces in all, and the compartments of each group.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.fields import MICRO
from ckp.base.grid import FREE, Floats, Ints
from ckp.model import Instance
from ckp.solution import Piece

# The share by which an amount may miss its range, where yields or lengths are not whole.
SLACK = 1e-8


@dataclass(frozen=True)
class Source:
    """One type of stock. Its instance says which items it can give, and in which groups."""

    instance: Instance
    cost: float
    available: int | None
    rows: Ints  # the demand that each of the instance's items serves, no two the same
    yields: Floats  # and what one item counts for there
    width_cost: float = 0.0  # for each unit of width that the pieces take, with loss and padding
    twin: int | None = None  # another source, whose `available` counts this one's pieces too

    @cached_property
    def item_charges(self) -> Floats:
        """What each item adds to the cost of a pattern."""
        return self.width_cost * np.array([item.width for item in self.instance.items], dtype=float)

    @cached_property
    def group_charges(self) -> Floats:
        """What each group's compartment adds to the cost of a pattern, padding aside."""
        losses = np.array([group.loss for group in self.instance.groups], dtype=float)
        return self.instance._grid.costs + self.width_cost * losses

    def taken(self, piece: Piece) -> float:
        """The width that all the repeats of a piece take."""
        width = sum(count * self.instance.items[item].width for item, count in piece.contents)
        if piece.group != FREE:
            group = self.instance.groups[piece.group]
            width = max(width + group.loss, group.min_width)
        return piece.repeat * width

    def item_costs(self, cost: float) -> Floats:
        """What each item would cost if a piece at this cost could be used to the full."""
        grid = self.instance._grid
        rate = cost / max(grid.capacity, 1)
        loss, most = grid.groups[:, 0], grid.groups[:, 2]
        rates = (rate * most + self.group_charges) / np.maximum(most - loss, 1)
        costs: Floats = grid.items[:, 0] * np.append(rates, rate)[grid.items[:, 2]]
        return costs + self.item_charges


class Column(NamedTuple):
    """A pattern, with its cost and its entries in the rows."""

    source: int
    pieces: tuple[Piece, ...]
    cost: float
    rows: tuple[int, ...]
    amounts: tuple[float, ...]


Repeats = dict[Column, float]  # how many times each pattern is cut
Cuts = Repeats


def joined(first: Cuts, second: Cuts) -> Cuts:
    return first | {column: first.get(column, 0) + times for column, times in second.items()}


class RowRanges(NamedTuple):
    low: Floats
    high: Floats


class CuttingProblem:
    """With `continuous`, a pattern may be cut a fractional number of times.

    `setup` is charged once for each distinct pattern.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        low: Sequence[float],
        high: Sequence[float],
        *,
        continuous: bool = False,
        setup: float = 0.0,
    ) -> None:
        self.sources = sources
        self.continuous = continuous
        self.setup = setup
        self.size = len(low)
        self.total_row = self.size + len(sources)
        names: dict[str, int] = {}
        self.group_rows = [
            np.array(
                [
                    names.setdefault(g.name, self.total_row + 1 + len(names))
                    for g in s.instance.groups
                ],
                dtype=np.int64,
            )
            for s in sources
        ]
        stock = [math.inf if s.available is None else s.available for s in sources]
        self.ranges = RowRanges(
            np.array([*low, *[0] * (len(sources) + 1 + len(names))], dtype=np.float64),
            np.array([*high, *stock, *[math.inf] * (1 + len(names))], dtype=np.float64),
        )
        # A row is removable if any of its items can be taken out of any pattern. Making too much
        # of it is then no obstacle, and the LP need not know its upper end.
        self.removable: NDArray[np.bool_] = np.arange(len(self.ranges.low)) < self.size
        self.least_yield = np.full(self.size, math.inf)
        self.most_yield = np.zeros(self.size)
        for source in sources:
            self.removable[source.rows[_needed_as_filler(source.instance)]] = False
            np.minimum.at(self.least_yield, source.rows, source.yields)
            np.maximum.at(self.most_yield, source.rows, source.yields)
        unserved = self.most_yield == 0
        self.least_yield[unserved] = self.most_yield[unserved] = 1
        self.inexact = any((s.yields != 1).any() for s in sources)
        costs = [c for s in sources for c in (s.cost, *s.instance._grid.costs.tolist())]
        for source in sources:
            if source.width_cost:
                costs += [*source.item_charges.tolist(), *source.group_charges.tolist()]
                costs += [source.width_cost * group.min_width for group in source.instance.groups]
                costs += [source.width_cost * group.loss for group in source.instance.groups]
        # Pricing charges nothing for padding, so it may take a pattern to be cheaper than it is.
        self.optimistic = any(
            s.width_cost and g.pad and g.min_width for s in sources for g in s.instance.groups
        )
        self.stock_rows = [
            [self.size + index, self.total_row, *([] if s.twin is None else [self.size + s.twin])]
            for index, s in enumerate(sources)
        ]
        self.step = 0.0 if continuous else _common_step(costs)
        self.unit = max(costs, default=0.0) or 1.0
        # If no piece of stock can be left out of a plan, each is needed by some row.
        self.most_stock = float(np.ceil(self.ranges.low[: self.size] / self.least_yield).sum())
        self.least_setup = setup * self._fewest_patterns()
        self._entries = [
            (s.rows.tolist(), s.yields.tolist(), rows.tolist(), s.instance._grid.costs.tolist())
            for s, rows in zip(sources, self.group_rows, strict=True)
        ]

    def _fewest_patterns(self) -> int:
        """Every row in demand takes the width of one item in some pattern."""
        shares = np.full(self.size, 1.0)
        for source in self.sources:
            grid = source.instance._grid
            np.minimum.at(shares, source.rows, grid.items[:, 0] / max(grid.capacity, 1))
        return math.ceil(float(shares[self.ranges.low[: self.size] > 0].sum()) - 1e-9)

    def column(self, source: int, pieces: Iterable[Piece]) -> Column:
        rows, yields, group_rows, costs = self._entries[source]
        cost = self.sources[source].cost
        entries = dict.fromkeys(self.stock_rows[source], 1.0)
        free: dict[int, int] = {}
        compartments: dict[tuple[int, tuple[tuple[int, int], ...]], int] = {}
        for group, repeat, contents in pieces:
            for item, count in contents:
                entries[rows[item]] = entries.get(rows[item], 0.0) + repeat * count * yields[item]
                if group == FREE:
                    free[item] = free.get(item, 0) + repeat * count
            if group != FREE:
                compartments[group, contents] = compartments.get((group, contents), 0) + repeat
                entries[group_rows[group]] = entries.get(group_rows[group], 0.0) + repeat
                cost += repeat * costs[group]
        ordered = [Piece(g, n, contents) for (g, contents), n in sorted(compartments.items())]
        if free:
            ordered.append(Piece(FREE, 1, tuple(sorted(free.items()))))
        if width_cost := self.sources[source].width_cost:
            cost += width_cost * sum(map(self.sources[source].taken, ordered))
        return Column(source, tuple(ordered), cost, *zip(*sorted(entries.items()), strict=True))

    def adopt(self, cuts: Cuts) -> Cuts:
        """The same cuts from a problem with the same sources, but other rows."""
        return {self.column(column.source, column.pieces): times for column, times in cuts.items()}

    def activity(self, cuts: Cuts) -> Floats:
        total = [0.0] * len(self.ranges.low)
        for column, times in cuts.items():
            for row, amount in zip(column.rows, column.amounts, strict=True):
                total[row] += times * amount
        return np.array(total)

    def after(self, ranges: RowRanges, cuts: Cuts) -> RowRanges:
        """What is left of the ranges once these patterns are cut."""
        made = self.activity(cuts)
        low = ranges.low - made
        low[low <= np.minimum(SLACK * self.ranges.low, 0.25)] = 0
        return RowRanges(low, np.maximum(ranges.high - made, 0))

    def is_met(self, cuts: Cuts) -> bool:
        made = self.activity(cuts)
        low, high = self.ranges
        slack = np.minimum(SLACK * made, 0.25)
        return bool(((made + slack >= low) & (made - slack <= high)).all())

    def cost(self, cuts: Cuts) -> float:
        return math.fsum(column.cost * times + self.setup for column, times in cuts.items())

    def most_times(self, column: Column, ranges: RowRanges) -> float:
        """How often a pattern can be cut before it passes the upper end of a row."""
        high = ranges.high
        times = min(high[row] / n for row, n in zip(column.rows, column.amounts, strict=True))
        return float(times if self.continuous else np.floor(times + min(SLACK * times, 1e-4)))

    def least_reachable(self, ranges: RowRanges) -> Floats:
        """The demands, raised to what whole items can add up to, going by their yields' range."""
        low = ranges.low[: self.size]
        if self.continuous or not self.inexact:
            return low
        items = np.ceil(low / self.most_yield * (1 - SLACK))
        raised: Floats = np.maximum(low, items * self.least_yield * (1 - SLACK))
        return raised

    def is_stuck(self, ranges: RowRanges) -> bool:
        """Whether some row has a range that whole items cannot land in."""
        return bool((self.least_reachable(ranges) > ranges.high[: self.size] * (1 + SLACK)).any())

    def round_up(self, bound: float) -> float:
        """The least cost, set-ups aside, that a plan can have at or above a bound."""
        if not self.step or not math.isfinite(bound):
            return bound
        steps = math.ceil(bound / self.step * (1 - 1e-12) - 1e-7)
        return steps * round(self.step * MICRO) / MICRO


def _needed_as_filler(instance: Instance) -> NDArray[np.bool_]:
    """For each item, whether its group has compartments that could fall short without it."""
    grid = instance._grid
    widths, groups = grid.items[:, 0], grid.items[:, 2]
    loss, min_width, _, pad, _ = np.vstack([grid.groups, np.zeros((1, 5), np.int64)])[groups].T
    return np.isin(groups, groups[(pad == 0) & (widths + loss < min_width)])


def _common_step(costs: Sequence[float]) -> float:
    """The largest number that divides every cost, or 0 if they are not short decimals."""
    micros = [round(cost * MICRO) for cost in costs]
    if any(
        abs(m / MICRO - cost) > 1e-15 * cost or m > 2**53
        for m, cost in zip(micros, costs, strict=True)
    ):
        return 0.0
    return math.gcd(*micros) / MICRO
