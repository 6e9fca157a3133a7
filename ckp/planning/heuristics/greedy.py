"""A first plan without the LP: the fullest pattern, as often as it can be cut, and so on."""

import numpy as np

from ckp.base.grid import Floats
from ckp.base.work import charge
from ckp.planning import effort
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.problem import Column, Repeats
from ckp.planning.tolerances import LEAST_WORTH

# Each pattern draws on about so many rows, which keeps a large job's steps short.
WINDOW = 100
WORK_A_PATTERN = 0.002


def greedy(pricer: PatternPricer, duals: Floats, plan: Repeats) -> None:
    """Extend `plan` until all demand is met or no pattern helps."""
    problem = pricer.problem
    ranges = problem.after(problem.ranges, plan)
    worth = np.zeros(len(duals))
    worth[: problem.size] = np.maximum(duals[: problem.size], LEAST_WORTH * problem.unit)
    order = np.argsort(-worth[: problem.size], kind="stable")
    while len(waiting := order[ranges.low[order] > 0]):
        rows = waiting[:: 1 + len(waiting) // WINDOW]
        work = min(pricer.state.left() / (10 * len(waiting)), WORK_A_PATTERN) / len(
            problem.stock_types
        )
        values = np.zeros(len(duals))
        values[rows] = worth[rows]
        # The largest item goes first, so that small ones are left to fill the gaps.
        values[rows[0]] *= 1.05
        found: list[tuple[float, Column]] = []
        for index in range(len(problem.stock_types)):
            charge(effort.PRESOLVE)
            if (limits := pricer.presolver.limits(index, ranges)) is not None:
                posed = pricer.posed(index, limits, values, work, weight=0.0)
                best = pricer.pricers[index].price(posed, 0.0, 1)
                if best.value > 0:
                    column = problem.column(index, best.layouts[0])
                    found.append((column.cost / best.value, column))
        if not found:
            return
        column = min(found)[1]
        entries = zip(column.rows, column.amounts, strict=True)
        enough = min(ranges.low[row] / n for row, n in entries if values[row] > 0)
        times = min(max(float(np.floor(enough)), 1.0), problem.most_times(column, ranges))
        if times <= 0:
            return
        plan[column] = plan.get(column, 0) + times
        ranges = problem.after(ranges, {column: times})
