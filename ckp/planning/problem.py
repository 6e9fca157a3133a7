"""What the planner solves: patterns from several sources that add up to a range on every row.

The first rows are the demands. The rest are counters, which start free and are there to branch
on: the pieces cut from each source, the pieces in all, and the compartments of each group.
"""

import bisect
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.answer import Piece
from ckp.base.fields import MICRO
from ckp.base.grid import FREE, Floats, Ints
from ckp.base.work import charge
from ckp.kernels.support.rounding import rounding_margin
from ckp.model import Instance
from ckp.planning import effort
from ckp.planning.deadline import in_time
from ckp.planning.tolerances import CLEAR_MARGIN, WHOLE


@dataclass(frozen=True)
class Source:
    """One type of stock. Its instance says which items it can give, and in which groups."""

    instance: Instance
    cost: float
    available: int | None
    rows: Ints  # the demand that each of the instance's items serves, no two the same
    width_cost: float = 0.0  # for each unit of width that the pieces take, with loss and padding
    twin: int | None = None  # another source, whose `available` counts this one's pieces too

    @cached_property
    def item_charges(self) -> Floats:
        """What each item adds to the cost of a pattern."""
        widths: Floats = np.array([item.width for item in self.instance.items], dtype=float)
        return self.width_cost * widths

    @cached_property
    def group_charges(self) -> Floats:
        """What each group's compartment adds to the cost of a pattern, padding aside."""
        losses: Floats = np.array([group.loss for group in self.instance.groups], dtype=float)
        return self.instance._grid.costs + self.width_cost * losses

    def taken(self, piece: Piece) -> float:
        """The width that all the repeats of a piece take."""
        width = sum(count * self.instance.items[item].width for item, count in piece.contents)
        if piece.group != FREE:
            group = self.instance.groups[piece.group]
            width = max(width + group.loss, group.min_width)
        return piece.repeat * width

    def item_costs(self) -> Floats:
        """What each item would cost if stock and compartments could be used to the full."""
        grid = self.instance._grid
        rate = self.cost / max(grid.capacity, 1)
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

    def reduced_cost(self, duals: Floats) -> float:
        entries = zip(self.rows, self.amounts, strict=True)
        return float(self.cost - sum(duals[row] * amount for row, amount in entries))


class Output(NamedTuple):
    """What a pattern makes, however it is arranged in compartments."""

    source: int
    rows: tuple[int, ...]
    amounts: tuple[float, ...]


Repeats = dict[Column, float]  # how many times each pattern is cut


def joined(first: Repeats, second: Repeats) -> Repeats:
    return first | {column: first.get(column, 0) + times for column, times in second.items()}


def rounded_down(fractional: Repeats) -> Repeats:
    return {c: float(times) for c, x in fractional.items() if (times := math.floor(x + WHOLE))}


class RowRanges(NamedTuple):
    low: Floats
    high: Floats


