"""The columns of a packing list, and of its sheet of vehicles."""

from dataclasses import replace

from ckp.base.fields import shown
from ckp.boxes.grid import SIDES
from ckp.formats.cutting_list.layouts import ORDER_LIST, STOCK_SHEET, length_field
from ckp.formats.tables.headers.titles import NAME, Field, headings
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import NO_UNITS, WEIGHTS
from ckp.formats.tables.vocabulary import Phrases, mentions, paired, phrases, with_unit

_LETTERS = {"length": {"l"}, "width": {"w", "b", "breadth", "depth"}, "height": {"h", "ht"}}
_PACKAGE, _VEHICLE = phrases("package"), phrases("vehicle")
_WEIGHT = phrases("weight", "gross_weight") | paired(phrases("gross"), phrases("weight"))
_ALL_SIDES = length_field("size", phrases("three_sides"), paired(_PACKAGE, phrases("three_sides")))


def _sides(owners: Phrases) -> tuple[Field, ...]:
    names = {side: phrases(side) - {"depth"} | _LETTERS[side] for side in SIDES}
    return tuple(length_field(side, own | paired(owners, own)) for side, own in names.items())


def _weight(key: str, *names: Phrases) -> Field:
    return Field(key, names, WEIGHTS, convert=False, thousands=True, unless=("net",))


def _flag(key: str) -> Field:
    return Field(key, [phrases(key)], kind="flag")


def _settle(table: Table, reading: Reading) -> None:
    """Read three sides from one column, and pass over a net weight beside the whole one."""
    titles = {at: table.title(at) for at in table.unread() if at not in table.settled}
    if table.headings.keys().isdisjoint(SIDES) and (found := headings(titles, [_ALL_SIDES])):
        for place, side in enumerate(SIDES):
            table.headings[side] = found[0]._replace(field=table.layout.fields[side], side=place)
        text = f"{shown(found[0].text)} is taken as length × width × height"
        reading.note("assumed", table.where(found[0].place), text)
    if not table.headings.keys().isdisjoint(("weight", "total_weight")):
        table.settled |= {at for at, title in titles.items() if mentions(title, "net")}


_ORDER, _STOCK = ORDER_LIST.fields, STOCK_SHEET.fields
_PACKAGES = phrases("packages")
_COUNTED = _PACKAGES | paired(_PACKAGES | _PACKAGE, phrases("number", "quantity", "total") - {"no"})
_EACH = _PACKAGE | phrases("per_unit") | {"piece"}
PACKING_LIST = replace(
    ORDER_LIST,
    columns=(
        NAME,
        *_sides(_PACKAGE | phrases("outer")),
        replace(
            _ORDER["demand"],
            names=[_COUNTED | paired(_PACKAGES, phrases("number")), *_ORDER["demand"].names],
        ),
        replace(
            _weight(
                "weight",
                phrases("unit_weight") | paired(_EACH, _WEIGHT) | with_unit(_EACH),
                _WEIGHT | {"*"},
            ),
            hints=("weight",),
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
            ],
        ),
        Field(
            "stop", [phrases("stop") | paired(phrases("stop"), phrases("numbered"))], kind="rank"
        ),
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
        replace(
            _weight(
                "max_weight",
                phrases("payload")
                | paired(phrases("most"), phrases("weight", "payload") | {"load"})
                | with_unit(phrases("most") | {"capacity"}),
            ),
            hints=("weight", "payload"),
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
