"""What small LPs tell of each group alone: its fewest compartments, and duals to start from."""

import dataclasses
import math

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.model import Instance
from ckp.planning.lp.master import Master
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.lp.relaxation import Goal, Relaxation, Relaxer
from ckp.planning.lp.subproblem import GroupDemand, Subproblem
from ckp.planning.problem import CuttingProblem, RowRanges, Source, whole_above
from ckp.planning.state import SearchState

# Duals to start from need only be this near the optimum, as a share of its value.
GROUP_ACCURACY = 1e-5


def width_duals(problem: CuttingProblem) -> Floats:
    """Duals by width alone. No pattern is worth more than its cost under them."""
    duals = np.full(problem.height, math.inf)
    for source in problem.sources:
        np.minimum.at(duals, source.rows, source.item_costs())
    duals[np.isinf(duals)] = 0
    return duals


class GroupAlone:
    """A group's demand, cut from compartments as if they were the stock."""

    def __init__(self, state: SearchState, demand: GroupDemand, budget: Budget) -> None:
        self.state, self.problem = state, state.problem
        self.demand = demand
        self.budget = budget
        self._hosts = [
            (source, int(places[0]))
            for source, rows in zip(self.problem.sources, self.problem.group_rows, strict=True)
            if len(places := np.flatnonzero(rows == demand.counter))
            and np.isin(source.rows, demand.rows).any()
        ]

    @property
    def is_narrow(self) -> bool:
        """Whether two compartments fit in any stock. If not, these LPs tell too little."""
        return bool(self.problem.ranges.low[self.demand.rows].any()) and all(
            0 < 2 * source.instance._grid.groups[group, 2] <= source.instance._grid.capacity
            for source, group in self._hosts
        )

    def fewest_compartments(self) -> float:
        """Infinite if no compartments can hold the demand."""
        kinds = {}
        for source, group in self._hosts:
            alone = self._compartment(source, group)
            kinds[alone.instance, alone.rows.tobytes()] = alone
        bound = self._relax(list(kinds.values()), 0, Goal(work=self.budget.work)).bound
        return bound if bound == math.inf else whole_above(max(bound, 0))

    def price(self, duals: Floats, fewest: float) -> None:
        """Set the group's duals to what they are if the cheapest stock is used with no waste."""
        source, group = min(self._hosts, key=lambda host: _rate(host[0]))
        cost, rows = source.instance.groups[group].cost, self.demand.rows
        alone = self._compartment(source, group)
        alone = dataclasses.replace(alone, cost=cost, width_cost=_rate(source))
        if len(alone.rows) == len(rows):
            within = GROUP_ACCURACY * float(duals[rows] @ self.problem.ranges.low[rows])
            relaxed = self._relax([alone], fewest, Goal(within=within, work=self.budget.work))
            if relaxed.plan is not None:
                duals[rows] = relaxed.duals[: len(rows)]
                duals[self.demand.counter] = relaxed.duals[len(rows) :].sum()  # all three count it

    def _compartment(self, source: Source, group: int) -> Source:
        """A source whose patterns are single compartments, at a cost of 1."""
        instance, rows = source.instance, self.demand.rows
        unpaid = dataclasses.replace(instance.groups[group], cost=0)
        items = np.flatnonzero(instance._grid.items[:, 2] == group)
        capacity = min(unpaid.max_width or math.inf, instance.capacity)
        # Rows that other groups serve too are left out. Padding stands in for them as fillers.
        owned = np.isin(source.rows[items], rows)
        places = np.where(owned, np.searchsorted(rows, source.rows[items]), -1)
        alone = Instance(capacity, [unpaid], [instance.items[i] for i in items[owned]], 1)
        if not owned.all():
            alone = dataclasses.replace(alone, groups=[dataclasses.replace(unpaid, pad=True)])
        return Source(alone, 1.0, None, places[owned])

    def _relax(self, sources: list[Source], fewest: float, goal: Goal) -> Relaxation:
        low, high = (ends[self.demand.rows].tolist() for ends in self.problem.ranges)
        alone = CuttingProblem(sources, low, high)
        ranges = RowRanges(alone.ranges.low.copy(), alone.ranges.high)
        ranges.low[alone.total_row] = fewest
        relaxer = Relaxer(PatternPricer(self.state, alone), Master(self.state, alone))
        return relaxer.relax(Subproblem(ranges), width_duals(alone), goal)


def _rate(source: Source) -> float:
    return source.cost / source.instance.capacity + source.width_cost