class CuttingProblem:
    """Whole repeats of patterns that make between `low` and `high` of each demand."""

    def __init__(
        self, sources: Sequence[Source], low: Sequence[float], high: Sequence[float]
    ) -> None:
        charge(sum(effort.SOURCE + effort.SOURCE_ITEM * len(source.rows) for source in sources))
        self.sources = sources
        self.size = len(low)
        self._lay_out_counters(low, high)
        self._read_items()
        costs = list({cost for source in in_time(sources) for cost in _cost_terms(source)})
        self.step = _common_step(costs)
        self.unit = max(costs, default=0.0) or 1.0
        # Pricing charges nothing for padding, so it may take a pattern to be cheaper than it is.
        self.optimistic = any(
            s.width_cost and g.pad and g.min_width for s in sources for g in s.instance.groups
        )
        # If no piece of stock can be left out of a plan, each is needed by some row.
        self.most_stock = float(self.ranges.low[: self.size].sum())
        self._entries = [
            (s.rows.tolist(), rows.tolist(), s.instance._grid.costs.tolist())
            for s, rows in zip(sources, self.group_rows, strict=True)
        ]

    def _lay_out_counters(self, low: Sequence[float], high: Sequence[float]) -> None:
        sources = self.sources
        self.total_row = total = self.size + len(sources)
        self.stock_rows = [
            [self.size + index, total, *([] if s.twin is None else [self.size + s.twin])]
            for index, s in enumerate(sources)
        ]
        names = dict.fromkeys(group.name for s in sources for group in s.instance.groups)
        rows = {name: total + 1 + place for place, name in enumerate(names)}
        self.group_rows = [
            np.array([rows[g.name] for g in s.instance.groups], dtype=np.int64) for s in sources
        ]
        stock = [math.inf if s.available is None else s.available for s in sources]
        self.ranges = RowRanges(
            np.array([*low, *[0] * (len(sources) + 1 + len(rows))], dtype=np.float64),
            np.array([*high, *stock, *[math.inf] * (1 + len(rows))], dtype=np.float64),
        )
        self.height = len(self.ranges.low)

    def _read_items(self) -> None:
        # A row is removable if any of its items can be taken out of any pattern. Making too much
        # of it is then no obstacle, and the LP need not know its upper end.
        self.removable: NDArray[np.bool_] = np.arange(self.height) < self.size
        self.unserved = np.ones(self.size, dtype=np.bool_)
        self.shares = np.ones(self.size)  # of its roomiest stock's width, that one item takes
        for source in in_time(self.sources):
            grid = source.instance._grid
            np.minimum.at(self.shares, source.rows, grid.items[:, 0] / max(grid.capacity, 1))
            self.removable[source.rows[_needed_as_filler(source.instance)]] = False
            self.unserved[source.rows] = False

    def column(self, source: int, pieces: Iterable[Piece]) -> Column:
        rows, group_rows, costs = self._entries[source]
        cost = self.sources[source].cost
        entries = dict.fromkeys(self.stock_rows[source], 1.0)
        free: dict[int, int] = {}
        compartments: dict[tuple[int, tuple[tuple[int, int], ...]], int] = {}
        for group, repeat, contents in pieces:
            for item, count in contents:
                entries[rows[item]] = entries.get(rows[item], 0.0) + repeat * count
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
        charge(effort.PATTERN + effort.PATTERN_ENTRY * len(entries))
        return Column(source, tuple(ordered), cost, *zip(*sorted(entries.items()), strict=True))

    def output(self, column: Column) -> Output:
        end = bisect.bisect_left(column.rows, self.size)
        return Output(column.source, column.rows[:end], column.amounts[:end])

    def activity(self, repeats: Repeats) -> Floats:
        total, entries = [0.0] * self.height, 0
        for column, times in repeats.items():
            entries += len(column.rows)
            for row, amount in zip(column.rows, column.amounts, strict=True):
                total[row] += times * amount
        charge(effort.SUM + effort.SUM_ENTRY * entries + effort.SUM_ROW * self.height)
        return np.array(total)

    def after(self, ranges: RowRanges, repeats: Repeats) -> RowRanges:
        """What is left of the ranges once these patterns are cut."""
        made = self.activity(repeats)
        return RowRanges(np.maximum(ranges.low - made, 0), np.maximum(ranges.high - made, 0))

    def is_met(self, repeats: Repeats) -> bool:
        made = self.activity(repeats)
        low, high = self.ranges
        return bool(((low <= made) & (made <= high)).all())

    def cost(self, repeats: Repeats) -> float:
        return math.fsum(column.cost * times for column, times in repeats.items())

    def most_times(self, column: Column, ranges: RowRanges) -> float:
        """How often a pattern can be cut before it passes the upper end of a row."""
        high = ranges.high
        times = min(high[row] / n for row, n in zip(column.rows, column.amounts, strict=True))
        return float(np.floor(times))

    def round_up(self, bound: float) -> float:
        """The least cost that a plan can have at or above a bound."""
        if not self.step or not math.isfinite(bound):
            return bound
        return whole_above(bound / self.step) * round(self.step * MICRO) / MICRO

    def dearest_under(self, cutoff: float) -> float:
        """The most that a plan can cost under a cutoff, but for rounding."""
        return self.round_up(cutoff) - self.step


def lowered(bound: float, terms: int) -> float:
    """A sum of so many terms, none negative, less what rounding may have added to it."""
    return bound - rounding_margin(terms, abs(bound)) if math.isfinite(bound) else bound


def whole_above(bound: float, terms: int = 0) -> int:
    """The least whole number that a lower bound allows, which may be such a sum."""
    return math.ceil(lowered(bound, terms) - CLEAR_MARGIN)


def _cost_terms(source: Source) -> list[float]:
    """Numbers of which the cost of every pattern is a sum of whole multiples."""
    terms = [source.cost, *source.instance._grid.costs.tolist()]
    if source.width_cost:
        ends = [end for group in source.instance.groups for end in (group.loss, group.min_width)]
        terms += [*source.item_charges.tolist(), *(source.width_cost * end for end in ends)]
    return terms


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
        abs(m / MICRO - cost) > 4 * math.ulp(cost) or m > 2**53
        for m, cost in zip(micros, costs, strict=True)
    ):
        return 0.0
    return math.gcd(*micros) / MICRO
