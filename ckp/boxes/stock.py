"""A type of vehicle as the planner takes it, and its pricer."""

import dataclasses
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from time import monotonic

import numpy as np
from numpy.typing import NDArray

from ckp.base.call import Call
from ckp.base.grid import Floats, Ints
from ckp.base.work import charge
from ckp.boxes.bounds import Shares
from ckp.boxes.engine import BoxEngine
from ckp.boxes.grid import BoxGrid
from ckp.boxes.zones import Layout, arranged, counts_of
from ckp.planning.stock import (
    OutOfBudget,
    Patterns,
    PricingProblem,
    Renaming,
    StockPricer,
    StockType,
    Summary,
)

# The share of a call's work that the search gets. It seldom ends sooner.
SHARE = 1 / 6


class VehiclePricer(StockPricer):
    def __init__(self, stock: "Vehicle") -> None:
        self.engine = BoxEngine(stock.grid, shares=stock.every_share)

    def price(self, problem: PricingProblem, threshold: float, count: int) -> Patterns:
        budget, engine = problem.budget, self.engine
        if budget.over:
            raise OutOfBudget
        limits = monotonic() + budget.seconds, min(SHARE * problem.work, budget.work)
        call = Call(problem.values, problem.limits, problem.costs, threshold, problem.gap, *limits)
        engine.start(call)
        answer, layout = engine.resume(call)
        charge(engine.container.crew.work)
        return Patterns([layout], answer.value, answer.bound, 1e-9 * answer.bound, engine.done)

    def endings(self) -> Counter[str]:
        return Counter(self.engine.totals["ended_by"])


@dataclass(frozen=True, eq=False)
class Vehicle(StockType):
    """Its `grid` has the items that fit."""

    grid: BoxGrid
    names: Sequence[str]  # of the groups

    @cached_property
    def every_share(self) -> Shares:
        return Shares(self.grid)

    def pricer(self) -> StockPricer:
        return VehiclePricer(self)

    def summary(self, layout: Layout) -> Summary:
        items, groups = counts_of(layout)
        cost = self.cost + sum(n * self.grid.costs.item(group) for group, n in groups.items())
        return Summary(arranged(layout), cost, items, groups)

    def renamed(self, layout: Layout, renaming: Renaming) -> Layout:
        zones = []
        for zone in layout:
            boxes = zone.boxes.copy()
            held = np.unique(boxes, return_counts=True)
            pairs = zip(*(each.tolist() for each in held), strict=True)
            given = [new for old in pairs for own, _ in renaming((old,), 1) for new in own]
            boxes[np.argsort(boxes, kind="stable")] = np.repeat(*np.array(given).T)
            zones.append(zone._replace(items=boxes.tobytes()))
        return tuple(zones)

    def only(self, items: Sequence[int]) -> "Vehicle":
        return dataclasses.replace(self, grid=self.grid.only(items))

    @property
    def item_sizes(self) -> Sequence[Hashable]:
        grid = self.grid
        shapes = map(grid.shape, range(len(self.rows)))
        return list(zip(shapes, grid.weights.tolist(), grid.groups.tolist(), strict=True))

    @property
    def shares(self) -> Floats:
        shares: Floats = self.every_share.rows[0]
        return shares

    @property
    def compartment_shares(self) -> Floats:
        return self.every_share.of_zones

    @property
    def group_names(self) -> Sequence[str]:
        return self.names

    @property
    def item_groups(self) -> Ints:
        return self.grid.groups

    @property
    def fillers(self) -> NDArray[np.bool_]:
        """All the boxes, since any may bear another."""
        return np.ones(len(self.rows), dtype=np.bool_)

    @property
    def group_charges(self) -> Floats:
        return self.grid.costs

    def without_charges(self) -> "Vehicle":
        return dataclasses.replace(self, grid=self.grid._replace(costs=0 * self.grid.costs))
