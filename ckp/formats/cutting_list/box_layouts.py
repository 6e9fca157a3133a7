"""The columns of a packing list, and of its sheet of vehicles."""

import re
from dataclasses import replace

from ckp.boxes.grid import SIDES
from ckp.formats.cutting_list.layouts import ORDER_LIST, STOCK_SHEET, length_field
from ckp.formats.tables.headers.titles import CHOSEN, NAME, Field, Heading, heading_of, headings
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.sections import three_sides
from ckp.formats.tables.values.units import LENGTHS, NO_UNITS, WEIGHTS
from ckp.formats.tables.vocabulary import (
    Phrases,
    mentions,
    paired,
    phrase,
    phrases,
    with_unit,
    words,
)

_LETTERS = {"length": {"l"}, "width": {"w", "b", "breadth"}, "height": {"h", "ht"}}
_PACKAGE, _VEHICLE = phrases("package"), phrases("vehicle")
_WEIGHT = phrases("weight", "gross_weight") | paired(phrases("gross"), phrases("weight"))
_ALL_SIDES = length_field("size", phrases("three_sides"), paired(_PACKAGE, phrases("three_sides")))
_DEPTH = length_field(
    "depth", phrases("depth") | paired(_PACKAGE | phrases("inside", "outer"), phrases("depth"))
)
_ORDER_OF_SIDES = re.compile(r"(?i)\b([lwhdbt]) ?[x×*] ?([lwhdbt]) ?[x×*] ?([lwhdbt])\b")
_CARTON_NUMBERS = paired(_PACKAGE | {"c"}, phrases("numbered") | {"nos"})


def _sides(owners: Phrases) -> tuple[Field, ...]:
    names = {side: phrases(side) - phrases("depth") | _LETTERS[side] for side in SIDES}
    return tuple(length_field(side, own | paired(owners, own)) for side, own in names.items())


def _weight(key: str, *names: Phrases) -> Field:
    hints = ("weight", "payload")
    return Field(key, names, WEIGHTS, convert=False, thousands=True, hints=hints, unless=("net",))


def _flag(key: str) -> Field:
    return Field(key, [phrases(key)], kind="flag")


def _settle(table: Table, reading: Reading) -> None:
    """Find sides under other headers, and pass over cartons' numbers and a second, net weight."""
    own = table.headings
    titles = {at: table.title(at) for at in table.unread() if at not in table.settled}
    missing = [side for side in SIDES if side not in own]
    if len(missing) > 1:
        chosen = {own[s].place: "size" for s in SIDES if s in own and own[s].rank == CHOSEN}
        for at, title in (chosen | titles).items():
            if _read_three_sides(table, at, title, reading):
                break
    elif missing and missing != ["height"] and (found := headings(titles, [_DEPTH])):
        own[missing[0]] = found[0]._replace(field=table.layout.fields[missing[0]])
    is_weighed = not own.keys().isdisjoint(("weight", "total_weight"))
    for at, title in titles.items():
        is_net = mentions(title, "net") or re.match(r"n ?w\b", phrase(title))
        if phrase(title) in _CARTON_NUMBERS or (is_weighed and is_net):
            table.settled.add(at)


def _read_three_sides(table: Table, at: int, title: str, reading: Reading) -> bool:
    """Read the column as all sides, if its title is such as Size or "W x H x D (cm)"."""
    letters = _ORDER_OF_SIDES.search(table.title(at))
    is_named = letters or heading_of(title, (_ALL_SIDES,))
    if not (is_named and any(map(three_sides, table.texts(at)))):
        return False
    order = [each.lower() for each in letters.groups()] if letters else ["l", "w", "h"]
    if order.count("h") != 1:
        return False
    flat = sorted({0, 1, 2} - {order.index("h")}, key=lambda place: order[place] != "l")
    units = [word for word in words(table.title(at)) if word in LENGTHS]
    for side, place in zip(SIDES, (*flat, order.index("h")), strict=True):
        field = table.layout.fields[side]
        table.headings[side] = Heading(
            0, at, table.title(at), field, "".join(units[-1:]), side=place
        )
    if not letters:
        reading.note("assumed", table.where(at), "this is taken as length × width × height")
    return True


_ORDER, _STOCK = ORDER_LIST.fields, STOCK_SHEET.fields
_PACKAGES = phrases("packages")
_COUNTED = _PACKAGES | paired(_PACKAGES | _PACKAGE, phrases("quantity") | {"count"})
_STOP = phrases("stop") | paired(phrases("stop"), phrases("numbered"))
_EACH = _PACKAGE | phrases("per_unit") | {"piece"}
PACKING_LIST = replace(
    ORDER_LIST,
    columns=(
        NAME,
        *_sides(_PACKAGE | phrases("outer")),
        replace(
            _ORDER["demand"],
            names=[
                _COUNTED | paired(_PACKAGES, phrases("number", "total")),
                *_ORDER["demand"].names,
            ],
        ),
        _weight(
            "weight",
            phrases("unit_weight") | paired(_EACH, _WEIGHT) | with_unit(_EACH),
            _WEIGHT | {"*"},
        ),
        _weight(
            "total_weight",
            phrases("total_weight")
            | paired(phrases("total"), _WEIGHT)
            | with_unit(phrases("total")),
        ),
        Field(
            "group",
            [
                phrases("group"),
                phrases("owner", "consignee"),
                paired(phrases("owner"), phrases("name", "numbered")),
                _STOP,  # over names, not numbers
            ],
        ),
        Field("stop", [frozenset(), _STOP], NO_UNITS, hints=("deliveries",)),
        *map(_flag, ("stackable", "top_only", "upright", "may_tip", "rotate")),
    ),
    sizes=SIDES,
    headless={},
    material=(),
    harmless=("site", "about_goods"),
    rules=("load_rules",),
    settle=_settle,
)
VEHICLES = replace(
    STOCK_SHEET,
    columns=(
        replace(
            _STOCK["name"],
            names=[
                NAME.names[0],
                _VEHICLE | paired(_VEHICLE, phrases("name", "numbered") | {"type"}) | {"type"},
                *_STOCK["name"].names[1:],
            ],
        ),
        *_sides(_VEHICLE | phrases("inside")),
        _weight(
            "max_weight",
            phrases("payload")
            | paired(phrases("most"), phrases("weight", "payload") | {"load"})
            | with_unit(phrases("most") | {"capacity"}),
        ),
        replace(_STOCK["cost"], units=NO_UNITS),
        _STOCK["available"],
    ),
    title="vehicles_sheet",
    sizes=SIDES,
    headless={},
    material=(),
    harmless=("site", "about_goods"),
    rules=("load_rules",),
    telltale=("cost", "available", "max_weight"),
    settle=_settle,
)
