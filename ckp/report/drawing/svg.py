"""A to-scale drawing of one cut width, as an SVG that needs no style sheet and prints in grey."""

import colorsys
import html
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from ckp.base.terminal import columns, number, safe, shorten
from ckp.report.drawing.shapes import (
    Bracket,
    Part,
    Segment,
    SegmentKind,
    Span,
    legend,
    place,
    total_width,
)

_WIDTH, _LARGE_WIDTH = 960, 640
_BAR, _SLIM_BAR, _LARGE_BAR, _HIGHEST_BAR = 76, 36, 110, 310
_STEPS = 2  # positions a pixel
LETTER = 7.6  # a generous mean width of a letter, in pixels
INK = "#1f2933"
# Light enough for dark text, so that in grey every item is lighter than every loss.
_PALETTE = [
    "#a8d0f0",
    "#fbd38d",
    "#b5e3b0",
    "#f7b9b4",
    "#d3c4ef",
    "#a5e3dc",
    "#f3e79b",
    "#f2c1e0",
    "#d9c7ae",
    "#c3cff7",
]
_FILLS = {
    "loss": "#6b7684",
    "trim": INK,
    "padding": "#fff",
    "leftover": "#fff",
    "kerf": "#b3261e",
    "kept": "#eef7ee",
}
_GOLDEN_TURN = 0.381966

# How a size is written.
Spell = Callable[[float], str]


def draw(
    parts: Sequence[Part],
    title: str = "Cutting pattern",
    size: str = "width",
    spell: Spell = number,
    *,
    slim: bool = False,
    names: bool = False,
    large: bool = False,
) -> str:
    """Draw the parts from left to right, with brackets over compartments and a legend below.

    `size` is the word for what is cut. A `slim` drawing is low, and has no legend. One with `names`
    is high enough for the items' whole names, and a `large` one has larger type for its width.
    """
    width = _LARGE_WIDTH if large else _WIDTH
    spans = place(parts, width * _STEPS, lambda part: 11 * _STEPS)
    height = _SLIM_BAR if slim else _LARGE_BAR if large else _BAR
    for span in (each for each in spans if names and isinstance(each.part, Segment)):
        if (needed := LETTER * columns(safe(span.label)) + 5) > (span.end - span.start) / _STEPS:
            height = min(max(height, math.ceil(needed)), _HIGHEST_BAR)
    top = 30 if any(isinstance(span.part, Bracket) for span in spans) else 2
    base = top + height
    shapes = [
        _bracket(span, span.part, top, spell)
        if isinstance(span.part, Bracket)
        else _segment(span, span.part, top, height, spell)
        for span in spans
    ]
    if slim:
        return picture(shapes, title, (-2, width + 4), base + 2)
    shapes += _legend(legend(spans), base + 10)
    shapes.append(text_at(width, base + 20, f"{size} {spell(round(total_width(parts), 6))}", "end"))
    return picture(shapes, title, (-2, width + 4), base + 28)


def picture(shapes: Iterable[str], title: str, across: tuple[int, int], height: int) -> str:
    """Return an SVG on white, as wide as its place. `across` is its left edge and its width."""
    left, width = across
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left} 0 {width} {height}" width="100%" '
        f'role="img" aria-label="{escape(title)}" font-family="system-ui,sans-serif" '
        f'font-size="12" fill="{INK}"><path d="M{left} 0h{width}v{height}H{left}z" fill="#fff"/>'
        f"{''.join(shapes)}</svg>"
    )


def escape(text: str) -> str:
    return html.escape(safe(text))


def colour(number: int) -> str:
    """Return a palette's colour or, past it, hues a golden angle apart, so that none recurs."""
    if number < len(_PALETTE):
        return _PALETTE[number]
    rgb = colorsys.hls_to_rgb(number * _GOLDEN_TURN % 1, 0.72 + 0.08 * (number % 3), 0.6)
    return "#" + bytes(round(255 * part) for part in rgb).hex()


def text_at(x: float, y: float, text: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{extra}>{escape(text)}</text>'


def _box(kind: SegmentKind, fill: str, x: float, y: float, width: float, height: float) -> str:
    dashes = ' stroke-dasharray="3 3"' if kind == "leftover" else ""
    box = (
        f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" fill="{fill}" '
        f'stroke="{INK}" stroke-width="{min(0.8, width / 6):.2g}"{dashes}/>'
    )
    if kind == "padding":
        # One wide dashed line makes the stripes. An SVG pattern would need an id, and ids clash
        # between the drawings of one page.
        box += (
            f'<path d="M{x + width / 2:g} {y:g}v{height:g}" stroke="{_FILLS["loss"]}" '
            f'stroke-width="{width:g}" stroke-dasharray="1 3"/>'
        )
    return box


def _segment(span: Span, segment: Segment, top: int, height: int, spell: Spell) -> str:
    x, width = span.start / _STEPS, (span.end - span.start) / _STEPS
    if segment.kind == "item":
        name, size = span.label, spell(round(segment.width, 6))
        fill = colour(segment.colour)
    else:
        name, size = segment.label or segment.kind, spell(round(segment.width * segment.count, 6))
        fill = _FILLS[segment.kind]
    body = _box(segment.kind, fill, x, top, width, height)
    if segment.kind in ("item", "leftover", "kept"):
        body += _labels(name, size, x + width / 2, top + height / 2, width, height)
    return f"<g><title>{escape(shorten(name, 200))}: {size}</title>{body}</g>"


def _labels(name: str, size: str, x: float, y: float, width: float, height: int) -> str:
    """Write the name over the size: across if they fit, else upright, else only as a tooltip."""
    across, upright = int((width - 4) / LETTER), int((height - 4) / LETTER)
    if across >= max(len(size), min(columns(name), upright)):
        return text_at(x, y - 2, shorten(name, across), extra=' font-weight="600"') + text_at(
            x, y + 14, size
        )
    if width < 11:
        return ""
    turn = f' transform="rotate(-90 {x:g} {y:g})"'
    name = shorten(name, upright)
    if width < 27 or len(size) > upright:
        return text_at(x, y + 4, name, extra=turn)
    return text_at(x, y - 2, name, extra=turn) + text_at(x, y + 11, size, extra=turn)


def _bracket(span: Span, bracket: Bracket, top: int, spell: Spell) -> str:
    x, width = span.start / _STEPS, (span.end - span.start) / _STEPS
    if width < 4:
        return ""
    room = int(width / LETTER)
    whole = f"{span.label} · {spell(round(span.part.width, 6))}"
    fitting = (each for each in (whole, span.label) if columns(each) <= room)
    label = next(fitting, bracket.short or span.label)
    return (
        f"<g><title>{escape(shorten(whole, 200))}</title>"
        f'<path d="M{x + 1.5:g} {top - 3}v-7h{width - 3:g}v7" fill="none" stroke="{INK}"/>'
        f"{text_at(x + width / 2, top - 15, shorten(label, room))}</g>"
    )


def _legend(names: dict[SegmentKind, str], y: int) -> Iterator[str]:
    x = 0.0
    for kind, name in names.items():
        label = shorten(name, 22)
        yield _box(kind, _FILLS[kind], x, y, 12, 12) + text_at(x + 17, y + 10, label, "start")
        x += 30 + LETTER * columns(label)
