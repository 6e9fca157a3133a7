"""The boxes of a load as steps, each of which puts equal boxes side by side."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ckp.base.fields import to_micro
from ckp.boxes import PlacedItem


class Step(NamedTuple):
    """So many boxes along x, y and z, from the `first`. They are in the `zone` of that place."""

    first: PlacedItem
    zone: int | None
    repeats: tuple[int, ...] = (1, 1, 1)

    @property
    def count(self) -> int:  # type: ignore[override]
        return self.repeats[0] * self.repeats[1] * self.repeats[2]

    @property
    def low(self) -> tuple[float, ...]:
        return self.first.x, self.first.y, self.first.z

    @property
    def sides(self) -> tuple[float, ...]:
        return self.first.length, self.first.width, self.first.height

    @property
    def high(self) -> tuple[float, ...]:
        return tuple(
            at + n * side for at, n, side in zip(self.low, self.repeats, self.sides, strict=True)
        )


def steps_of(load: Any) -> list[Step]:
    """Return the steps in the order of loading. Boxes join into rows, then walls, then stacks."""
    steps = [Step(box, None) for box in load.free_items]
    steps += (
        Step(box, place) for place, zone in enumerate(load.compartments) for box in zone.items
    )
    for axis in (1, 2, 0):
        steps = _joined(steps, axis)
    return steps


def _joined(steps: Iterable[Step], axis: int) -> list[Step]:
    joined: list[Step] = []
    for step in steps:
        if joined and _continues(last := joined[-1], step, axis):
            repeats = (n + (each == axis) for each, n in enumerate(last.repeats))
            joined[-1] = last._replace(repeats=tuple(repeats))
        else:
            joined.append(step)
    return joined


def _continues(last: Step, step: Step, axis: int) -> bool:
    if (last.first.name, last.zone, last.sides) != (step.first.name, step.zone, step.sides):
        return False
    return to_micro(last.high[axis]) == to_micro(step.low[axis]) and all(
        (last.low[other], last.repeats[other]) == (step.low[other], step.repeats[other])
        for other in {0, 1, 2} - {axis}
    )
