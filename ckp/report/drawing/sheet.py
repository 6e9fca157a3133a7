"""A to-scale drawing of a sheet, as an SVG. Its corner is at the bottom left."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ckp.base.terminal import columns, number, shorten
from ckp.report.drawing.svg import INK, LETTER, colour, escape, picture, text_at

_WIDTH, _MOST_HEIGHT, _LINE = 960, 720, 14
_PANEL, _KEPT, _SAW = "#cbd2d9", "#eef7ee", "#b3261e"
# With more cuts, their numbers would hide the parts.
_MOST_CUTS = 120
# Where along its cut a number may stand. The middle is left to the parts' names.
_MARK_PLACES = (0.22, 0.78, 0.36, 0.64, 0.5)
_Box = tuple[float, float, float, float]  # the left, the top and the two sides, in pixels


def _sides(*sides: float) -> str:
    return " × ".join(map(number, sides))


@dataclass(frozen=True)
class SheetDrawing:
    """A `pattern` or a solution on its `sheet`. An item has the colour of its number.

    `spell` writes a size. `edges` has an item's two bands along its length and two along its width.
    """

    sheet: Any
    pattern: Any
    items: Mapping[str, Any]
    numbers: Mapping[str, int]
    spell: Callable[..., str] = _sides
    edges: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @cached_property
    def _scale(self) -> float:
        return float(min(_WIDTH / self.sheet.length, _MOST_HEIGHT / self.sheet.width))

    def svg(self) -> str:
        sheet, pattern, trim = self.sheet, self.pattern, self.sheet.edge_trim
        shapes = [_rectangle(self._box(0, 0, sheet.length, sheet.width), INK if trim else "#fff")]
        if trim:
            room = self._box(trim, trim, sheet.length - 2 * trim, sheet.width - 2 * trim)
            shapes.append(_rectangle(room, "#fff"))
        for each in pattern.compartments:
            shape = _rectangle(self._of(each), _PANEL, 1.6)
            shapes.append(_titled(f"panel of {each.group}: {self._size(each)}", shape))
        for each in getattr(pattern, "leftovers", ()):
            labels = _labels("leftover", "", self._size(each), self._of(each))
            shapes.append(_rectangle(self._of(each), _KEPT) + labels)
        items = [
            *(item for each in pattern.compartments for item in each.items),
            *pattern.free_items,
        ]
        shapes += map(self._item, items)
        shapes += self._cuts()
        key = {
            f"sheet {self._size(sheet)}, length across the page": True,
            "≡ grain": not all(self.items[item.name].rotate for item in items),
            "a thick line is edge banding": any(item.name in self.edges for item in items),
            "grey is a panel": pattern.compartments,
            f"black is trim of {self.spell(trim)}": trim,
            f"kerf {self.spell(sheet.kerf)}": sheet.kerf,
        }
        base = 2 + sheet.width * self._scale
        shapes.append(text_at(0, base + 20, "; ".join(filter(key.get, key)), "start"))
        return picture(shapes, "Cutting pattern", (-2, _WIDTH + 4), round(base) + 28)

    def _item(self, placed: Any) -> str:
        item, box, size = self.items[placed.name], self._of(placed), self._size(placed)
        left, top, along, across = box
        shape = _rectangle(box, colour(self.numbers[placed.name] - 1))
        if not item.rotate and min(along, across) > 2 * _LINE:
            lines = "".join(f"M{left + 9:.6g} {top + 10 + 3 * n:.6g}h16" for n in range(3))
            shape += f'<path d="{lines}" stroke="{INK}" stroke-width=".8"/>'
        # A band is drawn within its part, so that it cannot be taken for the neighbour's.
        inset = min(5.0, along / 6, across / 6)
        x, y, length, width = left + inset, top + inset, along - 2 * inset, across - 2 * inset
        level = [f"M{x:.6g} {at:.6g}h{length:.6g}" for at in (y, y + width)]
        upright = [f"M{at:.6g} {y:.6g}v{width:.6g}" for at in (x, x + length)]
        sides = [*level, *upright] if placed.length == item.length else [*upright, *level[::-1]]
        bands = zip(sides, self.edges.get(placed.name, ()), strict=False)
        if banded := "".join(side for side, band in bands if band):
            shape += f'<path d="{banded}" stroke="{INK}" stroke-width="{inset / 2:.2g}"/>'
        shape += _labels(placed.name, f"#{self.numbers[placed.name]}", size, box)
        return _titled(f"{placed.name}: {size}", shape)

    def _cuts(self) -> Iterator[str]:
        """Yield the cuts' lines, and then their numbers, each where it hides no other."""
        cuts, marks = self.pattern.cuts, list[tuple[float, float]]()
        for cut in cuts if len(cuts) <= _MOST_CUTS else ():
            x, y, *_ = self._box(cut.x, cut.y, 0, 0)
            span, level = cut.span * self._scale, cut.along == "length"
            line = f"h{span:.6g}" if level else f"v{-span:.6g}"
            width = 2 if cut.stage == 1 else 1
            yield f'<path d="M{x:.6g} {y:.6g}{line}" stroke="{_SAW}" stroke-width="{width}"/>'
            steps = [span * share for share in _MARK_PLACES]
            places = [(x + span - step, y) if level else (x, y - step) for step in steps]
            free = (
                p for p in places if all(abs(p[0] - a) > 15 or abs(p[1] - b) > 15 for a, b in marks)
            )
            marks.append(next(free, places[0]))
        for place, (x, y) in enumerate(marks, 1):
            x, y = min(max(round(x, 1), 7), _WIDTH - 7), max(round(y, 1), 9)
            yield f'<circle cx="{x:g}" cy="{y:g}" r="8" fill="#fff" stroke="{_SAW}"/>'
            yield text_at(x, y + 3.5, str(place), extra=f' font-size="10" fill="{_SAW}"')

    def _size(self, piece: Any) -> str:
        return self.spell(piece.length, piece.width)

    def _box(self, x: float, y: float, length: float, width: float) -> _Box:
        scale = self._scale
        return x * scale, 2 + (self.sheet.width - y - width) * scale, length * scale, width * scale

    def _of(self, piece: Any) -> _Box:
        return self._box(piece.x, piece.y, piece.length, piece.width)


