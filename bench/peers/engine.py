"""A general solver in the place of the planner's pricing engine."""

import array
import types

import numpy as np

from bench.peers.solvers import MODELS, build, value_of
from ckp.base.answer import Answer


class OverBudget(Exception):
    pass


class PeerEngine:
    """Adds up the solver's own time in `seconds`, and gives up once that passes `budget`."""

    def __init__(self, peers, grid, pair, budget):
        self.peers, self.grid, self.pair, self.budget = peers, grid, pair, budget
        self.problem = self
        self.clock = types.SimpleNamespace(stopped=False, work=0.0)
        self.noise = 0.0
        self.seconds = 0.0

    def load(self, values, limits, costs, seconds, work):
        items = self.grid.items.copy()
        items[:, 1] = limits
        self.grid = self.grid._replace(items=items, values=values, costs=costs)

    def limit(self, item, limit):
        before, self.grid.items[item, 1] = self.grid.items[item, 1], limit
        return before

    def restart(self):
        """A general solver starts afresh anyway."""

    def raise_signal(self):
        if self.seconds >= self.budget:
            raise OverBudget

    def columns(self, threshold, count, rules):
        """Only the best, for each further column would cost a general solver a whole solve."""
        return [self.search("exact", threshold)]

    def search(self, method, threshold, rules=None):
        solver, name = self.pair
        model = build(self.grid, MODELS[name])
        seconds, point = self.peers.solve(solver, model, self.budget - self.seconds + 0.01)
        self.seconds += seconds
        if point is None:
            raise OverBudget
        # The master needs only totals: the items as one piece, and the compartments as empty ones.
        counts = [sum(n * round(point[x]) for x, n in held.items()) for held in model.counts]
        pairs = [number for i in np.flatnonzero(counts) for number in (i, counts[i])]
        packed = [-1, 1, len(pairs) // 2, *pairs] if pairs else []
        for x, group in model.groups.items():
            packed += [group, round(point[x]), 0] if round(point[x]) else []
        value = value_of(model, point)
        return Answer(value, 0.0, value, True, array.array("q", packed).tobytes())
