"""The master LP of column generation.

A pattern p costs c[p], and has the entry a[r, p] in row r: its count of an item, 1 for its stock,
or its compartments of a group. With x[p] repeats of each pattern, the LP is

    minimise  sum of c[p] x[p]
    such that low[r] <= sum of a[r, p] x[p] <= high[r]    for each row r, with the dual y[r]
              x >= 0.

A dual is positive only where its row is at its lower end, and negative only at its upper end. The
patterns are too many to list, so the LP holds a few, and takes in those whose reduced cost
c[p] - sum of y[r] a[r, p] is negative. The pricing problem finds the lowest for one type of stock:

    maximise  the items' duals, less each compartment's cost net of its group's dual,
    over the patterns that the stock's geometry allows.

That is a compartmentalized knapsack, and the only place where sizes matter. A subset-row cut is a
further row, whose dual the pricer takes as a penalty.

The LP is one HiGHS model, which keeps its basis while columns, cuts and ranges change.
"""

import math
from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.grid import Floats, Ints
from ckp.mip.model import Entries, Model, Tolerances
from ckp.planning.lp.matrix import Matrix
from ckp.planning.lp.subproblem import Presolved
from ckp.planning.lp.subset_rows import NO_CUTS, most_pairs, pairs_held
from ckp.planning.problem import Column, CuttingProblem, Repeats, RowRanges
from ckp.planning.state import SearchState
from ckp.planning.tolerances import (
    CLEAR_MARGIN,
    DUAL_FEASIBILITY,
    LEAST_SHORTFALL,
    PRIMAL_FEASIBILITY,
)

LARGEST_RANGE = 2.0**14
# Idle columns are dropped once there are this many, and so many more for each row.
COLUMNS_HELD = 100
COLUMNS_HELD_A_ROW = 4


class Optimum(NamedTuple):
    value: float
    duals: Floats  # of the problem's rows, and then of the cuts
    times: Floats  # of each column
    short: bool  # some row is met only by its artificial column


