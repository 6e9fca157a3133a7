"""The planner's side of the repacking kernel: patterns in, patterns out."""

import dataclasses
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ckp.base.answer import Piece
from ckp.base.budget import Budget
from ckp.base.fields import to_micro
from ckp.base.grid import FREE, NO_LIMIT, Floats
from ckp.base.work import charge
from ckp.kernels.repacking import Repacker
from ckp.planning.problem import Column, CuttingProblem, Repeats
from ckp.planning.tolerances import LEAST_WORTH
from ckp.widths import effort
from ckp.widths.stock import WidthStock, width_stock

MOST_BINS = 400
MOST_PACKED_PIECES = 4000


class PackingProblem:
    """The problem of packing `demand` into one piece of stock for each entry of `bins`.

    The bins are columns of stock types of one `shape`. They start with what they hold of `demand`.
    """

    def __init__(
        self,
        problem: CuttingProblem,
        bins: Sequence[Column],
        demand: Floats,
        worths: Floats,
        seed: int,
    ) -> None:
        self.problem = problem
        self.stock_types = [column.stock for column in bins]
        bin_types = [width_stock(problem)[index] for index in self.stock_types]
        stock = bin_types[0]
        instance, self._free = stock.instance, len(stock.instance.groups)
        groups = instance._grid.items[:, 2] % (self._free + 1)
        wanted = np.flatnonzero(demand[stock.rows] > 0)
        self._items = wanted[np.argsort(groups[wanted], kind="stable")].tolist()
        counts = {item: round(demand[stock.rows[item]]) for item in self._items}
        items = [(to_micro(instance.items[i].width), n, groups[i]) for i, n in counts.items()]
        sizes = [(to_micro(s.instance.capacity), s.instance._grid.max_pieces) for s in bin_types]
        widest = max(sizes)[0]
        least_worths = [LEAST_WORTH * problem.unit * w / widest for w, _, _ in items]
        self._kernel = Repacker(
            np.array(items, dtype=np.int64).reshape(-1, 3),
            np.maximum(worths[stock.rows[self._items]], least_worths),
            np.array(_group_rows(stock, widest), dtype=np.int64),
            np.array(sizes, dtype=np.int64),
            np.array([[*s.instance._grid.costs.tolist(), 0.0] for s in bin_types]),
            min(sum(counts.values()), MOST_PACKED_PIECES),
            seed,
        )
        self._place(bins, counts)
        placed = sum(piece.repeat for column in bins for piece in column.layout)
        charge(effort.PACKING + effort.PACKING_ITEM * (len(items) + placed))

    def _place(self, bins: Sequence[Column], left: dict[int, int]) -> None:
        kinds = {item: kind for kind, item in enumerate(self._items)}
        for place, column in enumerate(bins):
            for group, repeat, contents in column.layout:
                for _ in range(repeat):
                    if all(left.get(item, 0) >= count for item, count in contents):
                        left.update((item, left[item] - count) for item, count in contents)
                        pairs = [(kinds[item], count) for item, count in contents]
                        self._kernel.place(place, group % (self._free + 1), pairs)

    def improve(self, ceiling: float, steps: int, budget: Budget) -> Repeats | None:
        """Return a packing whose compartments cost at most `ceiling`, if one is found."""
        kernel = self._kernel
        packed = kernel.run(ceiling, steps, budget.seconds, budget.work / effort.REPACKING)
        charge(effort.REPACKING * kernel.clock.work)
        if kernel.clock.error:
            raise kernel.clock.error
        return self._patterns() if packed else None

    def _patterns(self) -> Repeats:
        pieces: dict[int, list[Piece]] = {}
        for place, group, pairs in self._kernel.packing():
            contents = tuple(sorted((self._items[kind], count) for kind, count in pairs))
            piece = Piece(FREE if group == self._free else group, 1, contents)
            pieces.setdefault(place, []).append(piece)
        return dict(Counter(self.problem.column(self.stock_types[b], p) for b, p in pieces.items()))


def may_fit(problem: CuttingProblem, bins: Sequence[Column], demand: Floats) -> bool:
    """Return whether the kernel can take these bins, and the demand is no wider than they are."""
    stock = width_stock(problem)[bins[0].stock]
    pieces = sum(piece.repeat for column in bins for piece in column.layout)
    if len(bins) > MOST_BINS or pieces > MOST_PACKED_PIECES or np.delete(demand, stock.rows).any():
        return False
    counts = zip(stock.instance.items, demand[stock.rows].tolist(), strict=True)
    width = sum(to_micro(item.width) * round(count) for item, count in counts if count)
    room = sum(to_micro(width_stock(problem)[column.stock].instance.capacity) for column in bins)
    return bool(0 < width <= room < NO_LIMIT)


def shape(stock: WidthStock) -> int:
    """Return a key that is equal where compartments can be swapped, or 0 for unpackable stock."""
    if stock.width_cost or stock.instance._grid.least_width:
        return 0
    items = tuple((item.width, item.group) for item in stock.instance.items)
    groups = tuple(dataclasses.replace(group, cost=0) for group in stock.instance.groups)
    return hash((stock.rows.tobytes(), items, groups)) or 1


def _group_rows(stock: WidthStock, widest: int) -> list[tuple[int, int, int, int, int]]:
    rows = []
    for group in stock.instance.groups:
        loss, min_width = to_micro(group.loss), to_micro(group.min_width)
        most = min(to_micro(group.max_width), widest) if group.max_width else widest
        least = 0 if group.pad else min_width - loss
        max_items = NO_LIMIT if group.max_items is None else group.max_items
        rows.append((loss, min_width, least, most - loss, max_items))
    return [*rows, (0, 0, 0, widest, NO_LIMIT)]
