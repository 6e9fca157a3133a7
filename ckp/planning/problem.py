"""What the planner solves: patterns from several stock types that add up to a range on every row.

The first rows are the demands. The rest are counters, which start free and are there to branch
on: the pieces cut from each stock type, the pieces in all, and the compartments of each group.
"""

import bisect
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.fields import MICRO
from ckp.base.grid import FREE, Floats, Ints
from ckp.base.work import charge
from ckp.kernels.support.rounding import rounding_margin
from ckp.planning import effort
from ckp.planning.deadline import in_time
from ckp.planning.stock import Layout, StockType
from ckp.planning.tolerances import CLEAR_MARGIN, WHOLE


class Column(NamedTuple):
    """A pattern, with its cost and its entries in the rows."""

    stock: int
    layout: Layout
    cost: float
    rows: tuple[int, ...]
    amounts: tuple[float, ...]

    def reduced_cost(self, duals: Floats) -> float:
        entries = zip(self.rows, self.amounts, strict=True)
        return float(self.cost - sum(duals[row] * amount for row, amount in entries))


class Output(NamedTuple):
    """What a pattern makes, however it is arranged in compartments."""

    stock: int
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
        self, stock_types: Sequence[StockType], low: Sequence[float], high: Sequence[float]
    ) -> None:
        charge(
            sum(effort.STOCK_TYPE + effort.STOCK_ITEM * len(stock.rows) for stock in stock_types)
        )
        self.stock_types = stock_types
        self.size = len(low)
        self._lay_out_counters(low, high)
        self._read_items()
        costs = list({cost for stock in in_time(stock_types) for cost in stock.cost_terms()})
        self.step = _common_step(costs)  # of which every plan's cost is a multiple
        self.unit = max(costs, default=0.0) or 1.0
        self.is_underpriced = any(stock.is_underpriced for stock in stock_types)
        self.takes_rules = all(stock.takes_rules for stock in stock_types)
        # If no piece of stock can be left out of a plan, each is needed by some row.
        self.most_stock = float(self.ranges.low[: self.size].sum())
        self._row_lists = [
            (stock.rows.tolist(), rows.tolist())
            for stock, rows in zip(stock_types, self.group_rows, strict=True)
        ]

    def _lay_out_counters(self, low: Sequence[float], high: Sequence[float]) -> None:
        stock_types = self.stock_types
        self.total_row = total = self.size + len(stock_types)
        self.stock_rows = [
            [
                self.size + index,
                total,
                *([] if s.counted_with is None else [self.size + s.counted_with]),
            ]
            for index, s in enumerate(stock_types)
        ]
        names = dict.fromkeys(name for s in stock_types for name in s.group_names)
        rows = {name: total + 1 + place for place, name in enumerate(names)}
        self.group_rows = [
            np.array([rows[name] for name in s.group_names], dtype=np.int64) for s in stock_types
        ]
        available = [math.inf if s.available is None else s.available for s in stock_types]
        self.ranges = RowRanges(
            np.array([*low, *[0] * (len(stock_types) + 1 + len(rows))], dtype=np.float64),
            np.array([*high, *available, *[math.inf] * (1 + len(rows))], dtype=np.float64),
        )
        self.height = len(self.ranges.low)

    def _read_items(self) -> None:
        # A row is removable if any of its items can be taken out of any pattern. Making too much
        # of it is then no obstacle, and the LP need not know its upper end.
        self.removable: NDArray[np.bool_] = np.arange(self.height) < self.size
        self.unserved = np.ones(self.size, dtype=np.bool_)
        self.shares = np.ones(self.size)  # of its roomiest stock, that one item takes
        charges = np.full(self.height, math.inf)
        for stock, group_rows in in_time(zip(self.stock_types, self.group_rows, strict=True)):
            np.minimum.at(charges, group_rows, stock.group_charges)
            np.minimum.at(self.shares, stock.rows, stock.shares)
            self.removable[stock.rows[stock.fillers]] = False
            self.unserved[stock.rows] = False
        # For the row of each group, the least that one of its compartments costs.
        self.least_charges = np.where(np.isinf(charges), 0, charges)

    def lower_demands(self, amounts: Ints) -> None:
        """Ask for so much less of each row. No search may have begun."""
        self.ranges.low[: self.size] -= amounts
        self.most_stock = float(self.ranges.low[: self.size].sum())

    def column(self, stock: int, layout: Layout) -> Column:
        layout, cost, items, compartments = self.stock_types[stock].summary(layout)
        rows, group_rows = self._row_lists[stock]
        entries = [(row, 1.0) for row in self.stock_rows[stock]]
        entries += [(rows[item], float(count)) for item, count in items.items()]
        entries += [(group_rows[group], float(count)) for group, count in compartments.items()]
        charge(effort.PATTERN + effort.PATTERN_ENTRY * len(entries))
        return Column(stock, layout, cost, *zip(*sorted(entries), strict=True))

    def has_items(self, column: Column) -> bool:
        return column.rows[0] < self.size

    def group_counters(self, stock: int) -> Ints:
        """Return the row of each item's group, or FREE."""
        return np.append(self.group_rows[stock], FREE)[self.stock_types[stock].item_groups]

    def output(self, column: Column) -> Output:
        end = bisect.bisect_left(column.rows, self.size)
        return Output(column.stock, column.rows[:end], column.amounts[:end])

    def activity(self, repeats: Repeats) -> Floats:
        total, entries = [0.0] * self.height, 0
        for column, times in repeats.items():
            entries += len(column.rows)
            for row, amount in zip(column.rows, column.amounts, strict=True):
                total[row] += times * amount
        charge(effort.SUM + effort.SUM_ENTRY * entries + effort.SUM_ROW * self.height)
        return np.array(total)

    def after(self, ranges: RowRanges, repeats: Repeats) -> RowRanges:
        """Return what is left of the ranges once these patterns are cut."""
        made = self.activity(repeats)
        return RowRanges(np.maximum(ranges.low - made, 0), np.maximum(ranges.high - made, 0))

    def is_met(self, repeats: Repeats) -> bool:
        made = self.activity(repeats)
        low, high = self.ranges
        return bool(((low <= made) & (made <= high)).all())

    def cost(self, repeats: Repeats) -> float:
        return math.fsum(column.cost * times for column, times in repeats.items())

    def cost_margin(self, cost: float) -> float:
        """Return more than two sums of costs differ by, if they are equal on paper."""
        return rounding_margin(2 * self.height, cost)

    def most_times(self, column: Column, ranges: RowRanges) -> float:
        """Return how often a pattern can be cut before it passes the upper end of a row."""
        high = ranges.high
        times = min(high[row] / n for row, n in zip(column.rows, column.amounts, strict=True))
        return float(np.floor(times))

    def round_up(self, bound: float) -> float:
        """Return the least cost that a plan can have at or above a bound."""
        if not self.step or not math.isfinite(bound):
            return bound
        return whole_above(bound / self.step) * round(self.step * MICRO) / MICRO

    def dearest_under(self, cutoff: float) -> float:
        """Return the most that a plan can cost under a cutoff, but for rounding."""
        return self.round_up(cutoff) - self.step


def lowered(bound: float, terms: int) -> float:
    """Return a sum of so many terms, none negative, less what rounding may have added to it."""
    return bound - rounding_margin(terms, abs(bound)) if math.isfinite(bound) else bound


def whole_above(bound: float, terms: int = 0) -> int:
    """Return the least whole number at or above a bound, which is a sum of so many `terms`."""
    return math.ceil(lowered(bound, terms) - CLEAR_MARGIN)


def size_duals(problem: CuttingProblem) -> Floats:
    """Return duals from the items' sizes alone, under which no reduced cost is negative."""
    duals = np.full(problem.height, math.inf)
    for stock in problem.stock_types:
        np.minimum.at(duals, stock.rows, stock.item_costs())
    duals[np.isinf(duals)] = 0
    return duals


def _common_step(costs: Sequence[float]) -> float:
    """Return the largest number that divides every cost, or 0 if they are not short decimals."""
    micros = [round(cost * MICRO) for cost in costs]
    if any(
        abs(m / MICRO - cost) > 4 * math.ulp(cost) or m > 2**53
        for m, cost in zip(micros, costs, strict=True)
    ):
        return 0.0
    return math.gcd(*micros) / MICRO
