"""The integer program over a given list of patterns."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.lp.background import run_integer
from ckp.planning.lp.highs import Matrix, library, new_model
from ckp.planning.problem import Column, Repeats, RowRanges
from ckp.planning.state import SearchState
from ckp.planning.tolerances import OPTIMAL_GAP, WHOLE

# With a demand beyond this, HiGHS's absolute tolerances no longer tell one repeat from the next.
LARGEST_DEMAND = 1 / WHOLE


class Verdict(NamedTuple):
    plan: Repeats | None
    final: bool  # no plan of these patterns is better than `plan`, or within the ceiling if None


def solve_integer(
    state: SearchState,
    columns: Sequence[Column],
    matrix: Matrix,
    ranges: RowRanges,
    *,
    ceiling: float,
    seconds: float,
    prove: bool,
) -> Verdict:
    """The cheapest plan of these patterns that costs at most `ceiling`.

    HiGHS's presolve has called feasible programs infeasible, so a verdict is final only with
    `prove`, which goes without it.
    """
    if not columns:
        return Verdict(None, prove and bool(ranges.low.any()))
    step, highspy = state.problem.step, library()
    # HiGHS's tolerances are absolute, so the costs that matter must be neither tiny nor huge.
    unit = max(step, WHOLE * (ceiling if ceiling < math.inf else matrix.costs.max())) or 1.0
    highs = _model(matrix, ranges, matrix.costs / unit, ceiling / unit)
    highs.setOptionValue("presolve", "off" if prove else "on")
    highs.setOptionValue("time_limit", min(seconds, state.left()))
    run_integer(highs, state.left)

    status, info = highs.getModelStatus(), highs.getInfo()
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Verdict(None, prove and status == highspy.HighsModelStatus.kInfeasible)
    values = highs.getSolution().col_value
    plan = {c: float(round(x)) for c, x in zip(columns, values, strict=True) if x > 0.5}
    # Rounding may make the plan dearer than the solver took it to be.
    cost = state.problem.cost(plan)
    proven = info.mip_dual_bound * unit >= cost - max(OPTIMAL_GAP / 2 * cost, step / 2)
    return Verdict(plan, prove and proven and status == highspy.HighsModelStatus.kOptimal)


def _model(matrix: Matrix, ranges: RowRanges, costs: Floats, ceiling: float) -> Any:
    count = len(costs)
    each = np.arange(count, dtype=np.int32)
    # No plan needs more repeats of a pattern than would meet each of its rows alone.
    upper = np.maximum.reduceat(ranges.low[matrix.rows] / matrix.amounts, matrix.starts)
    highs = new_model(*ranges)
    matrix.add_to(highs, costs, np.ceil(upper) * (costs <= ceiling))
    integer = library().HighsVarType.kInteger.value
    highs.changeColsIntegrality(count, each, np.full(count, integer, dtype=np.uint8))
    if math.isfinite(ceiling):
        highs.addRow(-math.inf, ceiling + 0.1, count, each, costs)
    highs.setOptionValue("mip_rel_gap", 0.0)
    return highs
