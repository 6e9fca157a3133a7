"""The materials of a cutting list and its stock, and unread columns that may tell more apart."""

import unicodedata
from collections.abc import Sequence

from ckp.base.errors import InputError
from ckp.formats.tables.headers.doubts import Spare, is_trait, spares, values_by_class
from ckp.formats.tables.table import Table


def settle_materials(orders: Table, stock: Table | None) -> list[str]:
    """Give each material one spelling, and drop the column where it tells nothing apart.

    Returns the materials of the list, if they have to be kept apart.
    """
    tables = [table for table in (stock, orders) if table]
    spellings: dict[str, str] = {}
    for table in tables:
        _add_thickness(table)
        for _, values in table.rows:
            if "material" in values:
                values["material"] = spellings.setdefault(
                    _key(values["material"]), values["material"]
                )
    _question_unread(orders, stock)
    wanted, held = _materials(orders), _materials(stock)
    if len(spellings) <= 1:
        if not (wanted and held):
            for _, values in orders.rows:
                values.pop("material", None)
        return []
    if stock and not wanted and "material" not in orders.headings:
        heading = stock.headings.get("material") or stock.headings["thickness"]
        raise stock.columns.doubt(
            heading.place, "the stock has several materials, and the orders name none"
        )
    # The stock sheet that ckp writes leaves this empty only for stock of no material.
    orders.require("material")
    if stock and held:
        stock.require("material")
    elif stock and any("available" in values for _, values in stock.rows):
        raise InputError(
            f"{stock.sheet.where()}: the orders are of several materials, and the stock is counted "
            "without any. Give it a material column"
        )
    return wanted


def _add_thickness(table: Table) -> None:
    """To the hundredth of a millimetre, at which 18 gauge and 0.0478 in are the same."""
    table.require("thickness")
    for _, values in table.rows:
        if "thickness" in values:
            unit = "" if "" in table.units["thickness"] else " mm"
            size = f"{round(values.pop('thickness'), 2 if unit else 6):g}{unit}"
            values["material"] = " / ".join(filter(None, [values.get("material"), size]))


def _key(material: str) -> str:
    return "".join(unicodedata.normalize("NFKC", material).casefold().split()).rstrip(".")


def _materials(table: Table | None) -> list[str]:
    rows = table.rows if table else []
    return list(dict.fromkeys(values["material"] for _, values in rows if "material" in values))


def _question_unread(orders: Table, stock: Table | None) -> None:
    for table, other in ((orders, stock), (stock, orders)):
        if table is None:
            continue
        theirs = {spare.key: spare for spare in spares(other.columns)} if other else {}
        for spare in spares(table.columns):
            twin = theirs.get(spare.key)
            shared = twin is not None and spare.unknown and not spare.numbers
            # Descriptions such as "Oak leg" all differ, and add nothing to a material column.
            named = spare.names_materials and not (spare.naming and "material" in table.headings)
            suspect = is_trait(spare) or spare.gives_sections or shared or named
            if suspect and _divides([(table, spare), *([(other, twin)] if other and twin else [])]):
                cause = "this differs between rows that would be cut from the same stock"
                raise table.columns.doubt(spare.place, cause, "material")


def _divides(columns: Sequence[tuple[Table, Spare]]) -> bool:
    """Whether rows of one material and group differ in the columns."""
    together: dict[object, set[str]] = {}
    for table, spare in columns:
        classes = (
            (row, (values.get("material"), values.get("group") if len(columns) == 1 else None))
            for row, values in table.rows
        )
        for kind, texts in values_by_class(table.columns, spare, classes).items():
            together.setdefault(kind, set()).update(texts)
    return any(len(texts) > 1 for texts in together.values())
