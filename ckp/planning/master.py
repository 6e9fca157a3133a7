"""The master LP: one HiGHS model that keeps its basis while columns and ranges change."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ckp.grid import Floats
from ckp.planning.control import Control
from ckp.planning.highs import Matrix, library, new_model
from ckp.planning.problem import Column, Cuts, Ranges

PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
# A run cannot hear Ctrl-C, so a long one is made in slices.
SLICE_SECONDS = 0.2
LARGEST_DEMAND = 2.0**14


class NumericalTrouble(Exception):
    """HiGHS could not solve an LP that always has an optimum."""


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

    def __init__(self, control: Control, columns: Iterable[Column] = ()) -> None:
        self.control = control
        self.problem = control.problem
        self.columns: list[Column] = []
        self.matrix = Matrix.of([])
        self.weight = 1.0
        self.penalty = 20.0
        self._known: set[Column] = set()
        self._open = np.empty(0, dtype=np.bool_)
        self._scale = 1.0
        self._height = height = len(self.problem.ranges.low)
        self._ranges = Ranges(np.zeros(height), np.full(height, math.inf))
        self._highs = new_model(*self._ranges)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-10)
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self._strategy = DUAL_SIMPLEX
        each = np.arange(height, dtype=np.int32)
        artificials = Matrix(each, each, np.ones(height), np.full(height, self.penalty))
        artificials.add_to(self._highs, artificials.costs, np.full(height, math.inf))
        self.add(columns)

    @property
    def closed(self) -> int:
        """How many columns only slow the LP down."""
        return int((~self._open).sum())

    def add(self, columns: Iterable[Column]) -> int:
        """Add the columns that are new. Returns how many there were."""
        new = [column for column in dict.fromkeys(columns) if column not in self._known]
        if new:
            matrix = Matrix.of(new)
            costs = matrix.costs * (self.weight / self.problem.unit)
            matrix.add_to(self._highs, costs, np.full(len(new), math.inf))
            self._known.update(new)
            self.columns += new
            self.matrix = self.matrix.joined(matrix)
            self._open = np.concatenate([self._open, np.ones(len(new), dtype=np.bool_)])
        return len(new)

    def restrict(self, ranges: Ranges, most: Floats) -> None:
        """Set the rows' ranges, and close the columns with an entry above the one in `most`."""
        self._scale = 2.0 ** max(math.frexp(ranges.low.max() / LARGEST_DEMAND)[1], 0)
        low, high = ranges.low / self._scale, ranges.high / self._scale
        for row in np.flatnonzero((low != self._ranges.low) | (high != self._ranges.high)).tolist():
            self._highs.changeRowBounds(row, low[row], high[row])
        self._ranges = Ranges(low, high)
        if self.columns:
            wanted = self.matrix.within(most)
            changed = np.flatnonzero(wanted != self._open).astype(np.int32)
            upper = np.where(wanted[changed], math.inf, 0.0)
            self._highs.changeColsBounds(
                len(changed), changed + self._height, np.zeros(len(changed)), upper
            )
            self._open = wanted
        self._use(DUAL_SIMPLEX)

    def reweigh(self, weight: float, penalty: float) -> None:
        """Scale the patterns' costs, and price the artificial columns. Weight 0 is phase one."""
        self.weight, self.penalty = weight, penalty
        costs = np.concatenate(
            [np.full(self._height, penalty), self.matrix.costs * (weight / self.problem.unit)]
        )
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self) -> Optimum:
        status = library().HighsModelStatus
        highs, retried, seconds = self._highs, False, SLICE_SECONDS
        while True:
            # The limit is compared with the time of all the model's runs together.
            highs.setOptionValue(
                "time_limit", highs.getRunTime() + min(seconds, self.control.left())
            )
            highs.run()
            if highs.getModelStatus() == status.kOptimal:
                break
            if highs.getModelStatus() == status.kTimeLimit:
                seconds *= 1.1
            elif retried:
                raise NumericalTrouble(highs.modelStatusToString(highs.getModelStatus()))
            else:
                retried = True
                highs.clearSolver()
                self._use(DUAL_SIMPLEX + PRIMAL_SIMPLEX - self._strategy)
        self._use(PRIMAL_SIMPLEX)  # new columns leave the basis primal feasible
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

    def _use(self, strategy: int) -> None:
        if strategy != self._strategy:
            self._strategy = strategy
            self._highs.setOptionValue("simplex_strategy", strategy)
