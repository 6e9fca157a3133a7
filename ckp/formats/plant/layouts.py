"""The columns of a plant's order sheet and coil sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ckp.base.limits import MAX_COILS, MAX_ORDERS
from ckp.formats.plant import shop_rules
from ckp.formats.plant.limits import question_tolerances
from ckp.formats.sheets.sheet import Line, is_blank
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import CHOSEN, LAST_RESORT, NAME, Field, Heading
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.values.units import (
    LENGTHS,
    PER_CENT,
    PER_WEIGHT,
    PIECES,
    THICKNESSES,
    WEIGHTS,
)
from ckp.formats.tables.vocabulary import Phrases, mentions, paired, phrases, with_unit

_JUST_A_UNIT = frozenset({"*"})
_WEIGHT = phrases("weight")
_QUANTITY = phrases("quantity")
_AMOUNT = _QUANTITY | phrases("demand") | {"amount"}
_TOLERANCE = phrases("tolerance", "amount_tolerance")
_STEEL = (
    NAME,
    Field("width", phrases("width"), LENGTHS, thousands=True),
    Field(
        "thickness",
        phrases("thickness"),
        THICKNESSES,
        vague=phrases("gauge"),
        giveaways=("thickness", "gauge"),
    ),
    Field("grade", phrases("grade"), vague=phrases("grade_vague"), giveaways=("grade",)),
)


def _weight(key: str, names: Phrases, vague: Phrases = frozenset()) -> Field:
    return Field(key, names, WEIGHTS, vague=vague, thousands=True, amount=True)


def _qualified(meaning: str) -> Phrases:
    """Return headers such as "Total weight", "Total (t)" and "Total quantity (t)"."""
    word = phrases(meaning)
    named = paired(word, _WEIGHT) | phrases(f"{meaning}_weight")
    return named | with_unit(word | paired(word, _AMOUNT))


def _tolerance(key: str, end: str) -> Field:
    names = phrases(key) | paired(_TOLERANCE, phrases(key, end))
    return Field(key, names, PER_CENT, zero_matters=key == "over")


def _needless_for_orders(headings: Mapping[str, Heading], lines: Sequence[Line]) -> set[str]:
    """Return the fields that only inform beside a weight: a length, and a number of coils."""
    weights = [each.place for each in headings.values() if each.column.units is WEIGHTS]
    length = headings.get("length")
    weighed = length is None or all(
        is_blank(cells.get(length.place)) or not all(is_blank(cells.get(at)) for at in weights)
        for _, cells in lines
    )
    count, kg = headings.get("strips"), headings.get("kg")
    whole = kg and not (is_for_each(kg.text) or is_of_one_coil(kg.text) or "unit_kg" in headings)
    needless = {"length"} if weights and weighed else set()
    return needless | ({"strips"} if whole and count and count.rank >= LAST_RESORT else set())


def _question_orders(columns: Columns, reading: Reading) -> None:
    question_tolerances(columns, reading)
    shop_rules.settle_rule_columns(columns, reading)


def is_for_each(header: str) -> bool:
    return mentions(header, "each") or "/" in header


def is_of_one_coil(header: str) -> bool:
    """Return whether a header is such as "Coil weight": in orders, that of a finished coil."""
    return mentions(header, "of_coils", "coil_weight")


def _order_weights_first(found: list[Heading]) -> list[Heading]:
    return [
        each._replace(rank=LAST_RESORT)
        if each.column is _KG
        and each.rank != CHOSEN
        and is_of_one_coil(each.text)
        and any(other.column is _KG and not is_of_one_coil(other.text) for other in found)
        else each
        for each in found
    ]


_KG = _weight("kg", _WEIGHT | _JUST_A_UNIT, with_unit(_AMOUNT))
_TOTAL_KG = _weight("total_kg", _qualified("total"))
_LENGTH = Field(
    "length",
    phrases("length"),
    LENGTHS,
    vague=phrases("running_length") | with_unit(_AMOUNT),
    kind="run",
    thousands=True,
    amount=True,
)
_STRIPS = phrases("strips")
_UNIT_COST = paired(phrases("per_unit"), phrases("cost", "price"))

ORDERS = TableLayout(
    "orders",
    titles=phrases("orders_sheet"),
    columns=(
        *_STEEL,
        _KG,
        _TOTAL_KG,
        _weight("unit_kg", phrases("unit_weight")),
        # "Max coil weight" limits each piece, and not the order.
        replace(_weight("min_kg", _qualified("least")), unless=("of_coils", "each")),
        replace(_weight("max_kg", _qualified("most")), unless=("of_coils", "each")),
        Field(
            "strips",
            _STRIPS | paired(_QUANTITY | phrases("number"), _STRIPS),
            PIECES,
            vague=_QUANTITY,
            last_resort=phrases("coils") | paired(_QUANTITY | phrases("number"), phrases("coils")),
            thousands=True,
            amount=True,
            or_else=(_KG, _LENGTH),
        ),
        _LENGTH,
        _tolerance("under", "least"),
        _tolerance("over", "most"),
        # Without the % sign, it could as well be a tolerance on the width.
        Field("tolerance", with_unit(_TOLERANCE), PER_CENT, zero_matters=True),
        Field("priority", phrases("priority"), kind="rank"),
        *shop_rules.FIELDS,
    ),
    required=(("width",), ("kg", "strips", "total_kg", "unit_kg", "min_kg", "length")),
    most_rows=MAX_ORDERS,
    headless={
        "nn": "width kg",
        "tnn": "name width kg",
        "nnn": "width thickness kg",
        "tnnn": "name width thickness kg",
        "nntn": "width thickness grade kg",
        "tnntn": "name width thickness grade kg",
    },
    incidental=tuple(column.key for column in shop_rules.FIELDS),
    foreign=phrases("of_coils", "coil_weight"),
    reranked=_order_weights_first,
    question=_question_orders,
    needless=_needless_for_orders,
)
COILS = TableLayout(
    "coils",
    titles=phrases("stock_sheet"),
    columns=(
        *_STEEL,
        _weight("kg", _WEIGHT | phrases("unit_weight") | _JUST_A_UNIT),
        _TOTAL_KG,
        Field(
            "count",
            frozenset({"count"}),
            PIECES,
            vague=phrases("quantity", "in_stock", "coils")
            | paired(phrases("quantity", "number"), phrases("in_stock", "coils")),
            thousands=True,
            amount=True,
            zero_matters=True,
            giveaways=("quantity",),
        ),
        Field(
            "cost_per_kg",
            phrases("cost"),
            PER_WEIGHT,
            vague=phrases("price") | with_unit(_UNIT_COST),
            kind="price",
        ),
        Field("received", phrases("received"), kind="date"),
    ),
    required=(("width",), ("kg", "total_kg")),
    most_rows=MAX_COILS,
    headless={**ORDERS.headless, "tnntnn": "name width thickness grade kg count"},
    telltale=("count", "cost_per_kg"),
    foreign=phrases("of_orders"),
    needless=lambda headings, _: {"total_kg"} if "kg" in headings else set(),
)
