"""The columns of a plant's order sheet and coil sheet."""

from dataclasses import replace
from itertools import product

from ckp.base.limits import MAX_COILS, MAX_ORDERS
from ckp.formats.plant.headings import settle_coils, settle_orders
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import NAME, Field
from ckp.formats.tables.values.units import (
    LENGTHS,
    PER_CENT,
    PER_WEIGHT,
    PIECES,
    THICKNESSES,
    WEIGHTS,
)
from ckp.formats.tables.vocabulary import Phrases, paired, phrases, with_unit

_WEIGHT = phrases("weight")
_QUANTITY = phrases("quantity", "pieces")
_NUMBER = _QUANTITY | phrases("number")
_AMOUNT = _QUANTITY | phrases("demand")
_TOLERANCE = phrases("tolerance", "amount_tolerance")
_STEEL = (
    NAME,
    Field("width", [phrases("width")], LENGTHS, thousands=True),
    Field(
        "thickness",
        [phrases("thickness"), phrases("gauge")],
        THICKNESSES,
        hints=("thickness", "measures"),
    ),
    Field("grade", [phrases("grade"), phrases("grade_vague")]),
)


def _weight(key: str, *names: Phrases) -> Field:
    return Field(key, names, WEIGHTS, thousands=True, amount=True)


def _count(key: str, *names: Phrases) -> Field:
    return Field(key, names, PIECES, thousands=True, amount=True, hints=("quantity", "pieces"))


def _qualified(meaning: str) -> Phrases:
    """Return headers such as "Total weight", "Total (t)" and "Total quantity (t)"."""
    word = phrases(meaning)
    named = paired(word, _WEIGHT) | phrases(f"{meaning}_weight")
    return named | with_unit(word | paired(word, _AMOUNT))


def _tolerance(key: str, end: str) -> Field:
    names = phrases(key) | paired(_TOLERANCE, phrases(key, end))
    return Field(key, [names], PER_CENT, zero_matters=key == "over")


def _finished_weight(key: str, end: str) -> Field:
    named = paired(phrases(end), phrases("finished_weight"))
    by_unit = with_unit(paired(phrases(end), phrases("finished_coil")))
    # As in "peso máximo da bobina".
    between = map(" ".join, product(_WEIGHT, phrases(end), phrases("finished_coil")))
    return Field(key, [named.union(by_unit, between)], WEIGHTS, thousands=True, hints=(end,))


_KG = replace(_weight("kg", _WEIGHT | {"*"}, with_unit(_AMOUNT)), hints=("quantity", "demand"))
_TOTAL_KG = _weight("total_kg", _qualified("total"))
_RUNS = [phrases("length"), phrases("running_length") | with_unit(_AMOUNT)]
_LENGTH = Field("length", _RUNS, LENGTHS, "run", thousands=True, amount=True)
_STRIPS = _count(
    "strips",
    phrases("strips") | paired(_NUMBER, phrases("strips")),
    _QUANTITY,
    phrases("coils") | paired(_NUMBER, phrases("coils")),
)
_WIDEST = paired(phrases("most"), phrases("diameter", "outer_diameter"))

ORDERS = TableLayout(
    "orders",
    "orders_sheet",
    columns=(
        *_STEEL,
        _KG,
        _TOTAL_KG,
        _weight("unit_kg", phrases("unit_weight")),
        # "Max coil weight" limits each piece, and not the order.
        replace(_weight("min_kg", _qualified("least")), unless=("of_coils", "each")),
        replace(_weight("max_kg", _qualified("most")), unless=("of_coils", "each")),
        # Beside a balance that is read as the weight, the tolerances are shares of this.
        Field("ordered_kg", [frozenset()], WEIGHTS, thousands=True),
        replace(_STRIPS, or_else=(_KG, _LENGTH)),
        _LENGTH,
        _tolerance("under", "least"),
        _tolerance("over", "most"),
        # Without the % sign, it could as well be a tolerance on the width.
        Field(
            "tolerance", [with_unit(_TOLERANCE)], PER_CENT, zero_matters=True, hints=("tolerance",)
        ),
        Field("priority", [phrases("priority")], kind="rank"),
        Field("due", [phrases("due"), phrases("due_vague")], kind="date"),
        _finished_weight("min_coil_kg", "least"),
        _finished_weight("max_coil_kg", "most"),
        Field("max_diameter", [_WIDEST], LENGTHS, thousands=True, hints=("diameter",)),
        Field("core_diameter", [phrases("core_diameter")], LENGTHS),
        Field("thickness_tolerance", [paired(phrases("thickness", "gauge"), _TOLERANCE)], LENGTHS),
        Field("optional", [phrases("optional")], kind="flag"),
        Field("partial", [frozenset({"part of a coil", "part coil", "partial coil"})], kind="flag"),
        Field("filler_share", [frozenset({"filler share"})], {}),
    ),
    sizes=("width",),
    amounts=("kg", "strips", "total_kg", "unit_kg", "min_kg", "length"),
    most_rows=MAX_ORDERS,
    headless={"nn": "width kg", "nnn": "width thickness kg", "nntn": "width thickness grade kg"}
    | {"tnn": "name width kg", "tnnn": "name width thickness kg"}
    | {"tnntn": "name width thickness grade kg"},
    material=("grade", "thickness"),
    foreign=("of_coils", "coil_weight"),
    settle=settle_orders,
)

_IN_STOCK = phrases("in_stock", "coils")
_COUNTED = _QUANTITY | _IN_STOCK | paired(_NUMBER, _IN_STOCK)
_PRICE = phrases("price") | with_unit(paired(phrases("per_unit"), phrases("cost", "price")))
COILS = TableLayout(
    "coils",
    "stock_sheet",
    columns=(
        *_STEEL,
        _weight("kg", _WEIGHT | phrases("unit_weight") | {"*"}),
        _TOTAL_KG,
        replace(_count("count", frozenset({"count"}), _COUNTED), zero_matters=True),
        Field("cost_per_kg", [phrases("cost"), _PRICE], PER_WEIGHT, "price"),
        Field("received", [phrases("received")], kind="date"),
    ),
    sizes=("width",),
    amounts=("kg", "total_kg"),
    most_rows=MAX_COILS,
    headless={**ORDERS.headless, "tnntnn": "name width thickness grade kg count"},
    material=("grade", "thickness"),
    harmless=("length", "diameter", "inner", "site"),
    foreign=("of_orders",),
    telltale=("count", "cost_per_kg"),
    settle=settle_coils,
)
