"""Two LPs of a job whose patterns have no limits, and whose sizes are rounded to cells.

One dynamic program prices them exactly, so they converge where the job's own LP would take
minutes. With sizes rounded down, the LP's bound holds for the job, and its patterns are only
counts. With sizes rounded up, it bounds nothing, but its patterns fit.
"""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ckp.base.grid import FREE, Floats, Ints
from ckp.base.work import charge
from ckp.kernels.guillotine.unbounded import UnboundedSheet
from ckp.kernels.support.clock import Clock
from ckp.planning.lp.column_generation import ColumnGeneration, Relaxation, StoppingRule
from ckp.planning.lp.master import Master
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.problem import Column, CuttingProblem, RowRanges
from ckp.planning.state import SearchState
from ckp.planning.stock import Contents, OutOfBudget, Patterns, PricingProblem, StockPricer, Summary
from ckp.rectangles import effort
from ckp.rectangles.stock import SheetStock
from ckp.rectangles.strips import best_strips
from ckp.rectangles.tree import panel_code

Counts = tuple[Contents, Contents]  # of the items, and of each group's compartments
Rectangles = list[tuple[int, int, int, int | None, Any]]  # as the kernel gives them

# The cells along a side: at first, and at the most.
FIRST_CELLS, MOST_CELLS = 100, 4096
# The LP at one size of cell ends within this share of the job's gap, but is never more exact.
ACCURACY, LEAST_GAP = 0.05, 1e-7
# Patterns of free items that a call gives.
MOST_PATTERNS = 5


@dataclass(frozen=True, eq=False)
class _UnboundedStock(SheetStock):
    demands: Ints = dataclasses.field(kw_only=True)
    upward: bool = dataclasses.field(kw_only=True)

    def pricer(self) -> "_TablePricer":
        return _TablePricer(self)

    def summary(self, layout: Any) -> Summary:
        if self.upward:
            return super().summary(layout)
        items, groups = map(dict, layout)
        cost = self.cost + sum(n * self.item_charges.item(item) for item, n in items.items())
        cost += sum(n * self.group_charges.item(group) for group, n in groups.items())
        return Summary(layout, cost, items, groups)


class _TablePricer(StockPricer):
    def __init__(self, stock: _UnboundedStock) -> None:
        self._stock, self._clock, self._groups = stock, Clock(), stock.item_groups
        self._sheet = UnboundedSheet(stock.grid, self._clock, stock.upward)
        # With fewer cells, the kernel would leave the smallest items out of its tables.
        longest = max(stock.grid.frame[:2])
        fewest = longest // stock.grid.items[:, :2].min(initial=longest) // 2
        self.cells, self.exact = max(FIRST_CELLS, int(fewest)), True
        self._by_strips = stock.grid.frame.stages == 2 and not (stock.names or stock.upward)

    def price(self, problem: PricingProblem, threshold: float, count: int) -> Patterns:
        """Return the best pattern, the best of each other group, and some of other free items."""
        limits = np.minimum(problem.limits, self._stock.demands)
        found = [self._solve(problem, limits)]
        bound, (_, used), _ = found[0]
        self.exact &= self._by_strips or self._sheet.exact
        for group in np.unique(self._groups[limits > 0]).tolist() * (bound > threshold):
            own = limits * (self._groups == group)
            if group != FREE and [group] != [each for each, _ in used]:
                found.append(self._solve(problem, own))
            while group == FREE and len(found) < min(count, MOST_PATTERNS):
                if found[-1][0] <= max(threshold, 0):
                    break
                own[[item for item, _ in found[-1][1][0]]] = 0
                found.append(self._solve(problem, own))
        if not self._stock.upward:
            return Patterns([counts for _, counts, _ in found], bound, bound)
        trees = (_tree(rectangles) for *_, rectangles in found)
        return Patterns([*filter(self._stock.trees.fits, trees)], bound, bound)

    def _solve(self, problem: PricingProblem, limits: Ints) -> tuple[float, Counts, Rectangles]:
        if self._by_strips:
            value, counts = best_strips(self._stock.grid, problem.values, limits)
            return value, (tuple(sorted(counts.items())), ()), []
        # Under a negative cost, the kernel may give a grouped item without its compartment.
        costs = np.maximum(problem.costs, 0) if self._stock.upward else problem.costs
        self._clock.start(problem.budget.seconds, problem.budget.work)
        found = self._sheet.solve(problem.values, limits, costs, self.cells)
        charge(effort.TABLE_CALL + self._clock.work)
        if self._clock.error:
            raise self._clock.error
        if found is None:
            raise OutOfBudget
        return found[0], self._counts(found[1]), found[1]

    def _counts(self, rectangles: Rectangles) -> Counts:
        items, groups, copies = Counter[int](), Counter[int](), [(1, False)]
        for parent, _, times, code, _ in rectangles[1:]:
            times, inside = times * copies[parent][0], copies[parent][1]
            copies.append((times, inside or code is not None))
            if code is not None and code < 0:
                groups[panel_code(code)] += times
            elif code is not None:
                items[code] += times
                if not inside and (group := self._groups.item(code)) != FREE:
                    groups[group] += times
        return tuple(sorted(items.items())), tuple(sorted(groups.items()))


