"""A plan for sheets as a DXF drawing: its patterns one below the other, at full size."""

import io

from ckp.base.terminal import columns, safe
from ckp.formats.export import ezdxf
from ckp.rectangles import Plan
from ckp.report.plans.wording import Wording
from ckp.report.rectangles.tables import SheetTables

# By their colours in AutoCAD's index.
_LAYERS = {"SHEETS": 7, "PANELS": 8, "PARTS": 5, "LEFTOVERS": 3, "CUTS": 1, "TEXT": 7}
# The values of the header's $INSUNITS.
_UNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "yd": 10}


def plan_dxf(plan: Plan, wording: Wording) -> bytes:
    drawing = ezdxf().new("R2010", units=_UNITS.get(wording.unit, 0))
    for name, colour in _LAYERS.items():
        drawing.layers.add(name, color=colour)
    space, tables, base = drawing.modelspace(), SheetTables(plan, wording), 0.0

    def outline(layer: str, x: float, y: float, length: float, width: float) -> None:
        left, bottom, right, top = x, base + y, x + length, base + y + width
        corners = (left, bottom), (right, bottom), (right, top), (left, top)
        space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})

    def write(text: str, x: float, y: float, height: float) -> None:
        place = {"layer": "TEXT", "insert": (x, base + y)}
        space.add_text(_literal(text), height=height, dxfattribs=place)

    for place, pattern in enumerate(plan.patterns):
        stock = tables.stock_types[pattern.stock]
        letter = stock.width / 40
        base -= stock.width + 6 * letter
        outline("SHEETS", 0, 0, stock.length, stock.width)
        write(tables.heading(place), 0, stock.width + letter, letter)
        for layer, pieces in (
            ("PANELS", pattern.compartments),
            ("PARTS", pattern.items),
            ("LEFTOVERS", pattern.leftovers),
        ):
            for each in pieces:
                outline(layer, each.x, each.y, each.length, each.width)
        for item in pattern.items:
            height = min(letter, item.width / 2, item.length / (columns(item.name) + 2))
            write(item.name, item.x + height / 2, item.y + height / 2, height)
        for cut in pattern.cuts:
            # The line is the middle of the blade.
            x, y, half = cut.x, base + cut.y, stock.kerf / 2
            ends = ((x, y + half), (x + cut.span, y + half))
            if cut.along == "width":
                ends = ((x + half, y), (x + half, y + cut.span))
            space.add_line(*ends, dxfattribs={"layer": "CUTS"})
    drawing.write(text := io.StringIO())
    return bytes(drawing.encode(text.getvalue()))


def _literal(text: str) -> str:
    """Return text in which CAD programs find no control code."""
    text = safe(text).replace("^", "^ ").replace("\\", "\\U+005C")
    return text.replace("%", "%%%") if "%%" in text or "%<" in text else text
