"""A cutting list, with its stock sheet or the flags in its place, as a job."""

import dataclasses
import unicodedata
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.base.limits import MAX_COUNT
from ckp.formats.cutting_list.materials import settle_materials
from ckp.formats.cutting_list.measure import common_unit, convert
from ckp.formats.cutting_list.tables import list_tables
from ckp.formats.files import PathLike
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.lengths import Length
from ckp.model import Group
from ckp.planning.job import Job, JobItem, Stock


class ListedJob(NamedTuple):
    """A job, and the unit of its widths, which is empty if nothing names one."""

    job: Job
    unit: str


def read_order_list(
    path: PathLike,
    stock: Mapping[str, Any],
    *,
    stock_sheet: PathLike | None = None,
    rules: Mapping[str, Any] | None = None,
    surplus: int = 0,
    reading: Reading | None = None,
) -> ListedJob:
    """The job of cutting the list.

    `stock` holds the fields of the one type of stock, or those that a stock sheet leaves empty.
    Every group that the list names gets the fields of `rules`. Lengths in both are `Length`.
    `surplus` holds for the rows that give none.
    """
    if not 0 <= surplus <= MAX_COUNT:  # or the first row is blamed
        raise InputError(f"--surplus must be from 0 to {MAX_COUNT:,}, not {surplus}")
    reading = reading or Reading()
    orders, sheet = list_tables(path, stock_sheet, reading, stocked="width" in stock)
    orders.require("width", "demand")
    if sheet:
        sheet.require("width")
    sizes = [Length(*values["width"]) for _, values in sheet.rows] if sheet else [stock["width"]]
    unit = common_unit(orders, sizes, reading)
    materials = settle_materials(orders, sheet)
    items = _items(orders, unit, surplus)
    given = in_unit(stock, unit)
    types = _stock_types(sheet, given, unit) if sheet else [Stock("stock", **given)]
    if materials and not any(each.material for each in types):
        reading.note(f"each of the {len(materials)} materials is cut from stock of its own")
        types = [
            _of_material(each, name, alone=sheet is None) for name in materials for each in types
        ]
    group = Group("every group", **in_unit(rules or {}, unit))
    names = dict.fromkeys(item.group for item in items if item.group)
    return ListedJob(
        Job(types, [dataclasses.replace(group, name=name) for name in names], items), unit
    )


def in_unit(given: Mapping[str, Any], unit: str) -> dict[str, Any]:
    """The fields of stock, a group or a job, with their lengths as numbers in the unit."""
    return {
        key: convert(Length(*value), unit, holds=key in ("width", "max_width"))
        if isinstance(value, tuple)
        else value
        for key, value in given.items()
    }


def _items(table: Table, unit: str, surplus: int) -> list[JobItem]:
    for row, values in table.rows:
        values["width"] = convert(Length(*values["width"]), unit)
        values.setdefault("demand", 1)  # a list of nothing but lengths
        if "group" in values:
            values["group"] = unicodedata.normalize("NFC", values["group"])
        if (most := values.pop("max_demand", None)) is not None:
            if most < values["demand"]:
                raise InputError(f"{table.where(row, 'max_demand')}: this is less than the demand")
            spare = most - values["demand"]
            values["surplus"] = min(spare, values["surplus"]) if "surplus" in values else spare
    return table.records(partial(JobItem, surplus=surplus))


def _stock_types(table: Table, given: Mapping[str, Any], unit: str) -> list[Stock]:
    # Beside real prices, the default, which is the width, would be out of all proportion.
    if "cost" not in given and any("cost" in values for _, values in table.rows):
        table.require("cost")
    for row, values in table.rows:
        cost, per = values.pop("cost", (None, ""))
        values.update(in_unit(values, unit))
        if per and not unit:
            raise InputError(
                f"{table.where(row, 'cost')}: a cost per {per} needs the width's unit. Give --units"
            )
        if cost is not None:
            values["cost"] = round(cost * Length(values["width"], unit).to(per), 9) if per else cost
    if "name" not in table.headings:
        _name_by_size(table)
    return table.records(lambda **row: Stock(**{**given, **row}))


def _name_by_size(table: Table) -> None:
    taken = set()
    for row, values in table.rows:
        name = f"{values.get('material', '')} {values['width']:.15g}".strip()
        values["name"] = f"{name} (row {row})" if name in taken else name
        taken.add(name)


def _of_material(stock: Stock, material: str, *, alone: bool) -> Stock:
    name = material if alone else f"{material} {stock.name}"
    return dataclasses.replace(stock, name=name, material=material)
