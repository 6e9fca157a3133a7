"""Seeded random sheets and containers, and the ranges that they are drawn from."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

from ckp import boxes, rectangles
from ckp.base.fields import MICRO, from_micro

Range = tuple[int, int]


@dataclass(frozen=True)
class SheetRanges:
    """Closed ranges of whole numbers. The defaults are the set `2d-boards`. None is no limit.

    An item's sides are drawn to so many `decimals`. Its value is its area in thousands, times a
    rate in per cent. A compartment's size is drawn as its longer and its shorter side.
    """

    geometry: str = rectangles.Instance.geometry
    length: Range = (1245, 1245)
    width: Range = (940, 1093)
    kerf: Range = (3, 3)
    edge_trim: Range = (0, 0)
    stages: Range | None = (3, 3)
    groups: Range = (2, 4)
    costs: Range = (10, 60)
    min_longer: Range = (400, 400)
    min_shorter: Range = (300, 300)
    max_longer: Range = (650, 650)
    max_shorter: Range = (550, 550)
    border: Range = (10, 20)
    spacing: Range = (0, 3)
    group_stages: Range | None = None
    group_items: Range = (3, 6)
    free_items: Range = (0, 2)
    sides: Range = (100, 300)
    rates: Range = (80, 120)
    group_limits: Range | None = (2, 12)
    free_limits: Range | None = (1, 2)
    rotate: bool = False
    decimals: int = 0

    def conflict(self) -> str | None:
        """Return how two ranges can be drawn so that they do not go together, if they can."""
        if self.min_longer[1] > self.max_longer[0] or self.min_shorter[1] > self.max_shorter[0]:
            return "a compartment's least side can be drawn greater than its most"
        if 2 * self.edge_trim[1] >= min(self.length[0], self.width[0]):
            return "edge_trim can be drawn so that nothing is left of the sheet"
        return None

    def instance(self, name: str, seed: int, index: int) -> rectangles.Instance:
        draw = _Draws(name, seed, index)
        groups = [
            rectangles.Group(
                f"g{place}",
                draw(self.costs),
                (draw(self.min_longer), draw(self.min_shorter)),
                (draw(self.max_longer), draw(self.max_shorter)),
                border=draw(self.border),
                spacing=draw(self.spacing),
                stages=draw.limit(self.group_stages),
            )
            for place in range(draw(self.groups))
        ]
        drawn = draw.items(self, [group.name for group in groups], ("length", "width"))
        items = [rectangles.Item(**each, rotate=self.rotate) for each in drawn]
        length, width, trim, kerf = map(draw, (self.length, self.width, self.edge_trim, self.kerf))
        return rectangles.Instance(
            length, width, groups, items, trim, kerf, draw.limit(self.stages)
        )


@dataclass(frozen=True)
class LoadRanges:
    """The same for a container, with volumes for areas. The defaults are the set `3d-zones`."""

    geometry: str = boxes.Instance.geometry
    length: Range = (720, 720)
    width: Range = (245, 245)
    height: Range = (250, 250)
    max_weight: Range | None = None
    groups: Range = (3, 6)
    costs: Range = (100, 600)
    loss: Range = (3, 3)
    group_items: Range = (2, 4)
    free_items: Range = (0, 0)
    sides: Range = (30, 110)
    weights: Range = (5, 40)
    rates: Range = (80, 120)
    group_limits: Range | None = (5, 30)
    free_limits: Range | None = (5, 20)
    may_tip: bool = False
    decimals: int = 0

    def conflict(self) -> None:
        """Any ranges go together: a box or a zone that cannot fit is left out."""

    def instance(self, name: str, seed: int, index: int) -> boxes.Instance:
        draw = _Draws(name, seed, index)
        groups = [
            boxes.Group(f"g{place}", draw(self.costs), draw(self.loss))
            for place in range(draw(self.groups))
        ]
        sides = "length", "width", "height"
        up = sides if self.may_tip else sides[2:]
        drawn = draw.items(self, [group.name for group in groups], sides)
        items = [boxes.Item(**each, weight=draw(self.weights), up=up) for each in drawn]
        length, width, height = map(draw, (self.length, self.width, self.height))
        return boxes.Instance(length, width, height, groups, items, draw.limit(self.max_weight))


PlacedRanges = SheetRanges | LoadRanges
# No set of a user's own can have these names, since those start with a letter.
SHEET_SETS = {
    "2d-boards": SheetRanges(),
    "2d-parts": SheetRanges(
        length=(2440, 2440),
        width=(1220, 1220),
        groups=(0, 0),
        free_items=(15, 30),
        sides=(200, 900),
        free_limits=(1, 4),
        rotate=True,
    ),
}
LOAD_SETS = {
    "3d-zones": LoadRanges(),
    "3d-cartons": LoadRanges(groups=(0, 0), free_items=(10, 20), may_tip=True),
}


class _Draws:
    """The numbers of one instance. Each is a hash of the arguments and of its own place."""

    def __init__(self, name: str, seed: int, index: int) -> None:
        self._texts = (f"{seed} {name} {index} {place}".encode() for place in count())

    def __call__(self, bounds: Range, scale: int = 1) -> int:
        """Return a whole number within the bounds times `scale`."""
        digest = hashlib.blake2b(next(self._texts), digest_size=16).digest()
        choices = (bounds[1] - bounds[0]) * scale + 1
        return bounds[0] * scale + int.from_bytes(digest, "little") % choices

    def limit(self, bounds: Range | None) -> int | None:
        return bounds and self(bounds)

    def items(
        self, ranges: PlacedRanges, groups: list[str], sides: tuple[str, ...]
    ) -> Iterator[dict[str, Any]]:
        """Yield the fields that the items of both geometries have. The free items come first."""
        places, steps = count(), 10**ranges.decimals
        for group in (None, *groups):
            for _ in range(self(ranges.group_items if group else ranges.free_items)):
                size = {s: from_micro(self(ranges.sides, steps) * MICRO // steps) for s in sides}
                value = round(math.prod(size.values()) / 1000 * self(ranges.rates, 10_000) / 1e6, 6)
                limit = self.limit(ranges.group_limits if group else ranges.free_limits)
                yield dict(size, name=f"i{next(places)}", value=value, limit=limit, group=group)
