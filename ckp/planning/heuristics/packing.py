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
from ckp.planning import effort
from ckp.planning.problem import Column, CuttingProblem, Repeats, Source
from ckp.planning.tolerances import LEAST_WORTH

MOST_BINS = 400
MOST_PACKED_PIECES = 4000


class PackingProblem:
    """The items of `demand` on their way into one piece of stock for each entry of `bins`.

    The bins are columns of sources of one `shape`. They start with what they hold of `demand`.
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
        self.sources = [column.source for column in bins]
        stock = [problem.sources[index] for index in self.sources]
        source = stock[0]
        instance, self._free = source.instance, len(source.instance.groups)
        groups = instance._grid.items[:, 2] % (self._free + 1)
        wanted = np.flatnonzero(demand[source.rows] > 0)
        self._items = wanted[np.argsort(groups[wanted], kind="stable")].tolist()
        counts = {item: round(demand[source.rows[item]]) for item in self._items}
        items = [(to_micro(instance.items[i].width), n, groups[i]) for i, n in counts.items()]
        sizes = [(to_micro(s.instance.capacity), s.instance._grid.max_pieces) for s in stock]
        widest = max(sizes)[0]
        least_worths = [LEAST_WORTH * problem.unit * w / widest for w, _, _ in items]
        self._kernel = Repacker(
            np.array(items, dtype=np.int64).reshape(-1, 3),
            np.maximum(worths[source.rows[self._items]], least_worths),
            np.array(_group_rows(source, widest), dtype=np.int64),
            np.array(sizes, dtype=np.int64),
            np.array([[*s.instance._grid.costs.tolist(), 0.0] for s in stock]),
            min(sum(counts.values()), MOST_PACKED_PIECES),
            seed,
        )
        self._place(bins, counts)
        placed = sum(piece.repeat for column in bins for piece in column.pieces)
        charge(effort.PACKING + effort.PACKING_ITEM * (len(items) + placed))

    def _place(self, bins: Sequence[Column], left: dict[int, int]) -> None:
        kinds = {item: kind for kind, item in enumerate(self._items)}
        for place, column in enumerate(bins):
            for group, repeat, contents in column.pieces:
                for _ in range(repeat):
                    if all(left.get(item, 0) >= count for item, count in contents):
                        left.update((item, left[item] - count) for item, count in contents)
                        pairs = [(kinds[item], count) for item, count in contents]
                        self._kernel.place(place, group % (self._free + 1), pairs)

    def improve(self, ceiling: float, steps: int, budget: Budget) -> Repeats | None:
        """A packing whose compartments cost at most `ceiling`, if one is found."""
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
        return dict(Counter(self.problem.column(self.sources[b], p) for b, p in pieces.items()))


def may_fit(problem: CuttingProblem, bins: Sequence[Column], demand: Floats) -> bool:
    """Whether the kernel can take these bins, and they are at least as wide as the demand."""
    source = problem.sources[bins[0].source]
    pieces = sum(piece.repeat for column in bins for piece in column.pieces)
    if len(bins) > MOST_BINS or pieces > MOST_PACKED_PIECES or np.delete(demand, source.rows).any():
        return False
    counts = zip(source.instance.items, demand[source.rows].tolist(), strict=True)
    width = sum(to_micro(item.width) * round(count) for item, count in counts if count)
    room = sum(to_micro(problem.sources[column.source].instance.capacity) for column in bins)
    return bool(0 < width <= room < NO_LIMIT)


def shape(source: Source) -> int:
    """Equal for sources that can swap compartments, and 0 for one that the kernel cannot pack."""
    if source.width_cost:
        return 0
    items = tuple((item.width, item.group) for item in source.instance.items)
    groups = tuple(dataclasses.replace(group, cost=0) for group in source.instance.groups)
    return hash((source.rows.tobytes(), items, groups)) or 1


def _group_rows(source: Source, widest: int) -> list[tuple[int, int, int, int, int]]:
    rows = []
    for group in source.instance.groups:
        loss, min_width = to_micro(group.loss), to_micro(group.min_width)
        most = min(to_micro(group.max_width), widest) if group.max_width else widest
        least = 0 if group.pad else min_width - loss
        max_items = NO_LIMIT if group.max_items is None else group.max_items
        rows.append((loss, min_width, least, most - loss, max_items))
    return [*rows, (0, 0, 0, widest, NO_LIMIT)]
