"""The columns of a cutting list and of its stock sheet."""

from dataclasses import replace

from ckp.base.limits import MAX_ITEMS, MAX_STOCK
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import NAME, Field
from ckp.formats.tables.values.units import LENGTHS, NO_UNITS, PIECES, THICKNESSES
from ckp.formats.tables.vocabulary import Phrases, paired, phrases

_COUNT = phrases("quantity") | {"count"}
_DEMAND = _COUNT | phrases("demand")
_SIZE = phrases("length", "size")
_MATERIAL = Field("material", phrases("material"), vague=phrases("grade", "grade_vague"))
# It becomes part of the material, and is read only where the user asks for that.
_THICKNESS = Field("thickness", frozenset(), THICKNESSES)
_GAUGED = replace(_THICKNESS, names=phrases("thickness"), vague=phrases("gauge"))


def with_gauges(layout: TableLayout) -> TableLayout:
    """Return the layout for --gauge, which reads a thickness or a gauge by its header."""
    columns = (_GAUGED if column is _THICKNESS else column for column in layout.columns)
    return replace(layout, columns=tuple(columns))


def _length(key: str, names: Phrases, vague: Phrases = frozenset()) -> Field:
    """Return a field of lengths, which stay in the list's unit since a job has none."""
    return Field(key, names, LENGTHS, vague=vague, convert=False, rivals=True)


def _count(key: str, names: Phrases, vague: Phrases = frozenset()) -> Field:
    return Field(key, names, PIECES, vague=vague, thousands=True, amount=True)


ORDER_LIST = TableLayout(
    "orders",
    titles=phrases("list_sheet"),
    columns=(
        NAME,
        _length("width", phrases("width"), _SIZE),
        _count("demand", phrases("demand"), _COUNT | paired(phrases("least"), _DEMAND)),
        _count("max_demand", paired(phrases("most"), _DEMAND)),
        Field("group", phrases("group")),
        _count("surplus", phrases("surplus")),
        _MATERIAL,
        _THICKNESS,
    ),
    required=(("width",), ("demand",)),
    most_rows=MAX_ITEMS,
    headless={
        "n": "width",
        "nn": "width demand",
        "tnn": "name width demand",
        "nnt": "width demand name",
    },
)
STOCK_SHEET = TableLayout(
    "stock",
    titles=phrases("stock_sheet"),
    columns=(
        replace(NAME, last_resort=NAME.last_resort | phrases("name_of_stock")),
        _length(
            "width",
            phrases("width") | {"stock width"},
            _SIZE | paired(frozenset({"stock", "bar"}), _SIZE),
        ),
        Field(
            "cost",
            phrases("cost"),
            LENGTHS,
            vague=phrases("price")
            | paired(phrases("cost", "price"), phrases("per_unit") | {"piece", "bar", "roll"}),
            convert=False,
            kind="price",
            giveaways=("cost", "price"),
        ),
        Field(
            "available",
            frozenset({"available"}),
            PIECES,
            vague=_COUNT | phrases("in_stock") | paired(_COUNT, phrases("in_stock")),
            thousands=True,
            amount=True,
            zero_matters=True,
            giveaways=("quantity", "in_stock"),
        ),
        _length("trim", phrases("trim")),
        _length("kerf", phrases("kerf")),
        Field("max_pieces", frozenset({"max pieces"}), NO_UNITS),
        _MATERIAL,
        _THICKNESS,
    ),
    required=(("width",),),
    most_rows=MAX_STOCK,
    headless={"n": "width", "tn": "name width"},
    telltale=("cost", "available"),
)
