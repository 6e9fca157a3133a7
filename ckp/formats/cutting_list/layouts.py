"""The columns of a cutting list and of its stock sheet."""

from dataclasses import replace

from ckp.base.limits import MAX_ITEMS, MAX_STOCK
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import NAME, Field
from ckp.formats.tables.options import ONE_PIECE, ReadOptions
from ckp.formats.tables.values.units import LENGTHS, NO_UNITS, PIECES, THICKNESSES
from ckp.formats.tables.vocabulary import Phrases, paired, phrases

_COUNT = phrases("quantity", "pieces") | paired(phrases("number"), phrases("counted"))
_DEMAND = _COUNT | phrases("demand")
_TOTAL = paired(phrases("total"), _DEMAND | phrases("number"))
_SIZE = phrases("length", "size")
_MATERIAL = Field("material", [phrases("material"), phrases("grade", "grade_vague")])
# It becomes part of the material, and is read only where the user asks for that.
_THICKNESS = Field("thickness", [frozenset()], THICKNESSES)
GAUGED = replace(_THICKNESS, names=[phrases("thickness"), phrases("gauge")])
# A part's weight follows from its length, and all parts are cut whatever their priority.
_HARMLESS = ("weight", "priority", "site")


def length_field(key: str, *names: Phrases) -> Field:
    """Return a field of lengths, which stay in the list's unit since a job has none."""
    return Field(key, names, LENGTHS, convert=False)


def _count(key: str, *names: Phrases) -> Field:
    return Field(key, names, PIECES, thousands=True, amount=True)


ORDER_LIST = TableLayout(
    "orders",
    "list_sheet",
    columns=(
        NAME,
        length_field("width", phrases("width"), _SIZE),
        _count("demand", phrases("demand"), _COUNT | paired(phrases("least"), _DEMAND), _TOTAL),
        _count("max_demand", paired(phrases("most"), _DEMAND)),
        Field("group", [phrases("group")]),
        _count("surplus", phrases("surplus")),
        _MATERIAL,
        _THICKNESS,
    ),
    sizes=("width",),
    amounts=("demand",),
    most_rows=MAX_ITEMS,
    headless={"n": "width", "nn": "width demand"}
    | {"tnn": "name width demand", "nnt": "width demand name"},
    material=("material", "thickness"),
    harmless=_HARMLESS,
)

_PRICE = phrases("price") | paired(phrases("cost", "price"), phrases("per_unit", "nouns"))
_IN_STOCK = _COUNT | phrases("in_stock") | paired(_COUNT, phrases("in_stock"))
STOCK_SHEET = TableLayout(
    "stock",
    "stock_sheet",
    columns=(
        replace(
            NAME, names=[*NAME.names[:2], NAME.names[2] | phrases("name_of_stock"), *NAME.names[3:]]
        ),
        length_field(
            "width", phrases("width") | {"stock width"}, _SIZE | paired({"stock", "bar"}, _SIZE)
        ),
        replace(
            length_field("cost", phrases("cost"), _PRICE), kind="price", hints=("cost", "price")
        ),
        replace(
            _count("available", frozenset({"available"}), _IN_STOCK),
            zero_matters=True,
            hints=("quantity", "pieces", "in_stock"),
        ),
        length_field("trim", phrases("trim")),
        length_field("kerf", phrases("kerf")),
        Field("max_pieces", [frozenset({"max pieces"})], NO_UNITS),
        length_field("max_waste", frozenset({"max waste"})),
        _MATERIAL,
        _THICKNESS,
    ),
    sizes=("width",),
    amounts=(),
    most_rows=MAX_STOCK,
    headless={"n": "width", "tn": "name width"},
    material=("material", "thickness"),
    harmless=(*_HARMLESS, "received"),
    telltale=("cost", "available"),
)


def layouts_for(
    orders: TableLayout, stock: TableLayout, options: ReadOptions
) -> tuple[TableLayout, TableLayout]:
    """Return both layouts, as the options change them.

    With a gauge table, a thickness or a gauge is read by its header.
    """

    def gauged(layout: TableLayout) -> TableLayout:
        columns = (GAUGED if field is _THICKNESS else field for field in layout.columns)
        return replace(layout, columns=tuple(columns)) if options["gauge"] else layout

    orders = replace(orders, amounts=()) if options[ONE_PIECE] else orders
    return gauged(orders), gauged(stock)
