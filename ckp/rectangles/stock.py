"""A type of sheet, as the planner takes it. A layout is the bytes of a tree in its normal form."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ckp.base.grid import Floats, Ints, SheetGrid
from ckp.base.work import charge
from ckp.kernels.guillotine.cut_tree import CutTrees
from ckp.planning.stock import Renaming, StockPricer, StockType, Summary
from ckp.rectangles import effort
from ckp.rectangles.pricer import PlanPricer
from ckp.rectangles.tree import JOIN_Y, as_tree, panel_code

# It keeps a product of a few rounded factors under the true one.
_UNDER = 1 - 1e-14
# The code of an item that is taken out. It is beyond those of any stock type.
_GAP = 2**30


@dataclass(frozen=True, eq=False)
class SheetStock(StockType):
    """Sheets whose `grid` has the items that fit. Sizes are in millionths.

    Each unit of a leftover's area earns the `credit`. The `cost` is the price less the `refund`
    for keeping all of the sheet, and each item is charged for its area. That is a lower bound.
    """

    grid: SheetGrid
    names: Sequence[str]  # of the groups
    areas: Floats  # of the items, without their kerf or spacing
    kerf: int
    credit: float = 0.0
    refund: float = 0.0
    least_kept: tuple[int, ...] = (0, 0)

    @property
    def price(self) -> float:
        return self.cost + self.refund

    @cached_property
    def trees(self) -> CutTrees:
        return CutTrees(self.grid, self.kerf, self.least_kept, self.price, self.credit)

    def pricer(self) -> StockPricer:
        return PlanPricer(self.grid)

    def summary(self, layout: bytes) -> Summary:
        layout, _, kept, _ = self.trees.arranged(layout)
        counts = Counter(as_tree(layout)[:, 0].tolist())
        charge(effort.TREE + effort.TREE_NODE * counts.total())
        groups = {panel_code(code): n for code, n in counts.items() if code < JOIN_Y}
        cost = self.price + sum(n * self.grid.costs.item(group) for group, n in groups.items())
        cost -= self.credit * sum(length * width for *_, length, width in kept)
        items = {code: n for code, n in counts.items() if code >= 0}
        return Summary(layout, max(cost, 0.0), items, groups)

    def without(self, layout: bytes, item: int, most: int) -> tuple[bytes, int]:
        tree = as_tree(layout).copy()
        last = np.flatnonzero(tree[:, 0] == item)[::-1][:most]
        tree[last, 0] = _GAP
        return tree.tobytes(), len(last)

    def renamed(self, layout: bytes, renaming: Renaming) -> bytes:
        tree = as_tree(layout)
        codes, other = tree[:, 0], tree.copy()
        for item in np.unique(codes[codes >= 0]).tolist():
            rows = np.flatnonzero(codes == item)
            given = (pair for contents, _ in renaming(((item, len(rows)),), 1) for pair in contents)
            names = [name for name, count in given for _ in range(count)]
            other[rows, 0] = names + [_GAP] * (len(rows) - len(names))
        return other.tobytes()

    def only(self, items: Sequence[int]) -> "SheetStock":
        own, grid = list(items), self.grid
        grid = grid._replace(
            items=grid.items[own], values=grid.values[own], limits=grid.limits[own]
        )
        return dataclasses.replace(self, grid=grid, areas=self.areas[own])

    def fitting(self, demands: ArrayLike) -> "SheetStock":
        """Return this stock type with only the items that are in demand, and fit it."""
        items = self.trees.fitting(np.array(demands, np.int64))
        return dataclasses.replace(self.only(items), rows=self.rows[items])

    @property
    def item_sizes(self) -> list[tuple[int, ...]]:
        return [
            (*(sorted(sides) if turns else sides), turns, group)
            for *sides, turns, group in self.grid.items.tolist()
        ]

    @property
    def group_names(self) -> Sequence[str]:
        return self.names

    @property
    def item_groups(self) -> Ints:
        return self.grid.items[:, 3]

    @cached_property
    def shares(self) -> Floats:
        return self._priced(1.0, np.zeros(len(self.names)))

    @cached_property
    def compartment_shares(self) -> Floats:
        return self._priced(0.0, np.ones(len(self.names)))

    def item_costs(self) -> Floats:
        """Return what each item would cost if sheets and compartments could be used to the full."""
        return self._priced(self.cost, self.grid.costs) + self.item_charges

    def _priced(self, sheet: float, compartments: Floats) -> Floats:
        """Return each item's part, by area, of such costs of a sheet and of its compartment."""
        frame, items, groups, formats = self.grid[:4]
        rate = sheet / frame.length / frame.width
        owners = np.repeat(np.arange(len(groups)), groups[:, 2])
        outer = np.minimum(formats[:, 2:], frame[:2]).astype(float)
        inner = np.maximum(outer - np.maximum(groups[owners, :1], 0), 1)
        rates = np.append(np.full(len(groups), np.inf), rate)
        np.minimum.at(rates, owners, (rate * outer.prod(1) + compartments[owners]) / inner.prod(1))
        # Where the spacing is more than the border and the kerf, an item's own reaches outside.
        overlap = np.append(np.minimum(groups[:, 0], 0), 0)[self.item_groups, None]
        own: Floats = (items[:, :2] + overlap).astype(float).prod(1) * rates[self.item_groups]
        return own * _UNDER

    @cached_property
    def item_charges(self) -> Floats:
        return self.credit * _UNDER * self.areas

    @property
    def group_charges(self) -> Floats:
        return self.grid.costs

    @property
    def is_underpriced(self) -> bool:
        return self.credit > 0

    def cost_terms(self) -> list[float]:
        return [self.price, self.credit, *self.grid.costs.tolist()]

    def without_charges(self) -> "SheetStock":
        grid = self.grid._replace(costs=0 * self.grid.costs)
        return dataclasses.replace(self, grid=grid, credit=0.0, refund=0.0, least_kept=(0, 0))
