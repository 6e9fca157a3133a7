"""Boxes as the beam search takes them: items that are alike are one kind, with its blocks."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats, Ints
from ckp.base.limits import MAX_PLACED
from ckp.base.work import charge
from ckp.boxes import effort
from ckp.boxes.grid import Shape
from ckp.boxes.zones import Zone
from ckp.kernels.boxes.blocks import Blocks
from ckp.kernels.boxes.catalogue import Catalogue
from ckp.kernels.support.clock import Clock

# Pairs of blocks help only where each kind has few boxes. They fill so much of their cuboid.
FEW_BOXES, LEAST_FILL = 6, 0.983
# A layer that is not stackable is paired with the stacks that it covers by this share.
LEAST_COVER = 0.6
# Among so many items that share their shapes, values that differ by less than this are alike.
MANY_ITEMS, NEAR_VALUES = 30, 0.3


class Boxes(NamedTuple):
    """Items of one group, in rising order. The search takes each box to be worth its guide."""

    items: Ints
    counts: Ints
    values: Floats
    guides: Floats

    def less(self, taken: Ints) -> "Boxes":
        left = self.counts - taken
        own = left > 0
        return Boxes(self.items[own], left[own], self.values[own], self.guides[own])

    def counts_in(self, zone: Zone) -> Ints:
        """Return how many of each a zone holds."""
        return np.bincount(np.searchsorted(self.items, zone.boxes), minlength=len(self.items))


class Kinds:
    """The boxes' kinds, under these `weights`. Unless it `is_exact`, their values are medians."""

    def __init__(self, boxes: Boxes, shape: Callable[[int], Shape], weights: Floats) -> None:
        charge(effort.SEARCH + effort.SEARCH_KIND * len(weights))
        self._boxes, shapes = boxes, list(map(shape, boxes.items.tolist()))
        self.is_exact = len(shapes) <= max(MANY_ITEMS, 2 * len(set(shapes)))
        values = boxes.values if self.is_exact else (np.log(boxes.values) / NEAR_VALUES).round()
        keys = list(zip(shapes, values.tolist(), weights.tolist(), strict=True))
        alike: dict[tuple[Shape, float, float], list[int]] = {}
        for place in np.argsort(-boxes.values, kind="stable").tolist():
            alike.setdefault(keys[place], []).append(place)
        self._members = list(alike.values())
        figures = np.column_stack([boxes.counts, boxes.values, boxes.guides]).tolist()
        turns, kinds = list[tuple[int, ...]](), []
        for kind, (((ways, stackable), _, weight), places) in enumerate(alike.items()):
            turns += ((*sides, kind) for sides in ways)
            count = min(sum(figures[place][0] for place in places), MAX_PLACED)
            kinds.append((count, *figures[places[len(places) // 2]][1:], weight, stackable))
        self._turns, self._kinds = np.array(turns, np.int64), np.array(kinds, float)

    def catalogue(
        self, room: Sequence[int], support: float, most: int, pairs: int, clock: Clock
    ) -> Catalogue:
        """Return about so many blocks: only stacks for `pairs` 0, covers too for 1, all for 2."""
        few = self._kinds[:, 0].mean() <= FEW_BOXES
        fill = LEAST_FILL if pairs > 1 and few else math.inf
        cover = LEAST_COVER if pairs else math.inf
        turns = self._turns.astype(float)
        blocks = Blocks(turns, self._kinds, room, support, most, fill, cover, clock)
        return Catalogue(blocks, int(np.gcd.reduce(self._turns[:, :3], axis=None)), clock)

    def items_of(self, stacks: Ints) -> Ints:
        """Return the item of each box of a worker's stacks. A kind's best items go first."""
        kinds = np.repeat(stacks[:, 0], stacks[:, 7:].prod(axis=1))
        used, boxes = np.bincount(kinds, minlength=len(self._members)).tolist(), self._boxes
        given = []
        for own, count in zip(self._members, used, strict=True):
            if count and not own[1:]:
                given.append(np.full(count, boxes.items[own[0]]))
            elif count:
                ends = np.minimum(boxes.counts[own].cumsum(), count)
                given.append(np.repeat(boxes.items[own], np.diff(ends, prepend=0)))
        items = np.empty_like(kinds)
        items[np.argsort(kinds, kind="stable")] = np.concatenate(given)
        return items
