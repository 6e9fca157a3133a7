"""The master LP: one HiGHS model that keeps its basis while columns and ranges change."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.control import Control
from ckp.planning.lp.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, Matrix, new_lp, solve_lp
from ckp.planning.problem import Column, Cuts, CuttingProblem, RowRanges

LARGEST_RANGE = 2.0**14


class Optimum(NamedTuple):
    value: float
    duals: Floats
    times: Floats  # of each column
    short: bool  # some row is met only by its artificial column


class Master:
    """Each row has an artificial column at a high price, so the LP is always feasible.

    HiGHS sees costs in units of the dearest stock, and very large ranges divided by a power of
    two, because its tolerances are absolute.
    """

    def __init__(
        self, control: Control, problem: CuttingProblem, columns: Iterable[Column] = ()
    ) -> None:
        self.control = control
        self.problem = problem
        self.columns: list[Column] = []
        self.matrix = Matrix.of([])
        self.weight = 1.0
        self.penalty = 20.0
        self._places: dict[Column, int] = {}
        self._open = np.empty(0, dtype=np.bool_)
        self._scale = 1.0
        self._height = height = len(self.problem.ranges.low)
        self._ranges = RowRanges(np.zeros(height), np.full(height, math.inf))
        self._highs = new_lp(*self._ranges, self.penalty)
        self.add(columns)

    @property
    def closed(self) -> int:
        """How many columns only slow the LP down."""
        return int((~self._open).sum())

    def add(self, columns: Iterable[Column]) -> int:
        """Add the columns that are new. Returns how many there were."""
        new = [column for column in dict.fromkeys(columns) if column not in self._places]
        if new:
            matrix = Matrix.of(new)
            costs = matrix.costs * (self.weight / self.problem.unit)
            matrix.add_to(self._highs, costs, np.full(len(new), math.inf))
            self._places.update(zip(new, itertools.count(len(self.columns))))
            self.columns += new
            self.matrix = self.matrix.joined(matrix)
            self._open = np.concatenate([self._open, np.ones(len(new), dtype=np.bool_)])
        return len(new)

    def restrict(self, ranges: RowRanges, most: Floats, barred: Iterable[Column] = ()) -> None:
        """Set the rows' ranges. Close the barred columns and those with an entry above `most`."""
        self._scale = 2.0 ** max(math.frexp(ranges.low.max() / LARGEST_RANGE)[1], 0)
        low, high = ranges.low / self._scale, ranges.high / self._scale
        for row in np.flatnonzero((low != self._ranges.low) | (high != self._ranges.high)).tolist():
            self._highs.changeRowBounds(row, low[row], high[row])
        self._ranges = RowRanges(low, high)
        if self.columns:
            wanted = self.matrix.within(most)
            wanted[[self._places[column] for column in barred if column in self._places]] = False
            changed = np.flatnonzero(wanted != self._open).astype(np.int32)
            upper = np.where(wanted[changed], math.inf, 0.0)
            self._highs.changeColsBounds(
                len(changed), changed + self._height, np.zeros(len(changed)), upper
            )
            self._open = wanted
        self._highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)

    def reweigh(self, weight: float, penalty: float) -> None:
        """Scale the patterns' costs, and price the artificial columns. Weight 0 is phase one."""
        self.weight, self.penalty = weight, penalty
        costs = np.concatenate(
            [np.full(self._height, penalty), self.matrix.costs * (weight / self.problem.unit)]
        )
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self) -> Optimum:
        highs = self._highs
        solve_lp(highs, self.control)
        highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)  # new columns keep it feasible
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        return Optimum(
            highs.getObjectiveValue() * self.problem.unit * self._scale,
            np.array(solution.row_dual) * self.problem.unit,
            values[self._height :] * self._scale,
            bool(values[: self._height].max() > 1e-8),
        )

    def cuts(self, optimum: Optimum) -> Cuts:
        used = np.flatnonzero(optimum.times > 1e-9).tolist()
        return {self.columns[j]: float(optimum.times[j]) for j in used}
