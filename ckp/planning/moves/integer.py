"""The integer program over a given list of patterns."""

import math
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ckp.planning.control import Control
from ckp.planning.lp.highs import Matrix, library, new_model
from ckp.planning.problem import Column, Cuts, RowRanges

# With a demand beyond this, HiGHS's absolute tolerances no longer tell one repeat from the next.
LARGEST_DEMAND = 1e6


class Verdict(NamedTuple):
    cuts: Cuts | None
    final: bool  # no plan of these patterns is better than `cuts`, or under the cutoff if None


def solve_integer(
    control: Control,
    columns: Sequence[Column],
    ranges: RowRanges,
    *,
    cutoff: float,
    setup: float,
    seconds: float,
) -> Verdict:
    """The cheapest plan of these patterns that costs at most `cutoff`, set-ups aside."""
    problem = control.problem
    columns = [column for column in columns if column.cost <= cutoff]
    if not columns:
        return Verdict(None, bool(ranges.low.any()))
    count, matrix = len(columns), Matrix.of(columns)
    each = np.arange(count, dtype=np.int32)
    # HiGHS's tolerances are absolute, so the costs that matter must be neither tiny nor huge.
    unit = max(problem.step, 1e-6 * (cutoff if cutoff < math.inf else matrix.costs.max())) or 1.0
    # No plan needs more repeats of a pattern than would meet each of its rows alone.
    upper = np.maximum.reduceat(ranges.low[matrix.rows] / matrix.amounts, matrix.starts)
    highs = new_model(*ranges)
    matrix.add_to(highs, matrix.costs / unit, np.ceil(upper))
    integer = library().HighsVarType.kInteger.value
    highs.changeColsIntegrality(count, each, np.full(count, integer, dtype=np.uint8))
    if math.isfinite(cutoff):
        highs.addRow(-math.inf, cutoff / unit + 0.1, count, each, matrix.costs / unit)
    if setup:
        _charge_setups(highs, setup / unit, np.ceil(upper), integer)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", min(seconds, control.left()))
    _run(highs, control)

    status = library().HighsModelStatus
    if highs.getInfo().primal_solution_status != library().kSolutionStatusFeasible:
        return Verdict(None, highs.getModelStatus() == status.kInfeasible)
    values = highs.getSolution().col_value[:count]
    cuts = {c: float(round(x)) for c, x in zip(columns, values, strict=True) if x > 0.5}
    # Rounding may make the plan dearer than the solver took it to be.
    cost = sum(column.cost * times + setup for column, times in cuts.items())
    slack = max(1e-10 * cost, 0 if setup else problem.step / 2)
    proven = highs.getInfo().mip_dual_bound * unit >= cost - slack
    return Verdict(cuts, highs.getModelStatus() == status.kOptimal and proven)


def _charge_setups(highs: Any, setup: float, upper: Any, integer: int) -> None:
    """Add a switch for each pattern, which must be on for the pattern to be cut."""
    count = len(upper)
    each = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, each + count, np.full(count, setup))
    highs.changeColsIntegrality(count, each + count, np.full(count, integer, dtype=np.uint8))
    entries = np.column_stack([each, each + count]).ravel()
    amounts = np.column_stack([np.ones(count), -upper]).ravel()
    highs.addRows(
        count, np.full(count, -math.inf), np.zeros(count), 2 * count, 2 * each, entries, amounts
    )


def _run(highs: Any, control: Control) -> None:
    """Solve in a thread, so that this one still hears Ctrl-C, reports, and keeps the deadline."""
    stop, done = threading.Event(), threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            done.set()

    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    threading.Thread(target=work, name="ckp-integer").start()
    try:
        while not done.wait(0.05):
            control.left()
    finally:
        stop.set()
        done.wait(0.2)
