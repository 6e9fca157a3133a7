"""A plant's order sheet and coil sheet, read from CSV or Excel."""

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_COILS, MAX_ORDERS
from ckp.formats.files import PathLike
from ckp.formats.headers import (
    KILOGRAMS,
    MILLIMETRES,
    NAME,
    PER_CENT,
    PER_KILOGRAM,
    PIECES,
    QUANTITY,
    WIDTH,
    Field,
    words,
)
from ckp.formats.layout import Layout
from ckp.formats.sheet import Sheet
from ckp.formats.tables import Reading, Table, read_sheets, read_table
from ckp.steel.model import Coil, Order

_STEEL = (
    NAME,
    Field("width", WIDTH, MILLIMETRES, thousands=True),
    Field(
        "thickness",
        "thickness, thk, thick, espessura, esp",
        MILLIMETRES,
        vague="gauge, bitola",
        giveaways=("thickness", "espessura"),
    ),
    Field(
        "grade",
        "grade, steel grade, aco, tipo aco",
        vague="steel, steel type, material, material grade, grade name, grade code, quality, "
        "steel quality, qualidade, qualidade aco, alloy, liga, grau, grau aco, sae",
        giveaways=("grade", "aco"),
    ),
)
_WEIGHT = "weight, peso, mass, massa, unit weight, peso unitario, *"
_WEIGHED = ", ".join(f"{word} *" for word in [*QUANTITY.split(", "), "demand", "demanda", "amount"])
_COUNTED = ", ".join(
    f"{word} {what}"
    for word in [*QUANTITY.split(", "), "number", "no", "numero", "n"]
    for what in ("coils", "bobinas", "stock", "in stock", "on hand", "estoque")
)

_ORDERS = Layout(
    titles=("orders", "order", "pedidos", "pedido", "encomendas", "carteira"),
    columns=(
        *_STEEL,
        Field(
            "kg",
            _WEIGHT,
            KILOGRAMS,
            vague=f"total weight, peso total, total *, {_WEIGHED}",
            thousands=True,
        ),
        Field(
            "strips",
            "strips, fitas, number strips, no strips, numero fitas, quantidade fitas, qtd fitas",
            PIECES,
            vague=QUANTITY,
            thousands=True,
        ),
        Field(
            "under",
            "under, under tolerance, tolerance under, tol under, lower tolerance, "
            "tolerance minus, tol minus, tolerancia minus, "
            "abaixo, tolerancia abaixo, tolerancia inferior",
            PER_CENT,
        ),
        Field(
            "over",
            "over, over tolerance, tolerance over, tol over, upper tolerance, "
            "tolerance plus, tol plus, tolerancia plus, "
            "acima, tolerancia acima, tolerancia superior",
            PER_CENT,
            zero_matters=True,
        ),
        # Without the % sign, it could as well be a tolerance on the width.
        Field("tolerance", "tolerance *, tol *, tolerancia *", PER_CENT, zero_matters=True),
    ),
    required=(("width",), ("kg", "strips")),
    most_rows=MAX_ORDERS,
)
_COILS = Layout(
    titles=("coils", "coil", "stock", "inventory", "bobinas", "estoque"),
    columns=(
        *_STEEL,
        Field("kg", _WEIGHT, KILOGRAMS, thousands=True),
        Field(
            "count",
            "count",
            PIECES,
            vague=f"{QUANTITY}, available, stock, in stock, estoque, disponivel, coils, bobinas, "
            f"on hand, {_COUNTED}",
            thousands=True,
            zero_matters=True,
        ),
        Field(
            "cost_per_kg",
            "cost, custo",
            PER_KILOGRAM,
            vague="price, preco, unit cost *, unit price *, custo unitario *, preco unitario *",
        ),
    ),
    required=(("width",), ("kg",)),
    most_rows=MAX_COILS,
    telltale=("count", "cost_per_kg"),
)


def read_orders(path: PathLike, reading: Reading) -> list[Order]:
    sheets = read_sheets(path, _ORDERS, reading)
    table = read_table(_not_for(_COILS, _ORDERS, sheets) or sheets, _ORDERS, reading)
    return _orders(table, reading)


def read_coils(path: PathLike, reading: Reading) -> list[Coil]:
    sheets = read_sheets(path, _COILS, reading)
    return _coils(read_table(_not_for(_ORDERS, _COILS, sheets) or sheets, _COILS, reading))


def read_both(path: PathLike, reading: Reading) -> tuple[list[Order], list[Coil]]:
    """The orders and the coils of one workbook."""
    sheets = read_sheets(path, _ORDERS, reading)
    for_coils = _not_for(_ORDERS, _COILS, sheets)
    if len(sheets) < 2 or not for_coils:
        raise InputError(
            f"{path}: the coils are missing. Give a file of orders and a file of coils, "
            "or one workbook with the sheets 'Orders' and 'Coils'"
        )
    coils = read_table(for_coils, _COILS, reading)
    others = [sheet for sheet in sheets if sheet is not coils.sheet]
    orders = read_table(others, _ORDERS, reading)
    if not _COILS.titles_sheet(coils.sheet) and not _ORDERS.titles_sheet(orders.sheet):
        reading.note(f"{coils.sheet.where()}: taken as the coils. If it is not, name the sheets")
    return _orders(orders, reading), _coils(coils)


def _not_for(other: Layout, own: Layout, sheets: list[Sheet]) -> list[Sheet]:
    """The sheets that are not named for the other table."""
    return [sheet for sheet in sheets if own.titles_sheet(sheet) or not other.titles_sheet(sheet)]


def _orders(table: Table, reading: Reading) -> list[Order]:
    table.require("width", "thickness", "grade")
    strips = table.headings.get("strips")
    if strips and strips.vague and not strips.unit and "kg" not in table.headings:
        reading.note(
            f"{table.sheet.where()}: {shown(strips.text)} is taken as a number of strips. "
            "If it is a weight, add (kg) or (t) to the header"
        )
    for _, values in table.rows:
        if (either_way := values.pop("tolerance", None)) is not None:
            values.setdefault("under", either_way)
            values.setdefault("over", abs(either_way))
        if "under" in values:
            values["under"] = abs(values["under"])  # sheets often write it as -5%
    return table.records(Order)


def _coils(table: Table) -> list[Coil]:
    cost = table.headings.get("cost_per_kg")
    if cost and not cost.unit and {"coil", "bobina", "each", "cada"} & set(words(cost.text)):
        raise InputError(
            f"{table.where(table.rows[0][0], 'cost_per_kg')}: give the cost per kg or per t, "
            "not per coil, and say which in the header"
        )
    # Beside real prices, a default of 1 would make a coil look nearly free.
    priced = any("cost_per_kg" in values for _, values in table.rows)
    table.require("width", "thickness", "grade", "kg", *["cost_per_kg"] * priced)
    return table.records(Coil)
