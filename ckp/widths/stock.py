"""A type of stock of one width, as the planner takes it. A layout is a tuple of pieces."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ckp.base.answer import Piece
from ckp.base.grid import FREE, Floats, Ints
from ckp.model import Instance
from ckp.planning.problem import Column, CuttingProblem
from ckp.planning.stock import Contents, Renaming, StockType, Summary
from ckp.widths.arrangement import least_padded
from ckp.widths.pricer import Pieces, WidthPricer


@dataclass(frozen=True, eq=False)
class WidthStock(StockType):
    """Stock whose `instance` has its width, its items and its groups.

    `width_cost` is charged for each unit of width that the pieces take, with loss and padding.
    """

    instance: Instance
    width_cost: float = 0.0

    takes_rules = True

    def pricer(self) -> WidthPricer:
        return WidthPricer(self.instance._grid)

    def summary(self, layout: Iterable[Piece]) -> Summary:
        cost, costs = self.cost, self._group_costs
        items: dict[int, int] = {}
        groups: dict[int, int] = {}
        free: dict[int, int] = {}
        compartments: dict[tuple[int, Contents], int] = {}
        for group, repeat, contents in layout:
            for item, count in contents:
                items[item] = items.get(item, 0) + repeat * count
                if group == FREE:
                    free[item] = free.get(item, 0) + repeat * count
            if group != FREE:
                compartments[group, contents] = compartments.get((group, contents), 0) + repeat
                groups[group] = groups.get(group, 0) + repeat
                cost += repeat * costs[group]
        pieces = [Piece(g, n, contents) for (g, contents), n in sorted(compartments.items())]
        if free:
            pieces.append(Piece(FREE, 1, tuple(sorted(free.items()))))
        if self.width_cost:
            cost += self.width_cost * sum(map(self.taken, pieces))
        return Summary(tuple(pieces), cost, items, groups)

    def taken(self, piece: Piece) -> float:
        """Return the width that all the repeats of a piece take."""
        width = sum(count * self.instance.items[item].width for item, count in piece.contents)
        if piece.group != FREE:
            group = self.instance.groups[piece.group]
            width = max(width + group.loss, group.min_width)
        return piece.repeat * width

    def is_wide_enough(self, layout: Iterable[Piece]) -> bool:
        """Return whether a pattern leaves no more than `max_waste`. The test is exact."""
        grid = self.instance._grid
        missing = grid.least_width
        for group, repeat, contents in layout if missing else ():
            width = sum(count * int(grid.items[item, 0]) for item, count in contents)
            loss, least = (0, 0) if group == FREE else grid.groups[group, :2].tolist()
            missing -= repeat * max(width + loss, least)
        return missing <= 0

    def without(self, layout: Pieces, item: int, most: int) -> tuple[list[Piece], int]:
        pieces = list(layout)
        place = next(i for i, piece in enumerate(pieces) if item in dict(piece.contents))
        group, repeat, contents = pieces.pop(place)
        held = dict(contents)
        removed = min(held[item], most)
        held[item] -= removed
        changed = 1 if group == FREE else min(repeat, most // removed)
        if repeat > changed:
            pieces.append(Piece(group, repeat - changed, contents))
        if left := tuple((i, n) for i, n in held.items() if n):
            pieces.append(Piece(group, changed, left))
        return pieces, removed * changed

    def renamed(self, layout: Pieces, renaming: Renaming) -> list[Piece]:
        return [
            Piece(group, times, others)
            for group, repeat, contents in layout
            for others, times in renaming(contents, repeat)
        ]

    def only(self, items: Sequence[int]) -> "WidthStock":
        return dataclasses.replace(self, instance=self.instance._changed(items))

    @property
    def item_sizes(self) -> list[tuple[float, str | None]]:
        return [(item.width, item.group) for item in self.instance.items]

    @property
    def shares(self) -> Floats:
        grid = self.instance._grid
        return np.asarray(grid.items[:, 0] / max(grid.capacity, 1))

    @property
    def group_names(self) -> list[str]:
        return [group.name for group in self.instance.groups]

    @property
    def item_groups(self) -> Ints:
        return self.instance._grid.items[:, 2]

    @property
    def compartment_shares(self) -> Floats:
        grid = self.instance._grid
        inside = np.append(np.maximum(grid.groups[:, 2] - grid.groups[:, 0], 1), 1)
        return np.asarray(grid.items[:, 0] / inside[self.item_groups])

    @property
    def fillers(self) -> NDArray[np.bool_]:
        """The items of a group, or of a stock, that can fall short of its least width."""
        grid, groups = self.instance._grid, self.item_groups
        if grid.least_width:
            return np.ones(len(groups), np.bool_)
        loss, least, _, pad, _ = np.vstack([grid.groups, np.zeros((1, 5), np.int64)])[groups].T
        return np.isin(groups, groups[(pad == 0) & (grid.items[:, 0] + loss < least)])

    @cached_property
    def item_charges(self) -> Floats:
        return np.array([self.width_cost * item.width for item in self.instance.items], dtype=float)

    @cached_property
    def group_charges(self) -> Floats:
        return np.array([g.cost + self.width_cost * g.loss for g in self.instance.groups], float)

    @cached_property
    def _group_costs(self) -> list[float]:
        return list(self.instance._grid.costs.tolist())

    @property
    def is_underpriced(self) -> bool:
        """Whether padding has a cost, which the charges leave out."""
        return bool(self.width_cost) and any(g.pad and g.min_width for g in self.instance.groups)

    def cheapest_alike(self, layout: Pieces) -> Sequence[Piece] | None:
        return least_padded(self.instance._grid, list(layout)) if self.width_cost else layout

    def cost_terms(self) -> list[float]:
        terms = [self.cost, *self._group_costs]
        if self.width_cost:
            ends = [end for group in self.instance.groups for end in (group.loss, group.min_width)]
            terms += [*self.item_charges.tolist(), *(self.width_cost * end for end in ends)]
        return terms

    def item_costs(self) -> Floats:
        """Return what each item would cost if stock and compartments could be used to the full."""
        grid = self.instance._grid
        rate = self.cost / max(grid.capacity, 1)
        loss, most = grid.groups[:, 0], grid.groups[:, 2]
        rates = (rate * most + self.group_charges) / np.maximum(most - loss, 1)
        costs: Floats = grid.items[:, 0] * np.append(rates, rate)[self.item_groups]
        return costs + self.item_charges

    def without_charges(self) -> "WidthStock":
        groups = tuple(dataclasses.replace(group, cost=0) for group in self.instance.groups)
        return dataclasses.replace(
            self, instance=self.instance._changed(groups=groups), width_cost=0
        )

    def complexity(self, layout: Pieces) -> int:
        return len(layout)


def width_stock(problem: CuttingProblem) -> Sequence[WidthStock]:
    """Return the stock types of a problem of this geometry."""
    return cast(Sequence[WidthStock], problem.stock_types)


def keeps_to_max_waste(problem: CuttingProblem, column: Column) -> bool:
    return width_stock(problem)[column.stock].is_wide_enough(column.layout)
