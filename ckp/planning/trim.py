"""Taking out of a plan the items that it makes too many of."""

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.problem import CuttingProblem, Repeats


def trimmed(problem: CuttingProblem, plan: Repeats, high: Floats) -> Repeats:
    """Return the plan without empty patterns, and with no removable row above `high`."""
    plan = {column: times for column, times in plan.items() if times > 0}
    excess = problem.activity(plan) - high
    for row in np.flatnonzero(problem.removable & (excess > 0)).tolist():
        over = int(excess[row])
        while over > 0:
            # Changing all the repeats of a rare pattern adds no pattern to the plan.
            column = min((c for c in plan if row in c.rows), key=plan.__getitem__)
            stock = problem.stock_types[column.stock]
            item = int(np.flatnonzero(stock.rows == row)[0])
            times = min(plan[column], over)
            layout, removed = stock.without(column.layout, item, max(int(over // times), 1))
            lighter = problem.column(column.stock, layout)
            plan[column] -= times
            if plan[column] <= 0:
                del plan[column]
            plan[lighter] = plan.get(lighter, 0) + times
            over -= int(times) * removed
    return {column: times for column, times in plan.items() if problem.has_items(column)}
