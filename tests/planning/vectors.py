"""A toy geometry: items with a width and a weight, in bins that limit both.

A layout is the items with their counts.
"""

import dataclasses
import itertools
from collections import Counter

import numpy as np

from ckp.base.work import charge
from ckp.planning.geometry import Geometry
from ckp.planning.problem import CuttingProblem
from ckp.planning.stock import Patterns, StockPricer, StockType, Summary


@dataclasses.dataclass(frozen=True, eq=False)
class Bin(StockType):
    capacity: np.ndarray
    sizes: np.ndarray

    def pricer(self):
        return ListingPricer(self)

    def summary(self, layout):
        counts = +sum((Counter({item: n}) for item, n in layout), Counter())
        return Summary(tuple(sorted(counts.items())), self.cost, counts)

    def without(self, layout, item, most):
        taken = min(dict(layout)[item], most)
        return [(i, n - taken * (i == item)) for i, n in layout], taken

    def renamed(self, layout, renaming):
        return [pair for contents, _ in renaming(layout, 1) for pair in contents]

    def only(self, items):
        return dataclasses.replace(self, sizes=self.sizes[items])

    @property
    def item_sizes(self):
        return list(map(tuple, self.sizes))

    @property
    def shares(self):
        return (self.sizes / self.capacity).mean(axis=1)


class ListingPricer(StockPricer):
    def __init__(self, stock):
        most = (stock.capacity // stock.sizes).min(axis=1)
        counts = np.array(list(itertools.product(*(range(n + 1) for n in most))), dtype=int)
        self.counts = counts[(counts @ stock.sizes <= stock.capacity).all(axis=1)]

    def ranked(self, problem):
        charge(1e-4)
        allowed = self.counts[(self.counts <= problem.limits).all(axis=1)]
        pairs = ((each @ problem.values, list(enumerate(each.tolist()))) for each in allowed)
        return sorted(pairs, reverse=True)

    def price(self, problem, threshold, count):
        values, layouts = zip(*self.ranked(problem)[:count], strict=True)
        return Patterns(layouts, values[0], values[0], 1e-12 * np.abs(problem.values).sum())

    def enumerate(self, problem, threshold, most):
        layouts = [layout for value, layout in self.ranked(problem) if value > threshold - 1e-9]
        return layouts if len(layouts) <= most else None


class Vectors(Geometry):
    """Each bin is a capacity, a cost and a number available. Demands are met exactly."""

    def __init__(self, bins, sizes, demands):
        super().__init__(len(sizes))
        self.bins, self.sizes, self.demands = bins, np.array(sizes), demands

    def problem(self):
        rows = np.arange(len(self.sizes))
        stock = [Bin(cost, n, rows, np.array(size), self.sizes) for size, cost, n in self.bins]
        return CuttingProblem(stock, self.demands, self.demands)
