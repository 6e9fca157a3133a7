"""The columns of a cut list for sheets, and of its stock sheet."""

from dataclasses import replace

from ckp.formats.cutting_list.layouts import GAUGED, ORDER_LIST, STOCK_SHEET, length_field
from ckp.formats.tables.headers.titles import CHOSEN, Field
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import AREAS
from ckp.formats.tables.vocabulary import Phrases, mentions, paired, phrases, words

SIDES = ("length", "width")
# The two edges along the length, and the two along the width.
EDGES = ("edge_length_1", "edge_length_2", "edge_width_1", "edge_width_2")
_HEIGHT = phrases("height") | {"h"}
_THICKNESS = replace(GAUGED, names=[paired(phrases("raw"), phrases("thickness")), *GAUGED.names])
_GRAIN = Field("grain", [phrases("grain")])


def _side(key: str, names: Phrases, vague: Phrases) -> Field:
    """Return a side's field. Its raw size, which is the one to cut, comes before any other."""
    sheets = paired(frozenset({"stock", "panel"}), names)
    return length_field(key, paired(phrases("raw"), names) | names, sheets | vague)


def _edge(key: str, place: str) -> Field:
    _, side, number = key.split("_")
    short = {f"{side[0]}{number}", f"{side[0]} {number}"}
    named = {f"{word} {number}" for word in phrases(side)} | phrases(place) | short
    return Field(key, [paired(named, phrases("edging")) | short])


def is_height(title: str) -> bool:
    return not _HEIGHT.isdisjoint(words(title))


def _settle(table: Table, reading: Reading) -> None:
    """Take the raw sizes, and read a height as the second side. The first lies along x."""
    headings, rivals = table.headings, table.rivals
    for at, rival in list(rivals.items()):
        first = headings[rival.key]
        raw = [each for each in (first, rival) if mentions(each.text, "raw")]
        if len(raw) == 1 and first.rank != CHOSEN:
            headings[rival.key] = raw[0]
            table.settled.add(at if raw[0] is first else first.place)
            del rivals[at]
    length, width = map(headings.get, SIDES)
    fields = table.layout.fields
    if length and width and is_height(length.text) and CHOSEN not in (length.rank, width.rank):
        headings["length"] = width._replace(field=fields["length"])
        headings["width"] = length._replace(field=fields["width"])
    elif length and not width and (heights := [h for h in rivals.values() if is_height(h.text)]):
        headings["width"] = rivals.pop(heights[0].place)._replace(field=fields["width"])


_SIDES = (
    _side("length", phrases("length"), paired(phrases("raw"), _HEIGHT) | _HEIGHT | {"l"}),
    _side("width", phrases("width"), frozenset({"w"})),
)
_ORDER, _STOCK = ORDER_LIST.fields, STOCK_SHEET.fields
CUT_LIST = replace(
    ORDER_LIST,
    columns=(
        _ORDER["name"],
        *_SIDES,
        *(_ORDER[key] for key in ("demand", "max_demand", "group", "surplus", "material")),
        _THICKNESS,
        Field("rotate", [phrases("rotate")]),
        _GRAIN,
        *map(_edge, EDGES, ("top", "bottom", "left", "right")),
        Field("edging", [phrases("edging")]),
        Field("edging_included", [phrases("edging_included")], kind="flag"),
    ),
    sizes=SIDES,
    headless={"nnn": "length width demand", "tnnn": "name length width demand"}
    | {"nnnt": "length width demand name"},
    settle=_settle,
)
SHEETS_IN_STOCK = replace(
    STOCK_SHEET,
    columns=(
        _STOCK["name"],
        *_SIDES,
        replace(_STOCK["cost"], units=AREAS),
        _STOCK["available"],
        length_field("edge_trim", phrases("trim") | {"edge trim"}),
        *(_STOCK[key] for key in ("kerf", "material")),
        _THICKNESS,
        _GRAIN,
    ),
    sizes=SIDES,
    headless={},
    settle=_settle,
)