class Master:
    """The LP over the known patterns.

    Each row has an artificial column at a high price, so the LP is always feasible. HiGHS sees
    costs in units of the dearest stock, and very large ranges divided by a power of two, because
    its tolerances are absolute.
    """

    def __init__(
        self, state: SearchState, problem: CuttingProblem, columns: Iterable[Column] = ()
    ) -> None:
        self.state = state
        self.problem = problem
        self.columns: list[Column] = []
        self.matrix = Matrix.of([])  # without the cuts
        self.cuts = NO_CUTS
        self.weight = 1.0
        self.penalty = 20.0
        self._known: set[Column] = set()
        self._upper = np.empty(0)  # of each column
        self._idleness = np.empty(0)  # its reduced cost, averaged over the last solves
        self._cut_idleness = np.empty(0)  # for how many solves each cut has been slack
        self._room = COLUMNS_HELD + COLUMNS_HELD_A_ROW * problem.size
        self._scale = 1.0
        self._ranges = RowRanges(np.zeros(problem.height), np.full(problem.height, math.inf))
        self._lp = Model(Tolerances(PRIMAL_FEASIBILITY, DUAL_FEASIBILITY))
        rows, ones = self._lp.add_rows(*self._ranges), np.ones(problem.height)
        self._lp.add_columns(self.penalty * ones, math.inf * ones, Entries(rows, rows, ones))
        self.add(columns)

    @property
    def closed(self) -> int:
        """How many columns the subproblem holds at 0."""
        return int((self._upper == 0).sum())

    def add(self, columns: Iterable[Column]) -> int:
        """Add the columns that are new. Returns how many there were."""
        new = [column for column in dict.fromkeys(columns) if column not in self._known]
        if new:
            matrix, upper = Matrix.of(new), np.full(len(new), math.inf)
            costs = matrix.costs * (self.weight / self.problem.unit)
            self._lp.add_columns(costs, upper, self.with_cuts(matrix).entries)
            self._known.update(new)
            self.columns += new
            self.matrix = self.matrix.joined(matrix)
            self._upper = np.concatenate([self._upper, upper])
            self._idleness = np.concatenate([self._idleness, np.zeros(len(new))])
        return len(new)

    def with_cuts(self, matrix: Matrix) -> Matrix:
        if not len(self.cuts):
            return matrix
        return matrix.stacked(pairs_held(matrix, self.cuts), self.problem.height)

    def add_cuts(self, cuts: Ints) -> None:
        """Add subset-row cuts, which hold from the next `restrict` on."""
        table, free = pairs_held(self.matrix, cuts), np.full(len(cuts), math.inf)
        owners, columns = np.nonzero(table)
        starts = np.searchsorted(owners, np.arange(len(cuts)))
        entries = Entries(starts, columns + self.problem.height, table[owners, columns])
        self._lp.add_rows(-free, free, entries)
        self.cuts = np.vstack([self.cuts, cuts])
        self._cut_idleness = np.concatenate([self._cut_idleness, np.zeros(len(cuts))])
        self._ranges = RowRanges(*map(np.append, self._ranges, (-free, free)))

    def drop_cuts(self, idle_for: int) -> None:
        """Drop the cuts that have been slack in so many solves running."""
        if (idle := self._cut_idleness >= idle_for).any():
            rows = np.flatnonzero(idle) + self.problem.height
            self._lp.delete_rows(rows)
            self.cuts, self._cut_idleness = self.cuts[~idle], self._cut_idleness[~idle]
            self._ranges = RowRanges(*(np.delete(ends, rows) for ends in self._ranges))

    def ranges(self, presolved: Presolved) -> RowRanges:
        """Return the ranges of the problem's rows, and then of the cuts."""
        if not len(self.cuts):
            return presolved.ranges
        return RowRanges(
            np.append(presolved.ranges.low, np.zeros(len(self.cuts))),
            np.append(presolved.ranges.high, most_pairs(presolved.made, self.cuts)),
        )

    def restrict(self, presolved: Presolved) -> None:
        """Set the rows' ranges, and close the columns that the subproblem does not allow."""
        self._scale = 2.0 ** max(math.frexp(presolved.ranges.low.max() / LARGEST_RANGE)[1], 0)
        low, high = (ends / self._scale for ends in self.ranges(presolved))
        low[self.problem.height :] = -math.inf
        rows = np.flatnonzero((low != self._ranges.low) | (high != self._ranges.high))
        self._lp.set_ranges(rows, low[rows], high[rows])
        self._ranges = RowRanges(low, high)
        self.add(column for column, most in presolved.subproblem.caps if most)
        if self.columns:
            upper = self._most_repeats(presolved) / self._scale
            changed = np.flatnonzero(upper != self._upper)
            self._lp.set_most(changed + self.problem.height, upper[changed])
            self._upper = upper
        self._lp.use_primal_simplex(False)

    def _most_repeats(self, presolved: Presolved) -> Floats:
        rules, upper = presolved.subproblem, np.full(len(self.columns), math.inf)
        if caps := dict(rules.caps):
            outputs = set(map(self.problem.output, caps))
            rows = np.array([column.rows[0] for column in caps])
            for j in np.flatnonzero(np.isin(self.matrix.rows[self.matrix.starts], rows)).tolist():
                if self.problem.output(self.columns[j]) in outputs:
                    upper[j] = caps.get(self.columns[j], 0)
        upper[~allowed_in(self.matrix, presolved)] = 0
        return upper

    def reweigh(self, weight: float, penalty: float) -> None:
        """Scale the patterns' costs, and price the artificial columns. Weight 0 is phase one."""
        self.weight, self.penalty = weight, penalty
        patterns = self.matrix.costs * (weight / self.problem.unit)
        costs = np.concatenate([np.full(self.problem.height, penalty), patterns])
        self._lp.set_costs(np.arange(len(costs)), costs)

    def solve(self) -> Optimum:
        height, unit, solution = self.problem.height, self.problem.unit, None
        while solution is None:
            self.state.left()
            solution = self._lp.advance(self.state.budget)
        self._lp.use_primal_simplex(True)  # new columns keep it feasible
        value, values, duals = solution
        times = values[height:] * self._scale
        self._idleness = np.where(times > 0, 0, self._idleness + 1)
        self._cut_idleness = np.where(duals[height:] < 0, 0, self._cut_idleness + 1)
        if len(self.columns) > self._room:
            times = times[self._drop_idle(self._lp.reduced_costs()[height:])]
        short = bool(values[:height].max() > LEAST_SHORTFALL)
        return Optimum(value * unit * self._scale, duals * unit, times, short)

    def _drop_idle(self, reduced_costs: Floats) -> NDArray[np.bool_]:
        """Drop the third of the columns that has been of least use. Returns which are kept.

        Those with a reduced cost are not basic, so the basis stays. The room grows a little each
        time, so the same columns cannot come and go for ever.
        """
        score = self._idleness * np.where(self._upper > 0, np.abs(reduced_costs), 0.02)
        capped = (self._upper > 0) & (self._upper < math.inf)
        score[capped | (np.abs(reduced_costs) < CLEAR_MARGIN)] = 0
        kept: NDArray[np.bool_] = score <= np.quantile(score, 2 / 3)
        self._lp.delete_columns(np.flatnonzero(~kept) + self.problem.height)
        self._known.difference_update(compress(self.columns, ~kept))
        self.columns, self.matrix = list(compress(self.columns, kept)), self.matrix.only(kept)
        self._upper, self._idleness = self._upper[kept], self._idleness[kept]
        self._room = max(self._room + 5, len(self.columns) * 5 // 4)
        return kept

    def plan(self, optimum: Optimum) -> Repeats:
        """Return the fractional plan of the last solve."""
        used = np.flatnonzero(optimum.times > PRIMAL_FEASIBILITY).tolist()
        return {self.columns[j]: float(optimum.times[j]) for j in used}


def allowed_in(matrix: Matrix, presolved: Presolved) -> NDArray[np.bool_]:
    """Return which columns keep to a subproblem's limits and its rules on pairs."""
    rules, allowed = presolved.subproblem, matrix.within(presolved.most)
    if rules.apart or rules.together:
        held = (matrix.dense(np.array(rules.apart + rules.together)) > 0).sum(axis=1)
        apart, together = held[: len(rules.apart)], held[len(rules.apart) :]
        allowed &= ~((apart == 2).any(axis=0) | (together == 1).any(axis=0))
    return allowed
