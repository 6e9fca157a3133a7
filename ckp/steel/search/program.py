"""A linear or integer program in HiGHS, which stops when the search must."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ckp.base.grid import Floats, Ints
from ckp.planning.lp.highs import library, new_model

# Far below rules.SLACK: rows are scaled to about 1, so a solution's quantities meet their windows.
FEASIBLE = 1e-9
# How far from a whole number a count may be. With less, HiGHS meets numerical trouble.
WHOLE = 1e-8
# HiGHS drops the entries of a matrix that are not above 1e-9.
LEAST_ENTRY = 2e-9
# On more columns, presolve can run far past the time limit.
MOST_PRESOLVED = 300
# HiGHS steps through up to so many values of each integer column without a look at the clock. A
# program with more such steps than the second figure is not solved.
STEPS_A_COLUMN, MOST_STEPS = 1024, 120_000
_HEURISTICS = [
    f"mip_heuristic_run_{name}"
    for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
]


class Program:
    """Minimises. Rows and columns wait in lists until `solve`."""

    def __init__(self, left: Callable[[], float]) -> None:
        self._left = left
        self._highs: Any = new_model(np.empty(0), np.empty(0))
        self._options(threads=1, primal_feasibility_tolerance=FEASIBLE, presolve="off")
        self._waiting: list[tuple[float, float, Ints, Floats, bool]] = []
        self._integer, self._steps = False, 0.0
        self.rows = self.columns = 0
        self.bound = -math.inf
        self.timed_out = self.infeasible = False

    def add_rows(self, low: Floats, high: Floats) -> Ints:
        count, nothing = len(low), np.empty(0, np.int32)
        self._highs.addRows(count, low, high, 0, np.zeros(count, np.int32), nothing, np.empty(0))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def add_column(
        self, cost: float, most: float, rows: Ints, entries: Floats, whole: bool = False
    ) -> int:
        self._waiting.append((cost, most, rows, entries, whole))
        self.columns += 1
        self._steps += whole * min(most, STEPS_A_COLUMN)
        return self.columns - 1

    def set_rows(self, rows: Ints, low: Floats, high: Floats) -> None:
        for row, least, most in zip(rows.tolist(), low.tolist(), high.tolist(), strict=True):
            self._highs.changeRowBounds(row, least, most)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self._flush()
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def start_from(self, values: Floats) -> None:
        """A solution to beat. It is nearly always the best, so all the time goes to the proof."""
        self._flush()
        if self._integer:
            solution = library().HighsSolution()
            solution.col_value = values
            self._highs.setSolution(solution)
            self._options(mip_heuristic_effort=0.0, **dict.fromkeys(_HEURISTICS, False))

    def solve(self, seconds: float) -> bool:
        """True if it was solved to the end. An integer program may have a `bound` even if not."""
        if self._steps > MOST_STEPS:
            return False
        self._flush()
        highs, statuses = self._highs, library().HighsModelStatus
        seconds = max(0, min(seconds, self._left()))
        # An LP's limit is compared with the time of all the model's runs together.
        self._options(time_limit=seconds + (0 if self._integer else highs.getRunTime()))
        if self._integer:
            self._options(presolve="on" if self.columns <= MOST_PRESOLVED else "off")
        highs.run()
        status = highs.getModelStatus()
        self.timed_out = status in (statuses.kTimeLimit, statuses.kInterrupt)
        self.infeasible = status == statuses.kInfeasible
        optimal = bool(status == statuses.kOptimal)
        if not self._integer:
            self.bound = highs.getInfo().objective_function_value if optimal else -math.inf
        else:
            trusted = self.timed_out or optimal
            self.bound = highs.getInfo().mip_dual_bound if trusted else -math.inf
        return optimal

    def values(self) -> Floats | None:
        """The columns' values, if a feasible solution is at hand."""
        feasible = library().SolutionStatus.kSolutionStatusFeasible
        if self._highs.getInfo().primal_solution_status != int(feasible):
            return None
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def _options(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _flush(self) -> None:
        if not self._waiting:
            return
        costs, most, rows, entries, whole = zip(*self._waiting, strict=True)
        count, self._waiting = len(costs), []
        ends = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        self._highs.addCols(
            *(count, np.array(costs, float), np.zeros(count), np.array(most, float)),
            *(int(ends[-1]), ends[:-1], np.concatenate(rows).astype(np.int32)),
            np.concatenate(entries),
        )
        columns = (self.columns - count + np.flatnonzero(whole)).astype(np.int32)
        if len(columns):
            self._highs.changeColsIntegrality(
                len(columns), columns, np.ones(len(columns), np.uint8)
            )
            self._become_integer()

    def _become_integer(self) -> None:
        if self._integer:
            return
        self._integer, left = True, self._left
        self._options(mip_rel_gap=0.0, mip_feasibility_tolerance=WHOLE)
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(left() <= 0))
