"""A loaded container, with the place of every box."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

from ckp.base.answer import Answer
from ckp.base.fields import FORMAT, from_micro, to_micro
from ckp.base.grid import FREE
from ckp.boxes.model import Group, Instance, volume
from ckp.boxes.zones import Layout, in_loading_order
from ckp.solution import SolutionBase

Point = tuple[float, ...]


@dataclass(frozen=True)
class PlacedItem:
    """One box. Its corner is from the container's, and its sides are as it lies."""

    name: str
    x: float
    y: float
    z: float
    length: float
    width: float
    height: float


@dataclass(frozen=True)
class Compartment:
    """One zone, divider included, with its boxes in the order of loading."""

    group: str
    x: float
    length: float
    items: tuple[PlacedItem, ...]

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"items": [vars(item).copy() for item in self.items]}


class Contents(NamedTuple):
    """What a container holds. The free boxes are loaded first, and then zone after zone."""

    compartments: tuple[Compartment, ...]
    free_items: tuple[PlacedItem, ...]
    weight: float
    centre_of_gravity: Point | None


def contents_of(
    layout: Layout,
    support: float,
    groups: Sequence[Group],
    items: Sequence[Any] | Mapping[int, Any],
) -> Contents:
    compartments, free, size = [], tuple[PlacedItem, ...](), cache(from_micro)
    weighed: list[tuple[int, PlacedItem]] = []
    weight_of = cache(lambda item: to_micro(items[item].weight))
    starts = accumulate((zone.length for zone in layout), initial=0)
    for zone, start in zip(layout, starts, strict=False):
        rows = in_loading_order(zone, support)
        rows[:, 1] += start
        boxes = tuple(PlacedItem(items[item].name, *map(size, box)) for item, *box in rows.tolist())
        weighed += zip(map(weight_of, rows[:, 0].tolist()), boxes, strict=True)
        if zone.group == FREE:
            free = boxes
        else:
            name = groups[zone.group].name
            compartments.append(Compartment(name, size(start), size(zone.length), boxes))
    total, centre = sum(weight for weight, _ in weighed), None
    if total:
        axes = ("x", "length"), ("y", "width"), ("z", "height")
        moments = (
            math.fsum(weight * (vars(box)[at] + vars(box)[side] / 2) for weight, box in weighed)
            for at, side in axes
        )
        centre = tuple(moment / total for moment in moments)
    return Contents(tuple(compartments), free, from_micro(total), centre)


def written(load: Any) -> dict[str, Any]:
    """Return the fields of `Contents` as JSON."""
    return {
        "weight": load.weight,
        "centre_of_gravity": load.centre_of_gravity and list(load.centre_of_gravity),
        "compartments": [compartment.to_dict() for compartment in load.compartments],
        "free_items": [vars(item).copy() for item in load.free_items],
    }


class Solution(SolutionBase[Instance]):
    """A valid load of a container. It has the figures and the counts of a `ckp.Solution`."""

    __slots__ = ("_contents", "_layout")

    def __init__(
        self,
        instance: Instance,
        answer: Answer,
        layout: Layout,
        interrupted: bool = False,
        stats: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(instance, answer, interrupted, stats)
        self._layout = layout
        self._contents: Contents | None = None

    @property
    def compartments(self) -> tuple[Compartment, ...]:
        """Every zone from the front wall to the door, with its boxes in the order of loading."""
        return self._placed().compartments

    @property
    def free_items(self) -> tuple[PlacedItem, ...]:
        """Every free box, in the order of loading. They lie at the front wall."""
        return self._placed().free_items

    @property
    def weight(self) -> float:
        """Of all the boxes."""
        return self._placed().weight

    @property
    def centre_of_gravity(self) -> Point | None:
        """Its x, y and z, if each box's is at its middle. None if the boxes weigh nothing."""
        return self._placed().centre_of_gravity

    @property
    def waste(self) -> float:
        """The volume that no box takes."""
        items, counts = self._instance.items, self._answer.counts().items()
        return volume([(self._instance, 1), *((items[place], -count) for place, count in counts)])

    def to_dict(self) -> dict[str, Any]:
        """Return the solution as a JSON object."""
        figures = {
            key: getattr(self, key) for key in ("value", "bound", "optimal", "cost", "waste")
        }
        return {"format": FORMAT, "geometry": self._instance.geometry, **figures, **written(self)}

    def _placed(self) -> Contents:
        own = self._instance
        self._contents = self._contents or contents_of(
            self._layout, own.support, own.groups, own.items
        )
        return self._contents

    def __reduce__(self) -> tuple[Any, ...]:
        answer = tuple(self._answer)
        return Solution, (self._instance, answer, self._layout, self._interrupted, self.stats)

    def __str__(self) -> str:
        from ckp.report.boxes.solution import solution_text

        return solution_text(self)

    def _repr_html_(self) -> str:
        from ckp.report.boxes.solution import solution_html

        return solution_html(self)
