"""The integer program over a given list of patterns."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.mip.model import LEAST_ENTRY, Entries, Model, Tolerances
from ckp.mip.verdict import decide
from ckp.planning.lp.matrix import Matrix
from ckp.planning.problem import Column, Repeats, RowRanges
from ckp.planning.state import SearchState
from ckp.planning.tolerances import OPTIMAL_GAP, WHOLE

# With a demand beyond this, HiGHS's absolute tolerances no longer tell one repeat from the next.
LARGEST_DEMAND = 1 / WHOLE


class Cheapest(NamedTuple):
    plan: Repeats | None
    proven: bool  # no plan of these patterns is better than `plan`, or within the ceiling if None


def solve_integer(
    state: SearchState, columns: Sequence[Column], matrix: Matrix, ranges: RowRanges, work: float
) -> Cheapest:
    """The cheapest plan of these patterns that is within the state's ceiling."""
    if not columns:
        return Cheapest(None, bool(ranges.low.any()))
    step, ceiling = state.problem.step, state.ceiling
    # HiGHS's tolerances are absolute, so the costs that matter must be neither tiny nor huge.
    unit = max(step, WHOLE * (ceiling if ceiling < math.inf else matrix.costs.max())) or 1.0
    model = _model(matrix, ranges, matrix.costs / unit, ceiling / unit)
    values, bound, _ = decide(model, state.budget.part(work=work), tick=state.keep_reporting)
    if values is None:
        return Cheapest(None, bound == math.inf)
    plan = {c: float(round(x)) for c, x in zip(columns, values.tolist(), strict=True) if x > 0.5}
    # Rounding may make the plan dearer than the solver took it to be.
    cost = state.problem.cost(plan)
    return Cheapest(plan, bound * unit >= cost - max(OPTIMAL_GAP / 2 * cost, step / 2))


def _model(matrix: Matrix, ranges: RowRanges, costs: Floats, ceiling: float) -> Model:
    # No plan needs more repeats of a pattern than would meet each of its rows alone.
    upper = np.ceil(np.maximum.reduceat(ranges.low[matrix.rows] / matrix.amounts, matrix.starts))
    affordable = costs <= ceiling
    model = Model(Tolerances(whole=WHOLE))
    model.add_rows(*ranges)
    model.add_columns(costs * affordable, upper * affordable, matrix.entries, whole=True)
    if math.isfinite(ceiling):
        # Leaving a cost out of this row only relaxes it.
        counted = np.flatnonzero(affordable & (costs >= LEAST_ENTRY))
        row = Entries([0], counted, costs[counted])
        model.add_rows(np.array([-math.inf]), np.array([ceiling + 0.1]), row)
    return model
