"""Orders and coils, from files or objects, checked against each other."""

import copy
import os
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_COILS, MAX_ORDERS
from ckp.formats.files import PathLike
from ckp.formats.plant.layouts import COILS, ORDERS
from ckp.formats.plant.records import coils_of, drop_empty_rows, orders_of
from ckp.formats.plant.sizes import ask_about_units
from ckp.formats.questions import Location
from ckp.formats.sheets.sheet import Sheet, text_of
from ckp.formats.tables.loading import read_tables
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.sheet_choice import read_sheets, sheets_for, stock_sheets
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import CURRENCY_SIGN
from ckp.formats.tables.vocabulary import means, mentions, words
from ckp.steel.input.model import Coil, Order
from ckp.steel.rules import grade_key

T = TypeVar("T", Order, Coil)


class PlantInputs(NamedTuple):
    """What is to be planned, the length and the weight to show the plan in, and the sheets."""

    orders: Sequence[Order]
    coils: Sequence[Coil]
    units: tuple[str, str]
    order_tables: Sequence[Table]
    coil_tables: Sequence[Table]


def gather(
    orders: PathLike | Iterable[Order], coils: PathLike | Iterable[Coil] | None, reading: Reading
) -> PlantInputs:
    """Read and match the orders and the coils. To be read twice, objects must be in a list."""
    order_tables, coil_tables = plant_tables(orders, coils, reading)
    for tables, others in ((order_tables, coil_tables), (coil_tables, order_tables)):
        drop_empty_rows(tables, reading)
        _grades_from_titles(tables, others, reading)
    ask_about_units(order_tables, coil_tables, reading)
    coil_rows = coils_of(coil_tables) if coil_tables else _objects(coils, Coil, "coils", MAX_COILS)
    if order_tables:
        thicknesses = {coil.thickness for coil in coil_rows}
        only = thicknesses.pop() if len(thicknesses) == 1 else None
        order_rows: Sequence[Order] = orders_of(order_tables, reading, only)
    else:
        order_rows = _objects(orders, Order, "orders", MAX_ORDERS)
    if min(order.width for order in order_rows) > max(coil.width for coil in coil_rows):
        text = "every order is wider than every coil. Give the orders first, then the coils"
        reading.note("assumed", Location(), text)
    order_source = _source(orders, "the orders")
    coil_source = _source(coils or orders, "the coils")
    for key in ("grade", "thickness"):
        order_rows = _filled(order_rows, coil_rows, key, order_source, reading)
        coil_rows = _filled(coil_rows, order_rows, key, coil_source, reading)
    units = _shown_units(order_tables, reading)
    return PlantInputs(order_rows, coil_rows, units, order_tables, coil_tables)


def _grades_from_titles(tables: Sequence[Table], others: Sequence[Table], reading: Reading) -> None:
    """Take the titles of sheets with no grades as theirs, and refuse a belying "Grade: S355"."""
    known = {grade_key(grade) for table in others for grade in table.values("grade")}
    bare = [table for table in tables if "grade" not in table.headings]
    titled = len(tables) > 1 and any(grade_key(table.sheet.title) in known for table in bare)
    for table in bare:
        if titled:
            reading.note("assumed", table.sheet.where(), "the sheet's title is taken as its grade")
            table.take_title_as("grade")
        for row, cells in table.asides if known and not titled else ():
            label, *stated = re.split(r"\s*[:\t]\s*", "\t".join(map(text_of, cells.values())))
            grade = (
                "".join(words(stated[0])) if stated and means(label, "grade", "grade_vague") else ""
            )
            if re.search("[0-9]", grade) and not any(each in grade for each in known):
                raise InputError(
                    f"{table.sheet.where(row)}: {shown(stated[0])} is not the other sheet's "
                    "grade. Give this sheet a grade column"
                )


def as_list(given: Any, where: str) -> Any:
    """Return objects as a list, which can be gone through again, and a path or None as it is."""
    if given is None or isinstance(given, str | os.PathLike):
        return given
    return fields.sequence(given, where, MAX_ORDERS if where == "orders" else MAX_COILS)


