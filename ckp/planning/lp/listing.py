"""Every pattern that a better plan could use, where there are few enough to list."""

import math

import numpy as np

from ckp.base.errors import InputError
from ckp.base.grid import Floats
from ckp.heuristics.superitems import Knapsack
from ckp.planning.lp.patterns import Patterns, Scope
from ckp.planning.lp.relaxation import PRICING_TOLERANCE
from ckp.planning.problem import Column
from ckp.solution import unpack


def list_patterns(
    patterns: Patterns, scope: Scope, duals: Floats, cutoff: float, most: int, seconds: float
) -> list[Column] | None:
    """All the patterns of any plan in scope that costs at most `cutoff`, or None if too many.

    A plan costs the Lagrangian bound plus its patterns' reduced costs, or more, so no pattern's
    reduced cost exceeds the distance from that bound to the cutoff.
    """
    problem = patterns.problem
    in_stock = [(i, limits) for i, limits in enumerate(scope.limits) if limits is not None]
    duals = np.where(np.isinf(scope.ranges.high), np.maximum(duals, 0), duals)
    lowest = np.zeros(len(scope.limits))
    for index, limits in in_stock:
        empty = patterns.load(index, limits, duals, seconds)
        lowest[index] = empty - patterns.best(index)[2] * (1 + PRICING_TOLERANCE)
    gap = cutoff - patterns.lagrangian(scope, duals, lowest) + 1e-7 * problem.unit
    found: dict[tuple[object, ...], Column] = {}
    for index, limits in in_stock:
        floor = patterns.load(index, limits, duals, seconds) - gap
        engine = patterns.engines[index]
        listed = _combinations(engine.knapsack, most, floor)
        engine.raise_signal()
        if listed is None or engine.problem.clock.stopped:
            return None
        for packed in listed:
            column = problem.column(index, unpack(packed))
            if column.pieces:
                known = found.setdefault((column.rows, column.amounts), column)
                if column.cost < known.cost:
                    found[column.rows, column.amounts] = column
        patterns.control.left()
        if len(found) > most:
            return None
    return list(found.values())


def _combinations(knapsack: Knapsack, most: int, floor: float) -> list[bytes] | None:
    knapsack.empty()
    try:
        for group in range(knapsack.groups):
            knapsack.add_compartments(group, most, floor=-math.inf)
            if knapsack.added == most:
                return None
        knapsack.add_free_items(-math.inf)
        return knapsack.list_combinations(most, floor)
    except InputError:  # too much to retain
        return None
