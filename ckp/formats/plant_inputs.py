"""Orders, coils and settings, from files or objects, checked against each other."""

import dataclasses
import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_COILS, MAX_ORDERS
from ckp.formats import plant_sheets as sheets
from ckp.formats.files import PathLike
from ckp.formats.plant_file import read_plant
from ckp.formats.tables import Reading
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.rules import grade_key

Record = TypeVar("Record", Order, Coil)


def gather(
    orders: PathLike | Iterable[Order], coils: PathLike | Iterable[Coil] | None, reading: Reading
) -> tuple[Sequence[Order], Sequence[Coil]]:
    order_rows: Sequence[Order]
    coil_rows: Sequence[Coil]
    if isinstance(orders, str | os.PathLike) and (coils is None or _same_file(orders, coils)):
        order_rows, coil_rows = sheets.read_both(orders, reading)
    else:
        order_rows = (
            sheets.read_orders(orders, reading)
            if isinstance(orders, str | os.PathLike)
            else _objects(orders, Order, "orders", MAX_ORDERS)
        )
        coil_rows = (
            sheets.read_coils(coils, reading)
            if isinstance(coils, str | os.PathLike)
            else _objects(coils, Coil, "coils", MAX_COILS)
        )
    if min(order.width for order in order_rows) > max(coil.width for coil in coil_rows):
        reading.note("every order is wider than every coil. Give the orders first, then the coils")
    order_source = _source(orders, "the orders")
    coil_source = _source(coils or orders, "the coils")
    for key in ("grade", "thickness"):
        order_rows = _filled(order_rows, coil_rows, key, order_source, reading)
        coil_rows = _filled(coil_rows, order_rows, key, coil_source, reading)
    return order_rows, coil_rows


def settings(plant: Plant | PathLike | None) -> Plant:
    if isinstance(plant, Plant):
        return plant
    if not isinstance(plant, str | os.PathLike | None):
        raise InputError(f"plant must be a ckp.steel.Plant or a path, not {shown(plant)}")
    return read_plant(plant)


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
    return [dataclasses.replace(row, **{key: values[0]}) for row in rows]
