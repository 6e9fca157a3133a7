"""One cut knapsack as the parts of a drawing, and as a table."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ckp.base.fields import from_micro, to_micro
from ckp.base.terminal import Cell, number
from ckp.formats.export import Rows
from ckp.model import Instance
from ckp.report.drawing.shapes import Bracket, Part, Segment
from ckp.report.drawing.sketch import sketch
from ckp.report.drawing.svg import draw
from ckp.report.plans.wording import PLAIN, Wording
from ckp.report.rows import rows_text
from ckp.solution import Compartment
from ckp.widths.job import Job, Stock

# About this many labels fit across a drawing.
_MOST_LABELS = 40


class ShownPattern(NamedTuple):
    """One knapsack: a heading, what to draw, and the same as a table."""

    title: str
    parts: list[Part]
    table: Rows
    wording: Wording

    def svg(self) -> str:
        wording = self.wording
        return draw(self.parts, self.title, wording.size, wording.text, slim=wording.by_length)

    def text(self) -> str:
        return f"{sketch(self.parts)}\n{rows_text(self.table)}"


def _parted(parts: list[Part], stock: Stock) -> list[Part]:
    """Put a kerf between each two parts. Copies too narrow to label stay together."""
    if not stock.kerf:
        return parts
    row: list[Part] = []
    for part in parts:
        if part.width * _MOST_LABELS >= stock.width:
            row += [replace(part, count=1), Segment("kerf", stock.kerf)] * part.count
        else:
            row += [part, Segment("kerf", stock.kerf, count=part.count)]
    return [*row[:-1], replace(row[-1], count=row[-1].count - 1)] if row else row


class Cutter:
    """Turns names and counts into segments. An item has one colour in all of a plan's drawings."""

    def __init__(self, problem: Instance | Job, wording: Wording = PLAIN) -> None:
        self.wording = wording
        self.losses = {group.name: group.loss for group in problem.groups}
        self.widths = {item.name: item.width for item in problem.items}
        self.colours = {name: place for place, name in enumerate(self.widths)}
        # Beside leftovers that are kept, one that is not needs another name.
        self.unused = "scrap" if isinstance(problem, Job) and problem.min_leftover else ""

    def cut(
        self,
        title: str,
        stock: Stock,
        runs: list[tuple[Compartment, int]],
        free: Mapping[str, int],
        kept: bool = False,
    ) -> ShownPattern:
        parts: list[Part] = []
        rows: list[tuple[Cell, ...]] = []
        kerf, pieces = to_micro(stock.kerf), sum(free.values()) + sum(n for _, n in runs)
        left = to_micro(stock.width) - to_micro(stock.trim) - self.filled(free)
        left -= kerf * (pieces + kept - 1)
        for compartment, repeat in runs:
            segments, inside = self.inside(compartment, stock)
            parts.append(Bracket(compartment.group, segments, repeat))
            rows.append((repeat, compartment.group, self.wording.cell(compartment.width), inside))
            left -= repeat * to_micro(compartment.width)
        if free:
            width = self.wording.cell(from_micro(self.filled(free)))
            rows.append((None, "free items", width, self.listing(free)))
        parts += self.segments(free)
        if kept:
            parts = _parted([*parts, Segment("kept", from_micro(left), "to stock")], stock)
        else:
            parts = [*_parted(parts, stock), Segment("leftover", from_micro(left), self.unused)]
        edge = Segment("trim", stock.trim / 2)
        table: Rows = [("count", "group", self.wording.size, "items"), *rows]
        if self.wording.by_length and not self.losses:  # for a saw, with a row for each part
            rows = [(n, name, self.wording.cell(self.widths[name])) for name, n in free.items()]
            table = self.wording.with_details([("count", "part", "length"), *rows], free)
        return ShownPattern(title, [edge, *parts, edge], table, self.wording)

    def inside(self, compartment: Compartment, stock: Stock) -> tuple[list[Segment], str]:
        """Return a compartment's segments, and the same in words."""
        items, loss = compartment.items, self.losses[compartment.group]
        cuts = to_micro(stock.kerf) * (sum(items.values()) - 1)
        padding = from_micro(
            to_micro(compartment.width) - to_micro(loss) - self.filled(items) - cuts
        )
        row = [
            Segment("loss", loss),
            *_parted(list(self.segments(items)), stock),
            Segment("padding", padding),
        ]
        listing = self.listing(items) + (f", padding {number(padding)}" if padding else "")
        return [part for part in row if isinstance(part, Segment) and part.width], listing

    def filled(self, items: Mapping[str, int]) -> int:
        return sum(count * to_micro(self.widths[name]) for name, count in items.items())

    def segments(self, items: Mapping[str, int]) -> list[Segment]:
        return [
            Segment("item", self.widths[name], name, count, self.colours[name])
            for name, count in items.items()
        ]

    def listing(self, items: Mapping[str, int]) -> str:
        return ", ".join(f"{count:,} × {self.label(name)}" for name, count in items.items())

    def label(self, name: str) -> str:
        width = self.widths[name]
        return name if name == str(width) else f"{name} ({self.wording.text(width)})"