def plant_tables(orders: object, coils: object, reading: Reading) -> list[list[Table]]:
    """Return the orders' and the coils' tables, from two files or one workbook."""
    sheets: dict[Any, list[Sheet]] = {ORDERS: [], COILS: []}
    if isinstance(orders, str | os.PathLike) and (coils is None or _same_file(orders, coils)):
        book = read_sheets(orders, ORDERS, reading)
        sheets[COILS] = stock_sheets(book, ORDERS, COILS, reading, sure=True)
        if not sheets[COILS] or not (rest := [each for each in book if each not in sheets[COILS]]):
            raise InputError(
                f"{orders}: the {'orders' if sheets[COILS] else 'coils'} are missing. Give a file "
                "of each, or one workbook with the sheets 'Orders' and 'Coils'"
            )
        sheets[ORDERS] = sheets_for(rest, ORDERS, COILS, reading)
    else:
        for path, own, other in ((orders, ORDERS, COILS), (coils, COILS, ORDERS)):
            if isinstance(path, str | os.PathLike):
                sheets[own] = sheets_for(read_sheets(path, own, reading), own, other, reading)
    return read_tables(sheets, reading)


def _shown_units(orders: Sequence[Table], reading: Reading) -> tuple[str, str]:
    """Return the chosen units. If only one is chosen, the other is the order sheet's."""
    length, weight, _ = reading.options.units
    if not (length or weight):
        return "mm", "kg"

    def own(key: str, usual: tuple[str, ...]) -> str:
        named = (unit for table in orders for unit in table.units.get(key, {}))
        return next((unit for unit in named if unit in usual), usual[0])

    return length or own("width", ("mm", "in")), weight or own("kg", ("kg", "lb", "t"))


def cost_unit(sheets: PlantInputs) -> str:
    """Return "kg" if the coils have no costs, or else any currency that their sheet names."""
    priced = [
        (t, t.headings["cost_per_kg"]) for t in sheets.coil_tables if "cost_per_kg" in t.headings
    ]
    texts = (text for table, own in priced for text in (own.text, *table.texts(own.place)[:1]))
    for found in (
        each
        for text in texts
        for each in re.findall(rf"[A-Z]?{CURRENCY_SIGN}|\b[A-Z]{{3}}\b", text)
    ):
        if not found.isalpha() or mentions(found, "money"):
            return str(found)
    return "kg" if all(coil.cost_per_kg == 1 for coil in sheets.coils) else ""


def _same_file(orders: PathLike, coils: object) -> bool:
    return isinstance(coils, str | os.PathLike) and os.fspath(orders) == os.fspath(coils)


def _source(given: object, what: str) -> str:
    return f"{given}: {what}" if isinstance(given, str | os.PathLike) else what


def _objects(given: Any, kind: type[T], where: str, most: int) -> Sequence[T]:
    rows = fields.sequence(given, where, most)
    if not rows:
        raise InputError(f"{where} is empty")
    for index, row in enumerate(rows):
        if not isinstance(row, kind):
            raise InputError(
                f"{where}[{index}] must be a ckp.steel.{kind.__name__}, not {shown(row)}"
            )
    return fields.named(rows, kind, where, most)


def _filled(
    rows: Sequence[T], others: Sequence[Order | Coil], key: str, source: str, reading: Reading
) -> Sequence[T]:
    """Give rows with no grade or no thickness the other table's, if it has just one."""
    lacking = [row for row in rows if getattr(row, key) is None]
    if lacking and len(lacking) < len(rows):
        raise InputError(f"{source} give a {key}, but {shown(lacking[0].name)} has none")
    values = [value for other in others if (value := getattr(other, key)) is not None]
    if not lacking or not values:
        return rows
    if len(set(map(grade_key, values) if key == "grade" else values)) > 1:
        raise InputError(
            f"{source} have no {key!r} column, but the other table has more than one {key}"
        )
    text = f"{source} have no {key!r} column, so all are taken as {shown(values[0])}"
    reading.note("assumed", Location(), text)
    filled = [copy.copy(row) for row in rows]  # the value is checked already
    for row in filled:
        fields.store(row, **{key: values[0]})
    return filled