def _tree(rectangles: Rectangles) -> bytes:
    """Return a tree of joins, whose joins have no size."""
    children: list[list[tuple[int, list[int]]]] = [[] for _ in rectangles]
    nodes: list[int] = []
    for place, (parent, axis, copies, code, sides) in reversed(list(enumerate(rectangles))):
        nodes = [] if code is None else [code, *sides]
        for left, (along, child) in enumerate(children[place], 1 - len(children[place])):
            nodes += [~along, 0, 0] * (left < 0) + child
        children[parent] += [(axis, nodes)] * copies
    return np.array(nodes, np.int64).tobytes()


class UnboundedLP:
    """One of the two LPs. It has the job's rows, with no upper end on any demand."""

    def __init__(self, state: SearchState, upward: bool) -> None:
        problem, low = state.problem, state.problem.ranges.low[: state.problem.size]
        kinds = [
            _UnboundedStock(
                **{field.name: getattr(each, field.name) for field in dataclasses.fields(each)},
                demands=low[each.rows].astype(np.int64),
                upward=upward,
            )
            if isinstance(each, SheetStock)
            else each
            for each in problem.stock_types
        ]
        own = CuttingProblem(kinds, low.tolist(), [math.inf] * problem.size)
        own.removable[:] = False  # so that no pattern is held to the demand
        self._lp = ColumnGeneration(PatternPricer(state, own), Master(state, own))
        self._tables = [each for each in self._lp.pricer.pricers if isinstance(each, _TablePricer)]
        self._upward, self._solved = upward, set[bytes]()
        self._centres: dict[bytes, Floats] = {}
        self._is_finest = False

    def can_gain(self, ranges: RowRanges) -> bool:
        """Return whether `advance` has anything left to do for these counters."""
        usable = bool(self._tables) and all(each.cells <= MOST_CELLS for each in self._tables)
        return usable and not (self._is_finest and _key(ranges) in self._solved)

    def advance(
        self, ranges: RowRanges, duals: Floats, known: Iterable[Column], work: float
    ) -> Relaxation:
        """Go on for about so much work. Once an LP is solved, it is solved with finer cells.

        It starts from the `duals`, and from the job's own `known` patterns.
        """
        state, own, key = self._lp.state, self._lp.problem, _key(ranges)
        if key in self._solved:
            self._refine()
        if not self._lp.master.columns:
            self._lp.master.add(known)
        high = np.append(own.ranges.high[: own.size], ranges.high[own.size :])
        open_share = 1 - state.bound / state.cost if 0 < state.cost < math.inf else 1
        cutoff, gap = math.inf if self._upward else state.cutoff, ACCURACY * open_share
        until = StoppingRule(cutoff, work=work, gap=max(gap, LEAST_GAP), rounded=not self._upward)
        centre = self._centres.get(key, duals)
        relaxed = self._lp.relax(Subproblem(RowRanges(ranges.low, high)), centre, until)
        self._centres[key] = relaxed.duals
        if not relaxed.paused:
            self._solved.add(key)
            self._is_finest = all(each.exact or each.cells == MOST_CELLS for each in self._tables)
        return relaxed

    def _refine(self) -> None:
        self._solved.clear()
        for each in self._tables:
            each.cells, each.exact = min(2 * each.cells, MOST_CELLS), True
        if not self._upward:  # whose patterns may no longer fit
            self._lp = ColumnGeneration(self._lp.pricer, Master(self._lp.state, self._lp.problem))


def _key(ranges: RowRanges) -> bytes:
    return ranges.low.tobytes() + ranges.high.tobytes()
