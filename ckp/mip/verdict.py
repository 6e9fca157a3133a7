"""Solving a whole program within a budget, and what of the result counts as a proof.

An LP's bound, or its infeasibility, is worked out here from multipliers of its rows, and so holds
however inexact HiGHS was. An integer program's is HiGHS's own, less its tolerance. Such a proof
rests on another solver, so it counts only if HiGHS took the program unchanged, and ended in a known
way. docs/architecture.md lists these proofs.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.base.log import LOG
from ckp.base.work import charge
from ckp.kernels.support.rounding import rounding_margin
from ckp.mip import effort
from ckp.mip.library import library, own_pool
from ckp.mip.model import Model, NumericalTrouble

SECONDS_BETWEEN_TICKS = 0.02
# How long a run that has been told to stop is waited for. After that it is left to end by itself.
GRACE_SECONDS = 0.1
# HiGHS's rounding heuristics can spend seconds between two looks at our limits, which count for
# nothing. So a run that depends on the clock anyway also ends when it is this far behind its work.
MOST_SECONDS_A_UNIT = 3
# On a smaller program, the fixed effort of one heuristic is several times that of the whole search.
FEW_ENTRIES = 1000
# These heuristics solve smaller integer programs, in which HiGHS looks at none of our limits. Their
# work could be neither counted nor stopped, and has been many times that of all the rest.
_SUB_MIPS = [f"mip_heuristic_run_{name}" for name in ("rins", "rens", "root_reduced_cost")]


class Verdict(NamedTuple):
    values: Floats | None = None  # of the columns, in the best solution found
    bound: float = -math.inf  # no solution costs less; infinite if there is none
    final: bool = False  # more time would add nothing
    reduced_costs: Floats | None = None  # of an LP: each unit of a column adds so much to the bound


def decide(
    model: Model,
    budget: Budget,
    *,
    start: Floats | None = None,
    tick: Callable[[], object] = lambda: None,
) -> Verdict:
    """Solve a model, which is of no use afterwards. Whatever `tick` raises ends the run.

    `start` is a solution to beat. It is taken to be the best, so all the work goes to the proof.
    """
    try:
        model.flush()
    except NumericalTrouble:
        return Verdict(final=True)
    if budget.over:
        return Verdict()
    if len(model.whole):
        verdict = _IntegerRun(model, budget, start).verdict(tick)
    else:
        verdict = _linear_verdict(model, budget)
    return verdict if model.faithful else verdict._replace(bound=-math.inf, reduced_costs=None)


def _linear_verdict(model: Model, budget: Budget) -> Verdict:
    statuses, highs = library().HighsModelStatus, model.highs
    while (status := model.run_simplex(budget)) in (statuses.kTimeLimit, statuses.kIterationLimit):
        if budget.over:
            return Verdict()
    if status == statuses.kOptimal:
        found = highs.getSolution()
        if not model.faithful:
            return Verdict(np.array(found.col_value), final=True)
        bound, reduced = _dual_bound(highs, found.row_dual, 1)
        return Verdict(np.array(found.col_value), bound, True, np.maximum(reduced, 0))
    if status == statuses.kInfeasible:
        _, known, ray = highs.getDualRay()
        if known and _dual_bound(highs, ray, 0)[0] > 0:
            return Verdict(None, math.inf, True)
    return Verdict(final=True)


def _dual_bound(highs: Any, multipliers: Floats, weight: float) -> tuple[float, Floats]:
    """Return the bound of weak duality, which holds for any multipliers.

    With costs of weight 0, a bound above 0 proves infeasibility, by Farkas's lemma.
    """
    highs.ensureColwise()
    lp = highs.getLp()
    low, high, most = np.array(lp.row_lower_), np.array(lp.row_upper_), np.array(lp.col_upper_)
    ends = np.where(np.array(multipliers) > 0, low, high)
    duals, ends = np.where(np.isfinite(ends), (multipliers, ends), 0)
    matrix, costs = lp.a_matrix_, weight * np.array(lp.col_cost_)
    owners = np.repeat(np.arange(len(costs)), np.diff(matrix.start_))
    products = np.array(matrix.value_) * duals[np.array(matrix.index_, dtype=np.int64)]
    reduced = costs - np.bincount(owners, products, len(costs))
    reduced -= rounding_margin(len(low), 1) * (
        np.abs(costs) + np.bincount(owners, np.abs(products), len(costs))
    )
    terms = np.append(duals * ends, reduced[reduced < 0] * most[reduced < 0])
    charge(effort.lp_run(len(low), len(costs), 5 * len(products)))
    return float(terms.sum()) - rounding_margin(len(terms), float(np.abs(terms).sum())), reduced


class _IntegerRun:
    """A run of HiGHS in a thread, so that the caller need not wait past the end of the budget."""

    def __init__(self, model: Model, budget: Budget, start: Floats | None) -> None:
        self._model, self._budget = model, budget
        self._stop, self._done = threading.Event(), threading.Event()
        lp, self._entries, self._looks = model.highs.getLp(), model.highs.getNumNz(), 0
        self._costs = np.array(lp.col_cost_)[model.whole]
        values = np.minimum(np.array(lp.col_upper_)[model.whole], effort.VALUES_A_COLUMN).sum()
        self._work = effort.mip_run(self._entries, float(values))
        self._allowed, seconds = budget.work, budget.seconds
        if seconds < math.inf:
            seconds = min(seconds, MOST_SECONDS_A_UNIT * self._allowed)
        model.set_options(
            time_limit=max(seconds, 0.0),
            mip_rel_gap=0.0,
            mip_abs_gap=0.0,
            mip_feasibility_tolerance=model.tolerances.whole,
            mip_heuristic_run_feasibility_jump=start is None and self._entries >= FEW_ENTRIES,
            **dict.fromkeys(_SUB_MIPS, False),
        )
        if start is not None:
            solution = library().HighsSolution()
            solution.col_value = start
            model.highs.setSolution(solution)
            model.set_options(mip_heuristic_effort=0.0)

    def verdict(self, tick: Callable[[], object]) -> Verdict:
        if self._work > self._budget.left:
            return Verdict()
        try:
            threading.Thread(target=self._run, name="ckp-integer").start()
        except RuntimeError:  # the system has no more threads
            return Verdict()
        try:
            while not self._done.wait(SECONDS_BETWEEN_TICKS) and self._budget.seconds > 0:
                tick()
        finally:
            self._stop.set()
            ended = self._done.wait(GRACE_SECONDS)
            charge(self._work)
        if not ended:
            LOG.info("HiGHS has not stopped in time, and is left behind")
        return self._read() if ended else Verdict()

    def _run(self) -> None:
        highs = self._model.highs
        try:
            with own_pool():
                highs.cbMipInterrupt.subscribe(self._look_at_limits)
                highs.run()
        finally:
            highs.cbMipInterrupt.clear()
            self._done.set()

    def _look_at_limits(self, event: Any) -> None:
        self._work += effort.mip_look(self._entries, self._looks)
        self._looks += 1
        event.interrupt(self._work >= self._allowed or self._stop.is_set())

    def _read(self) -> Verdict:
        highs, highspy = self._model.highs, library()
        statuses, status, info = highspy.HighsModelStatus, highs.getModelStatus(), highs.getInfo()
        if status == statuses.kInfeasible:
            return Verdict(None, math.inf, True)
        values = None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.array(highs.getSolution().col_value)
        cut_short = status in (statuses.kTimeLimit, statuses.kInterrupt)
        bound = info.mip_dual_bound
        if not (math.isfinite(bound) and (cut_short or status == statuses.kOptimal)):
            return Verdict(values, final=not cut_short)
        # HiGHS drops a node that cannot gain more than this tolerance on its best solution, whose
        # counts need not be quite whole.
        margin = self._model.tolerances.whole + rounding_margin(self._model.columns, abs(bound))
        if values is not None:
            counts = values[self._model.whole]
            margin += max(0.0, float(self._costs @ (counts - np.rint(counts))))
        return Verdict(values, bound - margin, not cut_short)
