"""Enumeration by reduced cost: if a better plan could use only few patterns, solve over them."""

import math

import numpy as np

from ckp.base.answer import Answer
from ckp.base.grid import Floats
from ckp.kernels.support.rounding import rounding_margin
from ckp.planning.lp.arrangement import least_padded
from ckp.planning.lp.integer import solve_integer
from ckp.planning.lp.matrix import Matrix
from ckp.planning.lp.relaxation import Goal, Relaxer
from ckp.planning.lp.subproblem import Scope
from ckp.planning.problem import Column, RowRanges
from ckp.planning.tolerances import CLEAR_MARGIN
from ckp.planning.tree.search import Tree

LEAST_WORK = 0.05
PATTERNS_A_UNIT, MOST_ENUMERATED = 40_000, 50_000


def close_by_enumeration(tree: Tree, turn: int, work: float) -> None:
    """Try the whole tree and its lowest leaf in turn, with the work of all earlier turns."""
    problem, state, relaxer = tree.problem, tree.state, tree.relaxer
    leaf = tree.lowest_leaf() if turn % 2 else None
    node, work = leaf.node if leaf else tree.root, work + LEAST_WORK
    goal = Goal(state.cutoff, work=work, rounded=False)
    relaxed = relaxer.relax(node.subproblem, node.duals, goal)
    if problem.round_up(relaxed.bound) >= state.cutoff:
        tree.close(leaf)
        return
    scope = relaxer.pricer.scopes.of(node.subproblem)
    most = min(int(PATTERNS_A_UNIT * work), MOST_ENUMERATED)
    dearest = problem.dearest_under(state.cutoff)
    columns = list_patterns(relaxer, scope, relaxed.duals, dearest, most, work)
    if columns is None:
        return
    low, high = relaxer.master.ranges(scope)
    high = np.append(node.subproblem.ranges.high, high[problem.height :])
    matrix = relaxer.master.with_cuts(Matrix.of(columns))
    cutoff = state.cutoff
    plan, proven, bound = solve_integer(state, columns, matrix, RowRanges(low, high), 4 * work)
    if plan is not None:
        state.offer(plan)
    if proven and (plan is None or problem.is_met(plan)):
        tree.close(leaf)
    else:
        tree.raise_bound(leaf, min(bound, cutoff))


def list_patterns(
    relaxer: Relaxer, scope: Scope, duals: Floats, ceiling: float, most: int, work: float
) -> list[Column] | None:
    """All the patterns of any plan in scope that costs at most `ceiling`, or None if too many.

    A plan costs the Lagrangian bound plus its patterns' reduced costs, or more, so no pattern's
    reduced cost exceeds the distance from that bound to the ceiling. The scope has no caps.
    """
    problem, pricer, master = relaxer.problem, relaxer.pricer, relaxer.master
    in_stock = [(i, limits) for i, limits in enumerate(scope.limits) if limits is not None]
    rules = {index: pricer.rules(index, master, scope, duals) for index, _ in in_stock}
    lowest = np.zeros(len(scope.limits))
    for index, limits in in_stock:
        empty = pricer.load(index, limits, duals, work)
        best = pricer.best(empty, rules[index])
        lowest[index] = pricer.least_reduced_cost(empty, best)
    gap = ceiling - pricer.lagrangian(master, scope, duals, lowest)
    gap += CLEAR_MARGIN * problem.unit + rounding_margin(0, ceiling + abs(gap))
    found: list[tuple[int, Answer]] = []
    for index, limits in in_stock:
        threshold = pricer.load(index, limits, duals, work) - gap
        margin = 4 * pricer.missed(threshold) if gap < math.inf else 0
        listed = pricer.all_above(threshold - margin, most - len(found), rules[index])
        # How much rounding a listing has is known only once it is made.
        if listed is None or (gap < math.inf and pricer.missed(threshold) > margin):
            return None
        found += [(index, answer) for answer in listed if answer.packed]
    columns = []
    for index, answer in found:
        source, pieces = problem.sources[index], list(answer.pieces())
        # A listed pattern stands for all with its items and its numbers of compartments.
        cheapest = least_padded(source.instance._grid, pieces) if source.width_cost else pieces
        if cheapest is None:
            return None
        columns.append(problem.column(index, cheapest))
        pricer.state.left()
    return columns
