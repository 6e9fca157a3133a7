"""What small LPs tell of each group alone: its fewest compartments, and duals to start from."""

import dataclasses
import math

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.model import Instance
from ckp.planning.lp.column_generation import ColumnGeneration, Relaxation, StoppingRule
from ckp.planning.lp.master import Master
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.lp.subproblem import GroupDemand, Subproblem
from ckp.planning.problem import CuttingProblem, RowRanges, size_duals, whole_above
from ckp.planning.state import SearchState
from ckp.widths.stock import WidthStock, width_stock

# Duals to start from need only be this near the optimum, as a share of its value.
GROUP_ACCURACY = 1e-5


class GroupAlone:
    """A group's demand, cut from compartments as if they were the stock."""

    def __init__(self, state: SearchState, demand: GroupDemand, budget: Budget) -> None:
        self.state, self.problem = state, state.problem
        self.demand = demand
        self.budget = budget
        self._hosts = [
            (stock, int(places[0]))
            for stock, rows in zip(width_stock(self.problem), self.problem.group_rows, strict=True)
            if len(places := np.flatnonzero(rows == demand.counter))
            and np.isin(stock.rows, demand.rows).any()
        ]

    @property
    def is_narrow(self) -> bool:
        """Whether two compartments fit in any stock. If not, these LPs tell too little."""
        return bool(self.problem.ranges.low[self.demand.rows].any()) and all(
            0 < 2 * stock.instance._grid.groups[group, 2] <= stock.instance._grid.capacity
            for stock, group in self._hosts
        )

    def fewest_compartments(self) -> float:
        """Return a lower bound on the compartments, infinite if none can hold the demand."""
        kinds = {}
        for stock, group in self._hosts:
            alone = self._compartment(stock, group)
            kinds[alone.instance, alone.rows.tobytes()] = alone
        bound = self._relax(list(kinds.values()), 0, StoppingRule(work=self.budget.work)).bound
        return bound if bound == math.inf else whole_above(max(bound, 0))

    def price(self, duals: Floats, fewest: float) -> None:
        """Set the group's duals to what they are if the cheapest stock is used with no waste."""
        stock, group = min(self._hosts, key=lambda host: _rate(host[0]))
        cost, rows = stock.instance.groups[group].cost, self.demand.rows
        alone = self._compartment(stock, group)
        alone = dataclasses.replace(alone, cost=cost, width_cost=_rate(stock))
        if len(alone.rows) == len(rows):
            within = GROUP_ACCURACY * float(duals[rows] @ self.problem.ranges.low[rows])
            relaxed = self._relax(
                [alone], fewest, StoppingRule(within=within, work=self.budget.work)
            )
            if relaxed.plan is not None:
                duals[rows] = relaxed.duals[: len(rows)]
                duals[self.demand.counter] = relaxed.duals[len(rows) :].sum()  # all three count it

    def _compartment(self, stock: WidthStock, group: int) -> WidthStock:
        """Return a stock type whose patterns are single compartments, at a cost of 1."""
        instance, rows = stock.instance, self.demand.rows
        unpaid = dataclasses.replace(instance.groups[group], cost=0)
        items = np.flatnonzero(instance._grid.items[:, 2] == group)
        capacity = min(unpaid.max_width or math.inf, instance.capacity)
        # Rows that other groups serve too are left out. Padding stands in for them as fillers.
        owned = np.isin(stock.rows[items], rows)
        places = np.where(owned, np.searchsorted(rows, stock.rows[items]), -1)
        alone = Instance(capacity, [unpaid], [instance.items[i] for i in items[owned]], 1)
        if not owned.all():
            alone = dataclasses.replace(alone, groups=[dataclasses.replace(unpaid, pad=True)])
        return WidthStock(1.0, None, places[owned], alone)

    def _relax(
        self, stock_types: list[WidthStock], fewest: float, until: StoppingRule
    ) -> Relaxation:
        low, high = (ends[self.demand.rows].tolist() for ends in self.problem.ranges)
        alone = CuttingProblem(stock_types, low, high)
        ranges = RowRanges(alone.ranges.low.copy(), alone.ranges.high)
        ranges.low[alone.total_row] = fewest
        lp = ColumnGeneration(PatternPricer(self.state, alone), Master(self.state, alone))
        return lp.relax(Subproblem(ranges), size_duals(alone), until)


def _rate(stock: WidthStock) -> float:
    return stock.cost / stock.instance.capacity + stock.width_cost
