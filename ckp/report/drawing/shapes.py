"""What a drawing of one cut width shows, and where each part falls at a given resolution."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

SegmentKind = Literal["item", "loss", "padding", "trim", "leftover", "kerf", "kept"]


@dataclass(frozen=True)
class Segment:
    """`count` equal widths side by side.

    An item shows its `label` and takes the palette's colour number `colour`. Any other kind is
    named in the legend, by its `label` if it has one.
    """

    kind: SegmentKind
    width: float
    label: str = ""
    count: int = 1
    colour: int = 0


@dataclass(frozen=True)
class Bracket:
    """`count` equal compartments side by side, each made of `segments`.

    Where there is no room for its `label`, it shows the `short` one, if it has one.
    """

    label: str
    segments: Sequence[Segment]
    count: int = 1
    short: str = ""

    @property
    def width(self) -> float:
        return total_width(self.segments)


Part = Segment | Bracket


class Span(NamedTuple):
    """A part between two positions. Its `count` is above 1 where the copies are drawn as one."""

    start: int
    end: int
    part: Part

    @property
    def label(self) -> str:
        return (
            f"{self.part.count:,} × {self.part.label}" if self.part.count > 1 else self.part.label
        )


def total_width(parts: Iterable[Part]) -> float:
    return sum(part.width * part.count for part in parts)


def place(parts: Sequence[Part], size: int, narrowest: Callable[[Part], int]) -> list[Span]:
    """Lay the parts out from left to right over the whole positions 0 to `size`.

    Copies narrower than `narrowest(part)` are drawn as one, and what rounds to no width is left
    out, so there are at most 2 × `size` spans whatever the counts.
    """
    scale = size / (total_width(parts) or 1)
    spans: list[Span] = []

    def lay(row: Iterable[Part], start: float, times: int) -> None:
        for part in row:
            width, count = part.width * scale, part.count * times
            inner = part.segments if isinstance(part, Bracket) else ()
            apart = times == 1 and width >= max(narrowest(part), sum(map(narrowest, inner)))
            copies, each = (count, 1) if apart else (1, count)
            for _ in range(copies):
                end = start + width * each
                if round(end) > round(start):
                    spans.append(Span(round(start), round(end), replace(part, count=each)))
                    lay(inner, start, each)
                start = end

    lay(parts, 0.0, 1)
    return spans


def legend(spans: Iterable[Span]) -> dict[SegmentKind, str]:
    """Return the name of each kind of waste that the drawing shows."""
    segments = (span.part for span in spans if isinstance(span.part, Segment))
    return {part.kind: part.label or part.kind for part in segments if part.kind != "item"}
