"""The choice of some patterns of a plan to undo, and of what may take their place."""

import math

import numpy as np

from ckp.base.grid import Floats
from ckp.base.work import charge
from ckp.planning import effort
from ckp.planning.geometry import Neighbourhood
from ckp.planning.problem import CuttingProblem, Repeats

STOCK_TYPES_ADDED = 4


def related(
    problem: CuttingProblem, plan: Repeats, count: int, most_rows: int, rng: np.random.Generator
) -> Repeats:
    """Return up to `count` patterns of the plan, drawn so that they tend to share rows."""
    columns = list(plan)
    sharing, shortness = rng.random() * 4, rng.random() < 0.3
    charge(effort.RELATED + effort.RELATED_PATTERN * (len(plan) + 3 * count))
    holders: dict[int, list[int]] = {}
    for index, column in enumerate(columns):
        for row in column.rows:
            if row < problem.size or math.isfinite(problem.ranges.high[row]):
                holders.setdefault(row, []).append(index)
    sizes = np.bincount(np.concatenate(list(holders.values())), minlength=len(columns))
    # Adding Gumbel noise and taking the largest is a draw with weights exp(merit).
    merit = rng.gumbel(size=len(columns)) - shortness * np.log(list(plan.values())) / 2
    pull = (sharing + math.log(max(len(columns) / 30, 1)) * 3) / sizes
    new, chosen, rows = sizes.copy(), {}, 0
    # Patterns whose stock serves none of the first one's rows, as of another material, stay.
    first = columns[int(np.argmax(merit - pull * new))]
    wanted = np.isin(np.arange(problem.size), first.rows)
    near = {
        stock: wanted[problem.stock_types[stock].rows].any() for stock in {c.stock for c in columns}
    }
    merit[[not near[column.stock] for column in columns]] = -math.inf
    for _ in range(min(count, len(columns))):
        index = int(np.argmax(merit - pull * new))
        rows += new[index]
        if merit[index] == -math.inf or rows > most_rows - 2 * STOCK_TYPES_ADDED:
            break
        chosen[columns[index]], merit[index] = plan[columns[index]], -math.inf
        for row in columns[index].rows:
            new[holders.pop(row, [])] -= 1
    return chosen


def neighbourhood(
    problem: CuttingProblem,
    plan: Repeats,
    undone: Repeats,
    prices: Floats,
    rng: np.random.Generator,
) -> Neighbourhood:
    kept = {column: times for column, times in plan.items() if column not in undone}
    need, room = problem.after(problem.ranges, kept)
    rows = sorted({row for column in undone for row in column.rows if row < problem.size})
    stock_types = _stock_types(problem, undone, rows, room, rng)
    limited = {
        row for s in stock_types for row in problem.stock_rows[s] if math.isfinite(room[row])
    }
    pieces = sum(undone.values())
    # Much surplus allows many plans and few good ones, so each turn allows only a share of it.
    surplus = np.ceil((need[rows] + 3 * pieces) * rng.random() ** 4)
    made = problem.activity(undone)[rows]
    room[rows] = np.minimum(room[rows], np.maximum(made, need[rows] + surplus))
    room[problem.removable & (need == 0)] = 0
    rows += sorted(limited)
    return Neighbourhood(undone, rows, stock_types, need[rows], room[rows], prices[rows])


def _stock_types(
    problem: CuttingProblem,
    undone: Repeats,
    rows: list[int],
    room: Floats,
    rng: np.random.Generator,
) -> list[int]:
    """Return those of the undone patterns, and a few more that are in stock and serve the rows."""
    used, wanted = {column.stock for column in undone}, np.zeros(problem.size, dtype=np.bool_)
    wanted[rows] = True
    others = [
        index
        for index, stock in enumerate(problem.stock_types)
        if index not in used
        and room[problem.stock_rows[index]].min() >= 1
        and wanted[stock.rows].any()
    ]
    rng.shuffle(others)
    return sorted(used) + others[:STOCK_TYPES_ADDED]
