"""Taking out of a plan the items that it makes too many of."""

import numpy as np

from ckp.base.answer import Piece
from ckp.base.grid import FREE, Floats
from ckp.planning.problem import Column, CuttingProblem, Repeats


def trimmed(problem: CuttingProblem, plan: Repeats, high: Floats) -> Repeats:
    """The plan without empty patterns, and with no removable row above `high`."""
    plan = {column: times for column, times in plan.items() if times > 0}
    excess = problem.activity(plan) - high
    for row in np.flatnonzero(problem.removable & (excess > 0)).tolist():
        over = int(excess[row])
        while over > 0:
            # Changing all the repeats of a rare pattern adds no pattern to the plan.
            column = min((c for c in plan if row in c.rows), key=plan.__getitem__)
            source = problem.sources[column.source]
            item = int(np.flatnonzero(source.rows == row)[0])
            times = min(plan[column], over)
            lighter, removed = _without(problem, column, item, max(int(over // times), 1))
            plan[column] -= times
            if plan[column] <= 0:
                del plan[column]
            plan[lighter] = plan.get(lighter, 0) + times
            over -= int(times) * removed
    return {column: times for column, times in plan.items() if column.pieces}


def _without(problem: CuttingProblem, column: Column, item: int, most: int) -> tuple[Column, int]:
    """The pattern less some of an item, all from one piece, and how many were taken."""
    pieces = list(column.pieces)
    place = next(i for i, piece in enumerate(pieces) if item in dict(piece.contents))
    group, repeat, contents = pieces.pop(place)
    held = dict(contents)
    removed = min(held[item], most)
    held[item] -= removed
    contents_left = tuple((i, n) for i, n in held.items() if n)
    changed = 1 if group == FREE else min(repeat, most // removed)
    if repeat > changed:
        pieces.append(Piece(group, repeat - changed, contents))
    if contents_left:
        pieces.append(Piece(group, changed, contents_left))
    return problem.column(column.source, pieces), removed * changed
