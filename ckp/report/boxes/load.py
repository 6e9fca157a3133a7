"""What the templates show of one load: its drawing, its zones and its steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ckp.base.fields import from_micro, to_micro
from ckp.base.terminal import Cell, number
from ckp.boxes import Group
from ckp.formats.export import Rows
from ckp.report.boxes.steps import Step, steps_of
from ckp.report.drawing.load import Shape, load_svg
from ckp.report.drawing.svg import colour
from ckp.report.plans.tables import table_of
from ckp.report.plans.wording import PLAIN, Wording
from ckp.report.rows import rows_text

PLACES = (
    "x is from the front wall, y from the left wall as seen from the door, and z from the floor."
)
_FREE = "#cbd2d9"


@dataclass(frozen=True)
class ShownLoad:
    """A pattern or a solution in its `room`. `groups` and `items` have each one's place too."""

    room: Any
    load: Any
    groups: Mapping[str, tuple[int, Group]]
    items: Mapping[str, tuple[int, Any]]
    wording: Wording = PLAIN
    heading: str = ""

    @property
    def title(self) -> str:
        return ", ".join([self.heading, *(f"{name} {text}" for name, text in self.figures())])

    def figures(self) -> list[tuple[str, str]]:
        room, load = self.room, self.load
        figures = [("fill", f"{1 - load.waste / room.length / room.width / room.height:.1%}")]
        if centre := load.centre_of_gravity:
            most = "" if room.max_weight is None else f" of {number(room.max_weight)}"
            weight = f"{number(load.weight)}{most} {self.wording.weight_unit}".strip()
            places = (
                f"{axis} {number(float(f'{at:.3g}'))}"
                for axis, at in zip("xyz", centre, strict=True)
            )
            figures += ("weight", weight), ("centre of gravity", f"at {', '.join(places)}")
        return figures

    @cached_property
    def every_step(self) -> list[Step]:
        return steps_of(self.load)

    @property
    def table(self) -> Rows:
        """A row for each zone, from the front wall."""
        records, cell = [], self.wording.cell
        numbers: dict[int | None, list[int]] = {}
        for place, step in enumerate(self.every_step, 1):
            numbers.setdefault(step.zone, []).append(place)
        for place, zone in enumerate(self.load.compartments):
            (delivery, group), own = self.groups[zone.group], numbers[place]
            weight = sum(to_micro(self.items[box.name][1].weight) for box in zone.items)
            record: dict[str, Cell] = {
                "customer": zone.group,
                "delivery": delivery + 1,
                "steps": f"{own[0]}" + f"–{own[-1]}" * (len(own) > 1),
                "from x": cell(zone.x),
                "to x": cell(from_micro(to_micro(zone.x) + to_micro(zone.length))),
                "divider": cell(group.loss) or None,
                "boxes": len(zone.items),
                "weight": from_micro(weight) or None,
            }
            records.append(record)
        return table_of(records, "divider")

    @property
    def steps(self) -> Rows:
        """A row for each step. The place is that of its corner nearest the origin."""
        records = (
            dict[str, Cell](step=place, customer=self._customer(step), count=step.count)
            | {"box": step.first.name, "lies as x × y × z": self.wording.text(*step.sides)}
            | {"deep × across × high": " × ".join(map(str, step.repeats))}
            | dict(zip("xyz", map(self.wording.cell, step.low), strict=True))
            for place, step in enumerate(self.every_step, 1)
        )
        return table_of(records)

    def text(self) -> str:
        return "\n".join(filter(None, map(rows_text, (self.table, self.steps))))

    def svg(self) -> str:
        room, key, shapes = self.room, dict[str, str](), list[Shape]()
        for place, step in enumerate(self.every_step, 1):
            (own, item), customer = self.items[step.first.name], self._customer(step)
            if customer:
                fill = key[customer] = colour(self.groups[customer][0])
            elif self.groups:
                fill = key["no customer"] = _FREE
            else:
                fill = key[item.name] = colour(own)
            title = f"step {place}: {step.count:,} × {item.name}"
            marks = str(place), step.repeats, not item.stackable
            shapes.append(Shape(step.low, step.high, fill, title, *marks))
        for zone in self.load.compartments:
            if loss := self.groups[zone.group][1].loss:
                end = zone.x + zone.length
                shapes.append(Shape((end - loss, 0, 0), (end, room.width, room.height)))
        sides = room.length, room.width, room.height
        return load_svg(sides, shapes, self.load.centre_of_gravity, key)

    def _customer(self, step: Step) -> str | None:
        return None if step.zone is None else str(self.load.compartments[step.zone].group)


def numbered(records: Sequence[Any]) -> dict[str, tuple[int, Any]]:
    return {record.name: (place, record) for place, record in enumerate(records)}
