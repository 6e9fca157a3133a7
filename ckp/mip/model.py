"""A linear or integer program in HiGHS. Every call's status is checked, and its work counted."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ckp.base.budget import Budget
from ckp.base.errors import DependencyError
from ckp.base.grid import Floats, Ints
from ckp.base.work import charge
from ckp.mip import effort
from ckp.mip.library import library, release_pool

# HiGHS drops the entries of a matrix that are not above this, and takes larger costs and ends
# than the second figure for infinite.
DROPPED_ENTRY, TAKEN_FOR_INFINITE = 1e-9, 1e20
LEAST_ENTRY = 2 * DROPPED_ENTRY
# An LP's run cannot hear Ctrl-C, so it takes no more work than this, or this many iterations.
SLICE_WORK, FEWEST_ITERATIONS = 0.2, 100
# HiGHS perturbs a degenerate LP anew in each slice, and may never end it in short ones. So each
# slice that does not end it doubles the next, up to so many times the first.
LONGEST_SLICE = 16
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1


class NumericalTrouble(Exception):
    """HiGHS could not take a program, or could not solve an LP that always has an optimum."""


class Tolerances(NamedTuple):
    """HiGHS's tolerances, which are all absolute. The defaults are its own."""

    primal: float = 1e-7
    dual: float = 1e-7
    whole: float = 1e-6  # how far from a whole number a count may be


class Entries(NamedTuple):
    """Rows or columns in compressed form. `starts` has no entry past the last."""

    starts: ArrayLike
    places: ArrayLike
    amounts: Floats


class LpSolution(NamedTuple):
    value: float
    values: Floats
    duals: Floats


