"""A load as the searches hold it: zones that can be put anywhere along the container."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ckp.base.grid import FREE, Floats, Ints
from ckp.kernels.boxes.order import drop, in_order

# With more walls, whole stacks are put in order. With more boxes, none is lowered.
MOST_PIECES = 5000


class Zone(NamedTuple):
    """A compartment, or the stretch that holds the free boxes. Its arrays are 64-bit integers.

    `stacks` has nine numbers for each stack of equal boxes: its corner, from the zone's; the sides
    of one box; and their count along each axis. `items` names the boxes of one stack after another:
    wall by wall from the front, and in each wall row by row from the floor.
    """

    group: int
    length: int
    stacks: bytes
    items: bytes

    @property
    def boxes(self) -> Ints:
        return np.frombuffer(self.items, np.int64)

    @property
    def heights(self) -> Floats:
        """Of each box's middle."""
        middles: Floats = self.cuboids()[0][:, 2::3].mean(axis=1)
        return middles

    def cuboids(self) -> tuple[Floats, Ints]:
        """Return each box's low and high ends, and the boxes at which walls or stacks start."""
        stacks = np.frombuffer(self.stacks, np.int64).reshape(-1, 9)
        sizes = stacks[:, 6:].prod(axis=1)
        corner, sides, repeats = np.hsplit(np.repeat(stacks, sizes, axis=0), 3)
        place = np.arange(len(corner)) - np.repeat(sizes.cumsum() - sizes, sizes)
        wall, in_wall = np.divmod(place, repeats[:, 1] * repeats[:, 2])
        row, in_row = np.divmod(in_wall, repeats[:, 1])
        low = corner + sides * np.column_stack([wall, in_row, row])
        firsts = np.flatnonzero((in_wall if stacks[:, 6].sum() <= MOST_PIECES else place) == 0)
        return np.hstack([low, low + sides]).astype(float), firsts


# From the front wall to the door.
Layout = tuple[Zone, ...]


def arranged(zones: Iterable[Zone]) -> Layout:
    """Return the free boxes first, and then the groups from the last delivery to the first."""
    return tuple(sorted(zones, key=lambda zone: (zone.group != FREE, -zone.group, zone)))


def counts_of(layout: Layout) -> tuple[dict[int, int], Counter[int]]:
    """Return how many of each item a load holds, and how many compartments of each group."""
    boxes = np.frombuffer(b"".join(zone.items for zone in layout), np.int64)
    items, counts = np.unique(boxes, return_counts=True)
    groups = Counter(zone.group for zone in layout if zone.group != FREE)
    return dict(zip(items.tolist(), counts.tolist(), strict=True)), groups


def in_loading_order(zone: Zone, support: float) -> Ints:
    """Return a row for each box: its item, its corner and its sides. None is left floating."""
    (cuboids, firsts), items = zone.cuboids(), zone.boxes
    if not support and len(items) <= MOST_PIECES:
        rising, firsts = np.argsort(cuboids[:, 2], kind="stable"), np.arange(len(items))
        cuboids, items = cuboids[rising], items[rising]
        drop(cuboids)
    ends = np.append(firsts[1:], len(items))
    pieces = np.hstack([cuboids[firsts, :3], cuboids[ends - 1, 3:]])
    by_place = np.lexsort(pieces[:, [1, 2, 0]].T)
    order = by_place[in_order(pieces[by_place], (1, 0, 0))]
    boxes = np.argsort(np.repeat(np.argsort(order), ends - firsts), kind="stable")
    low, high = np.hsplit(cuboids[boxes].astype(np.int64), 2)
    return np.column_stack([items[boxes], low, high - low])
