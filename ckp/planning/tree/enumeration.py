"""Enumeration by reduced cost: if a better plan could use only few patterns, solve over them."""

import numpy as np

from ckp.base.grid import Floats
from ckp.kernels.support.rounding import rounding_margin
from ckp.planning.lp.column_generation import ColumnGeneration, StoppingRule
from ckp.planning.lp.integer import solve_integer
from ckp.planning.lp.matrix import Matrix
from ckp.planning.lp.pricing import lowest_reduced_cost
from ckp.planning.lp.subproblem import Presolved
from ckp.planning.problem import Column, RowRanges
from ckp.planning.stock import Layout
from ckp.planning.tolerances import CLEAR_MARGIN
from ckp.planning.tree.search import Tree

LEAST_WORK = 0.05
PATTERNS_A_UNIT, MOST_ENUMERATED = 40_000, 50_000


def close_by_enumeration(tree: Tree, turn: int, work: float) -> None:
    """Try the whole tree and its lowest leaf in turn, with the work of all earlier turns."""
    problem, state, lp = tree.problem, tree.state, tree.lp
    leaf = tree.lowest_leaf() if turn % 2 else None
    node, work = leaf.node if leaf else tree.root, work + LEAST_WORK
    until = StoppingRule(state.cutoff, work=work, rounded=False)
    relaxed = lp.relax(node.subproblem, node.duals, until)
    if problem.round_up(relaxed.bound) >= state.cutoff:
        tree.close(leaf)
        return
    presolved = lp.pricer.presolver.presolve(node.subproblem)
    most = min(int(PATTERNS_A_UNIT * work), MOST_ENUMERATED)
    dearest = problem.dearest_under(state.cutoff)
    columns = list_patterns(lp, presolved, relaxed.duals, dearest, most, work)
    if columns is None:
        return
    low, high = lp.master.ranges(presolved)
    high = np.append(node.subproblem.ranges.high, high[problem.height :])
    matrix = lp.master.with_cuts(Matrix.of(columns))
    cutoff = state.cutoff
    plan, proven, bound = solve_integer(state, columns, matrix, RowRanges(low, high), 4 * work)
    if plan is not None:
        state.offer(plan)
    if proven and (plan is None or problem.is_met(plan)):
        tree.close(leaf)
    else:
        tree.raise_bound(leaf, min(bound, cutoff))


def list_patterns(
    lp: ColumnGeneration,
    presolved: Presolved,
    duals: Floats,
    ceiling: float,
    most: int,
    work: float,
) -> list[Column] | None:
    """Return the patterns of all plans that cost at most `ceiling`, or None if too many.

    A plan costs the Lagrangian bound plus its patterns' reduced costs, or more, so no pattern's
    reduced cost exceeds the distance from that bound to the ceiling. The subproblem has no caps.
    """
    problem, pricer, master = lp.problem, lp.pricer, lp.master
    in_stock = [(i, limits) for i, limits in enumerate(presolved.limits) if limits is not None]
    rules = {index: pricer.rules(index, master, presolved, duals) for index, _ in in_stock}
    lowest = np.zeros(len(presolved.limits))
    for index, limits in in_stock:
        posed = pricer.posed(index, limits, duals, work, rules=rules[index])
        lowest[index] = lowest_reduced_cost(
            posed, pricer.pricers[index].price(posed, posed.break_even, 1)
        )
    gap = ceiling - pricer.lagrangian(master, presolved, duals, lowest)
    gap += CLEAR_MARGIN * problem.unit + rounding_margin(0, ceiling + abs(gap))
    found: list[tuple[int, Layout]] = []
    for index, limits in in_stock:
        posed = pricer.posed(index, limits, duals, work, rules=rules[index])
        threshold = posed.break_even - gap - 4 * posed.error
        if (listed := pricer.pricers[index].enumerate(posed, threshold, most - len(found))) is None:
            return None
        found += [(index, layout) for layout in listed]
    columns = []
    for index, layout in found:
        # A listed pattern stands for all with its items and its numbers of compartments.
        cheapest = problem.stock_types[index].cheapest_alike(layout)
        if cheapest is None:
            return None
        columns.append(problem.column(index, cheapest))
        pricer.state.left()
    return columns