class Model:
    """An LP or an integer program that minimises over columns of 0 or more, on one thread."""

    def __init__(self, tolerances: Tolerances) -> None:
        self.highs: Any = library().Highs()
        self.tolerances = tolerances
        self.rows = self.columns = 0
        self.whole: Ints = np.empty(0, np.int64)  # the integer columns
        self.faithful = True  # HiGHS holds the program as it was given
        self._slice = 1
        self._waiting: list[tuple[float, float, Ints, Floats, bool]] = []
        self.set_options(
            output_flag=False,
            threads=1,
            presolve="off",
            primal_feasibility_tolerance=tolerances.primal,
            dual_feasibility_tolerance=tolerances.dual,
        )
        charge(effort.MODEL)

    def set_options(self, **options: object) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value).value:
                raise DependencyError(f"HiGHS {self.highs.version()} refuses {name} = {value!r}")

    def add_rows(self, low: Floats, high: Floats, entries: Entries | None = None) -> Ints:
        """Add rows, and return their places."""
        count = len(low)
        entries = entries or Entries(np.zeros(count), (), np.empty(0))
        self._change(self.highs.addRows(count, low, high, *self._checked(entries)))
        self.faithful &= not any(_is_huge(ends).any() for ends in (low, high))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def add_columns(
        self, costs: Floats, most: Floats, entries: Entries, whole: ArrayLike = False
    ) -> None:
        self.flush()
        self.columns += len(costs)
        self._add_columns(costs, most, entries, whole)

    def add_column(
        self, cost: float, most: float, rows: Ints, amounts: Floats, whole: bool = False
    ) -> None:
        """Add a column, which is handed to HiGHS later together with others."""
        self._waiting.append((cost, most, rows, amounts, whole))
        self.columns += 1
        charge(effort.SINGLE_COLUMN)

    def flush(self) -> None:
        if self._waiting:
            costs, most, rows, amounts, whole = zip(*self._waiting, strict=True)
            starts, self._waiting = np.cumsum([0, *map(len, rows)])[:-1], []
            entries = Entries(starts, np.concatenate(rows), np.concatenate(amounts))
            self._add_columns(np.array(costs, float), np.array(most, float), entries, whole)

    def delete_rows(self, rows: ArrayLike) -> None:
        places = _indices(rows)
        self._change(self.highs.deleteRows(len(places), places))
        self.rows -= len(places)

    def delete_columns(self, columns: ArrayLike) -> None:
        """Delete columns of an LP."""
        places = _indices(columns)
        self.flush()
        self._change(self.highs.deleteCols(len(places), places))
        self.columns -= len(places)

    def set_ranges(self, rows: Ints, low: Floats, high: Floats) -> None:
        for row, least, most in zip(rows.tolist(), low.tolist(), high.tolist(), strict=True):
            self._change(self.highs.changeRowBounds(row, least, most), effort.RANGE)

    def set_most(self, columns: Ints, most: Floats) -> None:
        self.flush()
        least = np.zeros(len(most))
        self._change(self.highs.changeColsBounds(len(most), _indices(columns), least, most))

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self.flush()
        self._change(self.highs.changeColsCost(len(costs), _indices(columns), costs))

    def use_primal_simplex(self, primal: bool) -> None:
        """Choose the primal simplex, which suits new columns, or the dual one, for new ranges."""
        self.set_options(simplex_strategy=_PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX)

    def advance(self, budget: Budget) -> LpSolution | None:
        """Go on with an LP that has an optimum, for a short while. None if it needs more.

        The solution guides a search, and proves nothing.
        """
        statuses = library().HighsModelStatus
        for retry in (False, True):
            if retry:
                self.highs.clearSolver()
                self.use_primal_simplex(False)
            status = self.run_simplex(budget)
            if status == statuses.kOptimal:
                found = self.highs.getSolution()
                value = self.highs.getObjectiveValue()
                return LpSolution(value, np.array(found.col_value), np.array(found.row_dual))
            if status in (statuses.kTimeLimit, statuses.kIterationLimit):
                return None
        raise NumericalTrouble(self.highs.modelStatusToString(status))

    def reduced_costs(self) -> Floats:
        return np.array(self.highs.getSolution().col_dual)

    def run_simplex(self, budget: Budget) -> Any:
        """Run a slice, which ends by its iterations and so repeats exactly. Return the status."""
        self.flush()
        highs = self.highs
        each = effort.iteration(self.rows, self.columns, highs.getNumNz())
        work = min(self._slice * SLICE_WORK, max(budget.work, SLICE_WORK))
        self.set_options(
            simplex_iteration_limit=self._slice * FEWEST_ITERATIONS + int(work / each),
            # The limit is compared with the time of all the model's runs together.
            time_limit=highs.getRunTime() + max(budget.seconds, 0.0),
        )
        if highs.run().value < 0:
            release_pool()  # a caller's `progress` may have run HiGHS with other `threads`
            highs.run()
        iterations = max(highs.getInfo().simplex_iteration_count, 0)
        charge(effort.lp_run(self.rows, self.columns, highs.getNumNz()) + iterations * each)
        status = highs.getModelStatus()
        paused = status == library().HighsModelStatus.kIterationLimit
        self._slice = min(2 * self._slice, LONGEST_SLICE) if paused else 1
        return status

    def _add_columns(self, costs: Floats, most: Floats, entries: Entries, whole: ArrayLike) -> None:
        count = len(costs)
        self._change(
            self.highs.addCols(count, costs, np.zeros(count), most, *self._checked(entries))
        )
        self.faithful &= not (_is_huge(costs).any() or _is_huge(most).any())
        if whole is not False and len(places := np.flatnonzero(np.broadcast_to(whole, count))):
            places += self.columns - count
            kinds = np.full(len(places), library().HighsVarType.kInteger.value, np.uint8)
            self._change(self.highs.changeColsIntegrality(len(places), _indices(places), kinds))
            self.whole = np.append(self.whole, places)

    def _checked(self, entries: Entries) -> tuple[int, Any, Any, Floats]:
        starts, places, amounts = entries
        self.faithful &= not ((np.abs(amounts) <= DROPPED_ENTRY) & (amounts != 0)).any()
        return len(amounts), _indices(starts), _indices(places), amounts

    def _change(self, status: Any, work: float = effort.CHANGE) -> None:
        """Charge for a change, and raise if HiGHS refused it. Dropped entries are no refusal."""
        if status.value < 0:
            raise NumericalTrouble("HiGHS refused a change to a program")
        charge(work)


def _indices(places: ArrayLike) -> NDArray[np.int32]:
    return np.asarray(places, dtype=np.int32)


def _is_huge(numbers: Floats) -> NDArray[np.bool_]:
    return (np.abs(numbers) >= TAKEN_FOR_INFINITE) & np.isfinite(numbers)
