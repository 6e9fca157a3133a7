"""A to-scale drawing of one cut width, in characters."""

import shutil
from collections.abc import Sequence

from ckp.base.terminal import columns, safe, shorten
from ckp.report.drawing.shapes import Bracket, Part, Segment, Span, legend, place

_FILLS = {"loss": "▒", "padding": "░", "trim": "█", "leftover": "·", "kerf": "┃", "kept": "▭"}


def sketch(parts: Sequence[Part]) -> str:
    """Draw brackets over the compartments, a bar and a legend, to fit the terminal."""
    size = max(40, min(shutil.get_terminal_size().columns, 120)) - 3
    spans = place(parts, size, lambda part: 1 + min(columns(part.label), 10))
    above = ""
    for span in spans:
        if isinstance(span.part, Bracket):
            above += " " * (span.start - columns(above)) + _bracket(span)
    bar = "".join(_segment(span, span.part) for span in spans if isinstance(span.part, Segment))
    key = "  ".join(f"{_FILLS[kind]} {safe(name)}" for kind, name in legend(spans).items())
    return "\n".join(line for line in (above, bar + "│", key) if line)


def _centred(label: str, room: int, fill: str) -> str:
    label = shorten(label, room)
    spare = room - columns(label)
    return fill * (spare // 2) + label + fill * (spare - spare // 2)


def _bracket(span: Span) -> str:
    room = span.end - span.start - 2
    if room < 0:
        return "─"
    label = f" {span.label} " if columns(safe(span.label)) + 2 <= room else span.label
    return f"┌{_centred(label, room, '─')}┐"


def _segment(span: Span, segment: Segment) -> str:
    room = span.end - span.start
    if segment.kind == "item":
        label = span.label if columns(span.label) < room else segment.label
        return "│" + _centred(label, room - 1, " ")
    return _FILLS[segment.kind] * room
