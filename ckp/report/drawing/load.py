"""A load to scale, as an SVG: in perspective, from above and from the side."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ckp.base.terminal import columns, shorten
from ckp.kernels.boxes.order import in_order
from ckp.report.drawing.svg import INK, LETTER, escape, picture, text_at

Point = Sequence[float]
_WIDTH, _MOST_HEIGHT, _MOST_VIEW_HEIGHT = 960, 400, 230
_WALL, _FLOOR, _DIVIDER, _CENTRE = "#f5f7fa", "#e4e7eb", "#6b7684", "#b3261e"
# Lines between boxes that are nearer than so many pixels are left out.
_FINEST = 3
_MOST_NAMES = 40


class Shape(NamedTuple):
    """A cuboid of so many boxes along each axis. A `crossed` one bears nothing."""

    low: Point
    high: Point
    fill: str = _DIVIDER
    title: str = "divider"
    label: str = ""
    repeats: Sequence[int] = (1, 1, 1)
    crossed: bool = False


class _View(NamedTuple):
    """A parallel projection: where a unit along each axis goes, right and up, and the viewer."""

    title: str
    right: Point
    up: Point
    viewer: Point


_VIEWS = (
    _View("", (0.94, 0.45, 0), (-0.12, 0.38, 1), (0.479, -1, 0.437)),
    _View("From above", (1, 0, 0), (0, 1, 0), (0, 0, 1)),
    _View("From the left side", (1, 0, 0), (0, 0, 1), (0, -1, 0)),
)
_Project = Callable[[Point], tuple[float, float]]


def load_svg(
    room: Point, shapes: Sequence[Shape], centre: Point | None, key: Mapping[str, str]
) -> str:
    """Draw the shapes with their `centre` of gravity, and a key of names and colours."""
    parts, top = list[str](), 0.0
    corners = np.array(list(product(*((0, side) for side in room))), float)
    flat = min(_WIDTH / room[0], _MOST_VIEW_HEIGHT / max(room[1:]))
    for view in _VIEWS:
        across, up = corners @ view.right, corners @ view.up
        scale = flat if view.title else min(_WIDTH / np.ptp(across), _MOST_HEIGHT / np.ptp(up))
        top += 22 if view.title else 2
        project = _projection(view, scale, top + scale * up.max())
        if view.title:
            ends = "front wall at the left, door at the right"
            parts.append(text_at(0, top - 6, f"{view.title}: {ends}", "start"))
        parts += _drawn(view, project, room, shapes)
        if centre and view.title:
            parts.append(_centre_mark(*project(centre)))
        top += scale * np.ptp(up) + 4
    crossed = any(shape.crossed for shape in shapes)
    marks = ["numbers are steps", *["⊕ centre of gravity"] * bool(centre)]
    legend, bottom = _legend(key, "; ".join([*marks, *["× not stackable"] * crossed]), top + 8)
    return picture([*parts, *legend], "Load", (-2, _WIDTH + 4), round(bottom))


def _projection(view: _View, scale: float, base: float) -> _Project:
    (a, b, _), (c, d, e) = view.right, view.up
    return lambda p: (
        scale * (a * p[0] + b * p[1]),
        base - scale * (c * p[0] + d * p[1] + e * p[2]),
    )


def _drawn(view: _View, project: _Project, room: Point, shapes: Sequence[Shape]) -> Iterator[str]:
    """Yield the far walls, the shapes from the farthest to the nearest, and the room's edges."""
    axes, whole = [axis for axis in range(3) if view.viewer[axis]], Shape((0, 0, 0), room)
    for axis in axes:
        wall = _outline(_face(whole, axis, view.viewer[axis] < 0), project)
        yield f'<path d="{wall}" fill="{_FLOOR if axis == 2 else _WALL}"/>'
    rows = np.array([(*shape.low, *shape.high) for shape in shapes], float).reshape(-1, 6).round(6)
    shapes = [shapes[place] for place in in_order(rows, view.viewer).tolist()]
    for shape in shapes:
        faces = "".join(_side(shape, axis, view, project) for axis in axes)
        # In perspective, a divider must not hide the boxes behind it.
        style = "" if shape.label or view.title else ' fill-opacity=".3"'
        yield f"<g{style}><title>{escape(shorten(shape.title, 200))}</title>{faces}</g>"
    yield from _labels(shapes, project) if view.title and shapes else ()
    edges = "".join(_outline(_face(whole, a, view.viewer[a] > 0), project) for a in axes)
    line = 1.4 if view.title else 0.5
    yield f'<path d="{edges}" fill="none" stroke="{INK}" stroke-width="{line}"/>'
    if not view.title:
        x, y = project((room[0], room[1] / 2, 0))
        yield text_at(x + 12, y + 14, "door", "start")


