"""One zone: the most valuable boxes for a length, or the shortest length for all of them."""

import math
from functools import cache
from typing import NamedTuple

from ckp.base.grid import FREE
from ckp.base.limits import MAX_PLACED
from ckp.base.work import charge
from ckp.boxes import effort
from ckp.boxes.crew import Crew, Stopped
from ckp.boxes.grid import BoxGrid
from ckp.boxes.kinds import Boxes, Kinds
from ckp.boxes.zones import Zone
from ckp.kernels.boxes.beam import Worker
from ckp.kernels.boxes.catalogue import Catalogue

# The blocks for a beam of width 1, for a narrow one, and for one from WIDE on.
MOST_BLOCKS, WIDE = (1000, 3000, 10_000), 4
MOST_PLACED_BLOCKS, MOST_REMEMBERED = 10_000, 5000
# The axes along which blocks go to both ends of the room, as bits. Along x, only in a full one.
ALONG, ACROSS, UP, FULL = 1, 2, 4, 0.9
# The search for the shortest zone first halves its range until that is this share of the length.
ACCURACY = 0.01


class Whole(NamedTuple):
    """The shortest zone that is known for some boxes, and the widest beam that has sought one."""

    zone: Zone
    width: int


class Container:
    """What the searches of one container share. One thread at a time may use it."""

    def __init__(self, grid: BoxGrid, threads: int = 1) -> None:
        self.grid, self.crew = grid, Crew(threads)
        self.shape, self.volumes, self.bulks = cache(grid.shape), grid.volumes, grid.bulks
        self.wholes: dict[bytes, Whole] = {}
        self.is_cut = False  # set by any search that a wider beam could improve


class Filler:
    """Makes zones of these boxes. If it is `crowded`, each gets its length's part of MAX_PLACED.

    With `stacks_only`, it makes no blocks of different boxes.
    """

    def __init__(
        self, container: Container, boxes: Boxes, crowded: bool = False, stacks_only: bool = False
    ) -> None:
        self.container, self.boxes, self.crowded = container, boxes, crowded
        self._stacks_only = stacks_only
        grid = container.grid
        self.group = int(grid.groups[boxes.items[0]])
        self.rule = grid.rules[self.group]
        self.weight = float(grid.weights[boxes.items] @ boxes.counts)
        self._count = int(boxes.counts.sum())
        # The length that the boxes would take with no gap at all.
        volume = float(container.volumes[boxes.items] @ boxes.counts)
        self._solid = volume / grid.room[1] / grid.room[2]
        self._key = boxes.items.tobytes() + boxes.counts.tobytes()
        self._catalogues: dict[tuple[int, bool, bool], tuple[Kinds, Catalogue]] = {}

    @property
    def could_all_fit(self) -> bool:
        room = self.rule.most - self.rule.loss
        return self._solid <= room and self.weight <= self.container.grid.max_weight

    def zone(self, length: int, weight: float, width: int, target: float = math.inf) -> Zone | None:
        """Return the best zone that is found within the limits. One of all the boxes is short."""
        whole = self.container.wholes.get(self._key)
        if not (whole and whole.zone.length <= length and self.weight <= weight):
            zone = self.search(length, weight, width, target)
            if zone is None or len(zone.boxes) < self._count or self.crowded:
                return zone
            whole = Whole(zone, 0)
        if whole.width < width:
            if len(self.container.wholes) > MOST_REMEMBERED:
                self.container.wholes.clear()
            whole = self.container.wholes[self._key] = self._shortened(whole, width)
        return whole.zone

    def _shortened(self, whole: Whole, width: int) -> Whole:
        zone = whole.zone
        least = max(self.rule.least, self.rule.loss + max(math.floor(self._solid), 1))

        def holds_all(length: int, own_width: int) -> bool:
            nonlocal zone
            if self.container.crew.is_stopped:
                return False
            found = self.search(length, math.inf, own_width, by_bulk=True)
            if found and len(found.boxes) == self._count:
                zone = found
            return zone is found

        failed = least
        while not whole.width and zone.length - failed > max(ACCURACY * zone.length, 2):
            if not holds_all(length := max(math.isqrt(failed * zone.length), failed + 1), 1):
                failed = length
        # A search can succeed in less room than one that failed, so two failures end it.
        for step in (ACCURACY, 0):
            while (end := int(zone.length * (1 - step)) - 1) >= least and holds_all(end, width):
                pass
        return Whole(zone, width - self.container.crew.is_stopped)

    def search(
        self,
        length: int,
        weight: float,
        width: int,
        target: float = math.inf,
        by_bulk: bool = False,
    ) -> Zone | None:
        """Return the zone of one beam search, if it finds any. `by_bulk` ignores the values."""
        if length < max(self.rule.least, self.rule.loss + 1):
            return None
        # Where the weight is unlikely to matter, boxes that differ only in it are one kind.
        if self.weight <= weight or self.weight * length < FULL * weight * self._solid:
            zone = self._beam(length, math.inf, width, target, by_bulk)
            if zone is None or self.container.grid.weights[zone.boxes].sum() <= weight:
                return zone
        return self._beam(length, weight, width, target, by_bulk)

    def _beam(
        self, length: int, weight: float, width: int, target: float, by_bulk: bool
    ) -> Zone | None:
        container, grid, (loss, least, _) = self.container, self.container.grid, self.rule
        if container.crew.is_stopped:
            raise Stopped
        weighs = weight < math.inf
        kinds, catalogue = self._blocks((width > 1) + (width >= WIDE), weighs, by_bulk)
        charge(effort.SEARCH)
        is_full = self.group == FREE and self._solid > FULL * length and not (weighs or by_bulk)
        corners = ACROSS + (ALONG * is_full if grid.support else UP)
        most = min(self._count, MAX_PLACED * length // grid.room[0] if self.crowded else MAX_PLACED)
        room = length - loss, weight, corners, min(most, MOST_PLACED_BLOCKS), most
        best, is_cut = container.crew.search(
            lambda clock: Worker(clock, catalogue, *room),
            width,
            target if kinds.is_exact else math.inf,
        )
        container.is_cut |= is_cut or width < WIDE
        if not len(stacks := best.stacks()):
            return None
        extent = int((stacks[:, 1] + stacks[:, 4] * stacks[:, 7]).max())
        arrays = stacks[:, 1:].tobytes(), kinds.items_of(stacks).tobytes()
        return Zone(self.group, max(extent + loss, least), *arrays)

    def _blocks(self, tier: int, weighs: bool, by_bulk: bool) -> tuple[Kinds, Catalogue]:
        if (key := (tier, weighs, by_bulk)) not in self._catalogues:
            container, grid, boxes = self.container, self.container.grid, self.boxes
            if by_bulk:
                boxes = boxes._replace(values=(own := container.bulks[boxes.items]), guides=own)
            kinds = Kinds(boxes, container.shape, grid.weights[boxes.items] * weighs)
            room = self.rule.most - self.rule.loss, *grid.room[1:]
            pairs = 0 if self._stacks_only else 1 + (tier > 0)
            made = kinds.catalogue(
                room, grid.support, MOST_BLOCKS[tier], pairs, container.crew.clock
            )
            self._catalogues[key] = kinds, made
        return self._catalogues[key]
