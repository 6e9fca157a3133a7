"""Taking out of a plan the items that it makes too many of."""

import math

import numpy as np

from ckp.base.grid import FREE
from ckp.planning.problem import SLACK, Column, Cuts, CuttingProblem
from ckp.solution import Piece


def trimmed(problem: CuttingProblem, cuts: Cuts) -> Cuts:
    """The plan without empty patterns, and with no removable row above its upper end."""
    cuts = {column: times for column, times in cuts.items() if times > 0}
    made = problem.activity(cuts)
    excess = made - np.minimum(SLACK * made, 0.25) - problem.ranges.high
    for row in np.flatnonzero(problem.removable & (excess > 0)).tolist():
        over = made[row] - problem.ranges.high[row]
        while over > min(SLACK * made[row], 0.25):
            # Changing all the repeats of a rare pattern adds no pattern to the plan.
            column = min((c for c in cuts if row in c.rows), key=cuts.__getitem__)
            source = problem.sources[column.source]
            item = int(np.flatnonzero(source.rows == row)[0])
            needed = float(over / source.yields[item])
            if not problem.continuous:
                needed = math.ceil(needed - SLACK)
            times = min(cuts[column], needed)
            lighter, removed = _without(problem, column, item, max(int(needed // times), 1))
            cuts[column] -= times
            if cuts[column] <= 0:
                del cuts[column]
            cuts[lighter] = cuts.get(lighter, 0) + times
            over -= times * removed * source.yields[item]
    return {column: times for column, times in cuts.items() if column.pieces}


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
