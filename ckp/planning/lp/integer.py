"""The integer program over a given list of patterns."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.kernels.support.rounding import rounding_margin
from ckp.mip.model import LEAST_ENTRY, Entries, Model, Tolerances
from ckp.mip.verdict import decide
from ckp.planning.lp.matrix import Matrix
from ckp.planning.problem import Column, CuttingProblem, Repeats, RowRanges, lowered
from ckp.planning.state import SearchState
from ckp.planning.tolerances import OPTIMAL_GAP, WHOLE

# With a demand beyond this, HiGHS's absolute tolerances no longer tell one repeat from the next.
LARGEST_DEMAND = 1 / WHOLE


class IntegerResult(NamedTuple):
    plan: Repeats | None
    proven: bool  # no plan of these patterns is better than `plan`, or within the ceiling if None
    bound: float = -math.inf  # none of them that is within the ceiling costs less


def is_countable(problem: CuttingProblem) -> bool:
    return bool(problem.ranges.low.max() <= LARGEST_DEMAND)


def solve_integer(
    state: SearchState, columns: Sequence[Column], matrix: Matrix, ranges: RowRanges, work: float
) -> IntegerResult:
    """Return the cheapest plan of these patterns that is within the state's ceiling.

    The LP goes first. Its reduced costs cap the repeats, which spares HiGHS much of its work.
    """
    if not columns:
        return IntegerResult(None, bool(ranges.low.any()))
    step, ceiling, budget = state.problem.step, state.ceiling, state.budget.part(work=work)
    # HiGHS's tolerances are absolute, so the costs that matter must be neither tiny nor huge.
    unit = max(step, WHOLE * (ceiling if ceiling < math.inf else matrix.costs.max())) or 1.0
    costs, ceiling = matrix.costs / unit, ceiling / unit
    # No plan needs more repeats of a pattern than would meet each of its rows alone.
    upper = np.ceil(np.maximum.reduceat(ranges.low[matrix.rows] / matrix.amounts, matrix.starts))
    costs, upper = np.where(costs <= ceiling, (costs, upper), 0)
    relaxed = decide(_model(matrix, ranges, costs, upper, None), budget)
    least = lowered(relaxed.bound * unit, len(columns))
    if least >= state.ceiling:
        return IntegerResult(None, True, least)
    if relaxed.reduced_costs is not None and ceiling < math.inf:
        spare = ceiling - relaxed.bound + rounding_margin(len(columns), ceiling)
        capped = relaxed.reduced_costs * upper > spare
        upper[capped] = np.floor(spare / relaxed.reduced_costs[capped] + WHOLE)
    if not (kept := upper > 0).any():
        return IntegerResult(None, bool(ranges.low.any()), least)
    model = _model(matrix.only(kept), ranges, costs[kept], upper[kept], ceiling)
    values, bound, *_ = decide(model, budget, tick=state.keep_reporting)
    if values is None:
        return IntegerResult(None, bound == math.inf, least)
    repeats = zip(compress(columns, kept), values.tolist(), strict=True)
    plan = {column: float(round(x)) for column, x in repeats if x > 0.5}
    # Rounding may make the plan dearer than the solver took it to be.
    cost = state.problem.cost(plan)
    return IntegerResult(plan, bound * unit >= cost - max(OPTIMAL_GAP / 2 * cost, step / 2), least)


def _model(
    matrix: Matrix, ranges: RowRanges, costs: Floats, upper: Floats, ceiling: float | None
) -> Model:
    """Return the integer program or, with no ceiling at all, its LP."""
    model = Model(Tolerances(whole=WHOLE))
    model.add_rows(*ranges)
    model.add_columns(costs, upper, matrix.entries, whole=ceiling is not None)
    if ceiling is not None and math.isfinite(ceiling):
        # Leaving a cost out of this row only relaxes it.
        counted = np.flatnonzero(costs >= LEAST_ENTRY)
        row = Entries([0], counted, costs[counted])
        model.add_rows(np.array([-math.inf]), np.array([ceiling + 0.1]), row)
    return model
