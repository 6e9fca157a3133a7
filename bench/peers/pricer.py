"""A general solver in the place of the planner's pricer."""

import array

import numpy as np

from bench.peers.solvers import MODELS, build, value_of
from ckp.base.answer import Answer
from ckp.planning.stock import Patterns, StockPricer


class OverBudget(Exception):
    pass


def posed_grid(grid, problem):
    items = grid.items.copy()
    items[:, 1] = problem.limits
    return grid._replace(items=items, values=problem.values, costs=problem.costs)


class PeerPricer(StockPricer):
    """Adds up the solver's own time in `seconds`, and gives up once that passes `budget`."""

    def __init__(self, peers, grid, pair, budget):
        self.peers, self.grid, self.pair, self.budget = peers, grid, pair, budget
        self.seconds = 0.0

    def price(self, problem, threshold, count):
        """Only the best, for each further column would cost a general solver a whole solve."""
        solver, name = self.pair
        model = build(posed_grid(self.grid, problem), MODELS[name])
        seconds, point = self.peers.solve(solver, model, self.budget - self.seconds + 0.01)
        self.seconds += seconds
        if point is None or self.seconds >= self.budget:
            raise OverBudget
        # The master needs only totals: the items as one piece, and the compartments as empty ones.
        counts = [sum(n * round(point[x]) for x, n in held.items()) for held in model.counts]
        pairs = [number for i in np.flatnonzero(counts) for number in (i, counts[i])]
        packed = [-1, 1, len(pairs) // 2, *pairs] if pairs else []
        for x, group in model.groups.items():
            packed += [group, round(point[x]), 0] if round(point[x]) else []
        value = value_of(model, point)
        best = Answer(value, 0.0, value, True, array.array("q", packed).tobytes())
        return Patterns([best.pieces()], value, value)
