"""Orders and coils, from files or objects, checked against each other."""

import copy
import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_COILS, MAX_ORDERS
from ckp.formats.files import PathLike
from ckp.formats.plant import sheets
from ckp.formats.plant.layouts import COILS, ORDERS
from ckp.formats.plant.materials import question_materials
from ckp.formats.plant.records import coils_of, orders_of
from ckp.formats.plant.sizes import question_sizes
from ckp.formats.tables.headers.choices import refuse_unknown_fields
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table, refuse_idle_choices
from ckp.steel.model import Coil, Order
from ckp.steel.rules import grade_key

Record = TypeVar("Record", Order, Coil)


class PlantInputs(NamedTuple):
    """What is to be planned, and the length and the weight to show the plan in."""

    orders: Sequence[Order]
    coils: Sequence[Coil]
    units: tuple[str, str]


def gather(
    orders: PathLike | Iterable[Order], coils: PathLike | Iterable[Coil] | None, reading: Reading
) -> PlantInputs:
    order_table, coil_table = _tables(orders, coils, reading)
    question_materials(order_table, coil_table)
    question_sizes(order_table, coil_table, reading)
    coil_rows = coils_of(coil_table) if coil_table else _objects(coils, Coil, "coils", MAX_COILS)
    if order_table:
        thicknesses = {coil.thickness for coil in coil_rows}
        only = thicknesses.pop() if len(thicknesses) == 1 else None
        order_rows: Sequence[Order] = orders_of(order_table, reading, only)
    else:
        order_rows = _objects(orders, Order, "orders", MAX_ORDERS)
    if min(order.width for order in order_rows) > max(coil.width for coil in coil_rows):
        reading.note("every order is wider than every coil. Give the orders first, then the coils")
    order_source = _source(orders, "the orders")
    coil_source = _source(coils or orders, "the coils")
    for key in ("grade", "thickness"):
        order_rows = _filled(order_rows, coil_rows, key, order_source, reading)
        coil_rows = _filled(coil_rows, order_rows, key, coil_source, reading)
    return PlantInputs(order_rows, coil_rows, _shown_units(order_table, reading))


def _tables(orders: object, coils: object, reading: Reading) -> tuple[Table | None, Table | None]:
    """The tables of those that are files."""
    refuse_unknown_fields(reading.choices, [ORDERS, COILS])
    tables: tuple[Table | None, Table | None]
    if isinstance(orders, str | os.PathLike) and (coils is None or _same_file(orders, coils)):
        tables = sheets.both_tables(orders, reading)
    else:
        tables = (
            sheets.order_table(orders, reading) if isinstance(orders, str | os.PathLike) else None,
            sheets.coil_table(coils, reading) if isinstance(coils, str | os.PathLike) else None,
        )
    refuse_idle_choices([table for table in tables if table], reading)
    return tables


def _shown_units(orders: Table | None, reading: Reading) -> tuple[str, str]:
    """Where --units names only a length or only a weight, the other is the order sheet's."""
    length, weight, _ = reading.units
    if not (length or weight):
        return "mm", "kg"

    def own(key: str, usual: tuple[str, ...]) -> str:
        named = orders.units.get(key, {}) if orders else {}
        return next((unit for unit in named if unit in usual), usual[0])

    return length or own("width", ("mm", "in")), weight or own("kg", ("kg", "lb", "t"))


def _same_file(orders: PathLike, coils: object) -> bool:
    return isinstance(coils, str | os.PathLike) and os.fspath(orders) == os.fspath(coils)


def _source(given: object, what: str) -> str:
    return f"{given}: {what}" if isinstance(given, str | os.PathLike) else what


def _objects(given: Any, kind: type[Record], where: str, most: int) -> Sequence[Record]:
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
    rows: Sequence[Record], others: Sequence[Order | Coil], key: str, source: str, reading: Reading
) -> Sequence[Record]:
    """Rows with no grade or no thickness take the other table's, if it has just one."""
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
    reading.note(f"{source} have no {key!r} column, so all are taken as {shown(values[0])}")
    filled = [copy.copy(row) for row in rows]  # the value is checked already
    for row in filled:
        fields.store(row, **{key: values[0]})
    return filled