def _titled(title: str, shapes: str) -> str:
    return f"<g><title>{escape(shorten(title, 200))}</title>{shapes}</g>"


def _rectangle(box: _Box, fill: str, line: float = 0.8) -> str:
    x, y, length, width = box
    return (
        f'<rect x="{x:.6g}" y="{y:.6g}" width="{length:.6g}" height="{width:.6g}" fill="{fill}" '
        f'stroke="{INK}" stroke-width="{min(line, length / 6, width / 6):.2g}"/>'
    )


def _labels(name: str, short: str, size: str, box: _Box) -> str:
    """Write the name and the size, upright where that shows more, or else the `short` name."""
    left, top, along, across = box
    x, y, turn = left + along / 2, top + across / 2, ""
    if across > along and along - 4 < LETTER * max(columns(name), len(size)):
        along, across, turn = across, along, f' transform="rotate(-90 {x:g} {y:g})"'
    letters = int((along - 4) / LETTER)
    if columns(name) > letters:
        name = shorten(f"{short} {name}", letters) if letters > len(short) + 4 else short
    if across < _LINE - 3 or columns(name) > letters:
        return ""
    if across < 2 * _LINE or letters < len(size):
        both = f"{name}, {size}"
        return text_at(x, y + 4, both if columns(both) <= letters else name, extra=turn)
    bold = text_at(x, y - 2, name, extra=f'{turn} font-weight="600"')
    return bold + text_at(x, y + 12, size, extra=turn)
