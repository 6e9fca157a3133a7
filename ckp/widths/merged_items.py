"""Free items that branching keeps together, priced as one item, as in Ryan and Foster's rule.

The engine's bounds know nothing of a rule, so with many pairs they prune little. Merged, the pairs
need no rule. There is at most one of each such item, so the patterns stay the same.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ckp.base.answer import Answer, Piece
from ckp.base.grid import FREE, NO_LIMIT, Floats, Grid, Ints, Rules, bundles_of
from ckp.engine import Engine
from ckp.kernels.support.rounding import rounding_margin

Pairs = Sequence[tuple[int, int]]


def mergeable(grid: Grid, together: Pairs) -> Pairs:
    """Return the pairs of free items, unless pieces are limited: a merged item counts as one."""
    if grid.max_pieces != NO_LIMIT:
        return []
    return [(i, j) for i, j in together if grid.items[i, 2] == grid.items[j, 2] == FREE]


class MergedItems:
    """An instance in which each set of items that lie together is one item, its head.

    The other members keep their places, and are never cut. `rules` are those that are left. The
    engine of an `earlier` merging is used again if it fits.
    """

    def __init__(self, grid: Grid, rules: Rules, earlier: "MergedItems | None" = None) -> None:
        self._given, self._pairs = rules, mergeable(grid, rules.together)
        self._members = {bundle[0]: bundle for bundle in map(sorted, bundles_of((), self._pairs))}
        self._heads = np.arange(len(grid.items))
        for head, members in self._members.items():
            self._heads[members] = head
        same = earlier and earlier._pairs == self._pairs
        self.engine: Engine = (
            earlier.engine if earlier and same else Engine(self._widened(grid), in_plan=True)
        )
        self.rules = self._rules_left()

    def values(self, values: Floats) -> tuple[Floats, float]:
        """Return the heads' values, less their own pairs' penalties, and the rounding error."""
        merged = np.bincount(self._heads, values, len(values)).astype(np.float64)
        size = sum(float(np.abs(values[members]).sum()) for members in self._members.values())
        for items, amount in self._given.penalties:
            for head, count in self._counted(items).items():
                merged[head] -= amount * (count // 2)
                size += amount * (count // 2)
        return merged, rounding_margin(len(self._pairs) + len(self._given.penalties), size)

    def limits(self, limits: Ints) -> Ints:
        merged, heads = limits.copy(), self._heads
        for head, members in self._members.items():
            merged[members], merged[head] = 0, limits[members].min()
        merged[[heads[i] for i, j in self._given.apart if heads[i] == heads[j]]] = 0
        return merged

    def pieces(self, answer: Answer) -> list[Piece]:
        """Return an answer's pieces, with each head's members in its place."""
        return [
            Piece(group, repeat, tuple((i, n) for head, n in held for i in self._of(head)))
            for group, repeat, held in answer.pieces()
        ]

    def _of(self, head: int) -> list[int]:
        return self._members.get(head, [head])

    def _widened(self, grid: Grid) -> Grid:
        items = grid.items.copy()
        for head, members in self._members.items():
            items[head, 0] = min(sum(grid.items[members, 0].tolist()), grid.capacity + 1)
        return grid._replace(items=items)

    def _rules_left(self) -> Rules | None:
        given, heads = self._given, self._heads.tolist()
        apart, together = (
            [(heads[i], heads[j]) for i, j in pairs if heads[i] != heads[j]]
            for pairs in (given.apart, given.together)
        )
        is_head = self._heads == np.arange(len(heads))
        exclude = [
            (counts * is_head).tolist()
            for counts in map(np.array, given.exclude)
            if (counts == counts[self._heads]).all()
        ]
        penalties = [
            (odd, amount)
            for items, amount in given.penalties
            if (odd := [head for head, count in self._counted(items).items() if count % 2])
        ]
        left = Rules((), apart, together, exclude, penalties)
        return left if any(left) else None

    def _counted(self, items: Sequence[int]) -> Counter[int]:
        return Counter(int(self._heads[item]) for item in items)
