"""Orders and coils, from files or objects, checked against each other."""

import copy
import os
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeVar

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_COILS, MAX_ORDERS
from ckp.formats.files import PathLike
from ckp.formats.plant import sheets
from ckp.formats.plant.layouts import COILS, ORDERS
from ckp.formats.plant.limits import question_finished_coils
from ckp.formats.plant.materials import grades_from_titles, question_materials
from ckp.formats.plant.records import coils_of, drop_empty_rows, orders_of
from ckp.formats.plant.sizes import question_sizes
from ckp.formats.tables.headers.choices import refuse_unknown_fields
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table, refuse_idle_choices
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
    order_tables, coil_tables = _tables(orders, coils, reading)
    for tables, others in ((order_tables, coil_tables), (coil_tables, order_tables)):
        drop_empty_rows(tables, reading)
        grades_from_titles(tables, others, reading)
    for order_table, coil_table in product(_with_rows(order_tables), _with_rows(coil_tables)):
        question_materials(order_table, coil_table)
        question_sizes(order_table, coil_table, reading)
    coil_rows = coils_of(coil_tables) if coil_tables else _objects(coils, Coil, "coils", MAX_COILS)
    if order_tables:
        for table in order_tables:
            question_finished_coils(table, coil_rows)
        thicknesses = {coil.thickness for coil in coil_rows}
        only = thicknesses.pop() if len(thicknesses) == 1 else None
        order_rows: Sequence[Order] = orders_of(order_tables, reading, only)
    else:
        order_rows = _objects(orders, Order, "orders", MAX_ORDERS)
    if min(order.width for order in order_rows) > max(coil.width for coil in coil_rows):
        reading.log.note(
            "every order is wider than every coil. Give the orders first, then the coils"
        )
    order_source = _source(orders, "the orders")
    coil_source = _source(coils or orders, "the coils")
    for key in ("grade", "thickness"):
        order_rows = _filled(order_rows, coil_rows, key, order_source, reading)
        coil_rows = _filled(coil_rows, order_rows, key, coil_source, reading)
    units = _shown_units(order_tables, reading)
    return PlantInputs(order_rows, coil_rows, units, order_tables, coil_tables)


def _with_rows(tables: Sequence[Table]) -> Sequence[Table | None]:
    """Return the tables that have rows, or one None if objects were given."""
    return [table for table in tables if table.rows] if tables else [None]


def as_list(given: Any, where: str) -> Any:
    """Return objects as a list, which can be gone through again, and a path or None as it is."""
    if given is None or isinstance(given, str | os.PathLike):
        return given
    return fields.sequence(given, where, MAX_ORDERS if where == "orders" else MAX_COILS)


def _tables(orders: object, coils: object, reading: Reading) -> tuple[list[Table], list[Table]]:
    refuse_unknown_fields(reading.options.choices, [ORDERS, COILS])
    if isinstance(orders, str | os.PathLike) and (coils is None or _same_file(orders, coils)):
        tables = sheets.both_tables(orders, reading)
    else:
        tables = (
            sheets.own_tables(orders, ORDERS, reading),
            sheets.own_tables(coils, COILS, reading),
        )
    refuse_idle_choices([*tables[0], *tables[1]], reading)
    return tables


def _shown_units(orders: Sequence[Table], reading: Reading) -> tuple[str, str]:
    """Return the units of --units. If it names only one, the other is the order sheet's."""
    length, weight, _ = reading.options.units
    if not (length or weight):
        return "mm", "kg"

    def own(key: str, usual: tuple[str, ...]) -> str:
        named = (unit for table in orders for unit in table.units.get(key, {}))
        return next((unit for unit in named if unit in usual), usual[0])

    return length or own("width", ("mm", "in")), weight or own("kg", ("kg", "lb", "t"))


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
    reading.log.note(f"{source} have no {key!r} column, so all are taken as {shown(values[0])}")
    filled = [copy.copy(row) for row in rows]  # the value is checked already
    for row in filled:
        fields.store(row, **{key: values[0]})
    return filled