def _face(shape: Shape, axis: int, is_high: bool) -> list[list[float]]:
    """Return the corners of one face, in order around it."""
    corners, first, second = [], (axis + 1) % 3, (axis + 2) % 3
    for ends in ((0, 0), (1, 0), (1, 1), (0, 1)):
        corner = [0.0] * 3
        for own, end in zip((axis, first, second), (is_high, *ends), strict=True):
            corner[own] = (shape.high if end else shape.low)[own]
        corners.append(corner)
    return corners


def _outline(corners: Sequence[Point], project: _Project) -> str:
    return "M" + "L".join("{:.1f} {:.1f}".format(*project(each)) for each in corners) + "z"


def _side(shape: Shape, axis: int, view: _View, project: _Project) -> str:
    """Return the face that the viewer sees, with the lines between its boxes."""
    corners = _face(shape, axis, view.viewer[axis] > 0)
    a, b, c, d = (complex(*project(corner)) for corner in corners)
    lines = [(a, c), (b, d)] * (shape.crossed and axis == 2)
    for own, run, side in (((axis + 1) % 3, b - a, d - a), ((axis + 2) % 3, d - a, b - a)):
        if abs(run) >= _FINEST * (count := shape.repeats[own]):
            lines += ((a + run * n / count, a + run * n / count + side) for n in range(1, count))
    fill = shape.fill if view.title or axis == 2 else _shaded(shape.fill, (0.78, 0.9)[axis])
    drawn = (
        f'<path d="{_outline(corners, project)}" fill="{fill}" stroke="{INK}" stroke-width=".7"/>'
    )
    if lines:
        path = "".join(f"M{p.real:.1f} {p.imag:.1f}L{q.real:.1f} {q.imag:.1f}" for p, q in lines)
        drawn += f'<path d="{path}" stroke="{INK}" stroke-width=".3"/>'
    return drawn


def _labels(shapes: Sequence[Shape], project: _Project) -> Iterator[str]:
    """Yield the labels that fit their shapes, and that no later shape hides."""
    ends = np.array([(project(shape.low), project(shape.high)) for shape in shapes])
    low, high = ends.min(axis=1), ends.max(axis=1)
    for place, shape in enumerate(shapes):
        middle, half = (low[place] + high[place]) / 2, np.array([3 * len(shape.label), 5])
        if shape.label and (high[place] - low[place] > 2 * half).all():
            later = (low[place + 1 :] < middle + half) & (high[place + 1 :] > middle - half)
            if not later.all(axis=1).any():
                style = (
                    f' font-size="10" stroke="{shape.fill}" stroke-width="3" paint-order="stroke"'
                )
                yield text_at(
                    round(middle[0], 1), round(middle[1] + 3.5, 1), shape.label, extra=style
                )


def _shaded(colour: str, share: float) -> str:
    return "#" + bytes(round(share * part) for part in bytes.fromhex(colour[1:])).hex()


def _centre_mark(x: float, y: float) -> str:
    return (
        f'<g stroke="{_CENTRE}" stroke-width="2"><title>centre of gravity</title>'
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="7" fill="#fff"/>'
        f'<path d="M{x - 7:.1f} {y:.1f}h14M{x:.1f} {y - 7:.1f}v14"/></g>'
    )


def _legend(key: Mapping[str, str], marks: str, top: float) -> tuple[list[str], float]:
    """Return the key's shapes, and where they end."""
    parts, x = [], 0.0
    for name, fill in list(key.items())[:_MOST_NAMES]:
        label = shorten(name, 30)
        if x + (width := 30 + LETTER * columns(label)) > _WIDTH:
            x, top = 0, top + 18
        swatch = (
            f'<path d="M{x:g} {top:g}h12v12h-12z" fill="{fill}" stroke="{INK}" stroke-width=".7"/>'
        )
        parts.append(swatch + text_at(x + 17, top + 10, label, "start"))
        x += width
    return [*parts, text_at(0, top + 30, marks, "start")], top + 36
