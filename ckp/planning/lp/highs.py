"""Loading HiGHS, handing it patterns, and solving LPs with it."""

import itertools
import math
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.errors import DependencyError
from ckp.base.grid import Floats, Ints
from ckp.planning.problem import Column
from ckp.planning.state import SearchState
from ckp.planning.tolerances import DUAL_FEASIBILITY, PRIMAL_FEASIBILITY

PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
SLICE_SECONDS = 0.3


class NumericalTrouble(Exception):
    """HiGHS could not solve an LP that always has an optimum."""


def library() -> ModuleType:
    try:
        import highspy
    except ImportError as error:
        advice = "Install it with: pip install highspy"
        if "ortools" in sys.modules:
            advice = (
                "OR-Tools is loaded in this process, and its own copy of HiGHS clashes with "
                "highspy's. Make plans in a process that does not import OR-Tools"
            )
        raise DependencyError(
            f"plans need highspy, which failed to load ({error}). {advice}"
        ) from error
    return highspy


def release_scheduler() -> None:
    """Drop this thread's pool of HiGHS workers, which the next run makes anew.

    HiGHS refuses a run whose `threads` differs from the pool's, so ours must neither meet the
    caller's pool nor be left to it. On Windows, a thread that ends with a pool may hang.
    """
    if highspy := sys.modules.get("highspy"):
        highspy.Highs.resetGlobalScheduler(False)


def new_model(low: Floats, high: Floats) -> Any:
    """A silent solver on one thread, with these rows and no columns."""
    highs = library().Highs()
    release_scheduler()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    nothing = np.empty(0, dtype=np.int32)
    highs.addRows(len(low), low, high, 0, np.zeros(len(low), np.int32), nothing, np.empty(0))
    return highs


def new_lp(low: Floats, high: Floats, penalty: float) -> Any:
    """An LP that is always feasible: each row starts with an artificial column at this price."""
    highs = new_model(low, high)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("dual_feasibility_tolerance", DUAL_FEASIBILITY)
    highs.setOptionValue("primal_feasibility_tolerance", PRIMAL_FEASIBILITY)
    each = np.arange(len(low), dtype=np.int32)
    artificials = Matrix(each, each, np.ones(len(low)), np.full(len(low), penalty))
    artificials.add_to(highs, artificials.costs, np.full(len(low), math.inf))
    return highs


def solve_lp(highs: Any, state: SearchState) -> None:
    """Solve to optimality. A run cannot hear Ctrl-C, so a long one is made in slices."""
    status, retried = library().HighsModelStatus, False
    while True:
        # The limit is compared with the time of all the model's runs together.
        highs.setOptionValue("time_limit", highs.getRunTime() + min(SLICE_SECONDS, state.left()))
        highs.run()
        if highs.getModelStatus() == status.kOptimal:
            return
        if highs.getModelStatus() != status.kTimeLimit:
            if retried:
                raise NumericalTrouble(highs.modelStatusToString(highs.getModelStatus()))
            retried = True
            release_scheduler()
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)


class Matrix(NamedTuple):
    """Columns in compressed form. None is empty, and `starts` has no entry past the last."""

    starts: NDArray[np.int32]
    rows: NDArray[np.int32]
    amounts: Floats
    costs: Floats

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "Matrix":
        flat = itertools.chain.from_iterable
        starts = itertools.accumulate((len(c.rows) for c in columns), initial=0)
        return cls(
            np.fromiter(starts, np.int32, len(columns)),
            np.fromiter(flat(c.rows for c in columns), np.int32),
            np.fromiter(flat(c.amounts for c in columns), np.float64),
            np.fromiter((c.cost for c in columns), np.float64),
        )

    def joined(self, other: "Matrix") -> "Matrix":
        return Matrix(
            np.concatenate([self.starts, other.starts + np.int32(len(self.rows))]),
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.amounts, other.amounts]),
            np.concatenate([self.costs, other.costs]),
        )

    def only(self, kept: NDArray[np.bool_]) -> "Matrix":
        lengths = np.diff(self.starts, append=len(self.rows))
        entries = np.repeat(kept, lengths)
        starts = (np.cumsum(lengths[kept]) - lengths[kept]).astype(np.int32)
        return Matrix(starts, self.rows[entries], self.amounts[entries], self.costs[kept])

    def dense(self, rows: Ints) -> Floats:
        """These rows, which may repeat, with a figure for each column."""
        distinct, order = np.unique(rows, return_inverse=True)
        places = np.full(max(self.rows.max(initial=0), distinct.max(initial=0)) + 1, len(distinct))
        places[distinct] = np.arange(len(distinct))
        lengths = np.diff(self.starts, append=len(self.rows))
        table = np.zeros((len(distinct) + 1, len(self.starts)))
        table[places[self.rows], np.repeat(np.arange(len(lengths)), lengths)] = self.amounts
        return table[order.reshape(rows.shape)]

    def stacked(self, table: Floats, first_row: int) -> "Matrix":
        """With the rows of a dense table below, numbered from `first_row`."""
        columns, rows = np.nonzero(table.T)
        lengths = np.diff(self.starts, append=len(self.rows))
        owners = np.concatenate([np.repeat(np.arange(len(lengths)), lengths), columns])
        order = np.argsort(owners, kind="stable")
        return Matrix(
            np.searchsorted(owners[order], np.arange(len(lengths))).astype(np.int32),
            np.concatenate([self.rows, rows + first_row])[order].astype(np.int32),
            np.concatenate([self.amounts, table[rows, columns]])[order],
            self.costs,
        )

    def reduced_costs(self, duals: Floats) -> Floats:
        return self.costs - np.add.reduceat(self.amounts * duals[self.rows], self.starts)

    def within(self, most: Floats) -> NDArray[np.bool_]:
        """Which columns have no entry above the row's figure in `most`."""
        return np.logical_and.reduceat(self.amounts <= most[self.rows], self.starts)

    def add_to(self, highs: Any, costs: Floats, upper: Floats) -> None:
        count = len(costs)
        highs.addCols(
            count,
            costs,
            np.zeros(count),
            upper,
            len(self.rows),
            self.starts,
            self.rows,
            self.amounts,
        )
