"""A cutting list, with its stock sheet or the flags in its place, as a job."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.base.limits import MAX_COUNT
from ckp.formats.cutting_list.materials import settle_materials
from ckp.formats.cutting_list.measure import common_unit, convert
from ckp.formats.cutting_list.settings import GROUP, JOB, KERF, STOCK, given_fields, in_unit
from ckp.formats.cutting_list.tables import list_tables
from ckp.formats.files import PathLike
from ckp.formats.tables.headers.titles import FALLBACK
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table, records
from ckp.formats.tables.values.lengths import Length
from ckp.formats.tables.vocabulary import mentions
from ckp.model import Group
from ckp.widths.job import Job, JobItem, Stock

# The table and the row that a type of stock is from.
Origin = tuple[Table, int]


class ListedJob(NamedTuple):
    """A job, the unit of its widths, which is empty if nothing names one, and its sheets."""

    job: Job
    unit: str = ""
    order_tables: Sequence[Table] = ()
    stock_tables: Sequence[Table] = ()
    origins: Mapping[str, Origin] = MappingProxyType({})

    @property
    def by_length(self) -> bool:
        titles = [table.headings["width"].text for table in self.order_tables]
        return any(mentions(title, "length") for title in titles)

    @property
    def has_fractions(self) -> bool:
        sizes = (table.columns.texts(table.headings["width"].place) for table in self.order_tables)
        return any(
            re.search("[0-9][/\u2044][0-9]|[¼-¾⅛-⅞]", text) for each in sizes for text in each
        )

    @property
    def rows_of_marks(self) -> dict[str, int]:
        """Each item's row, if the list is one sheet, named by a column such as Mark or Part."""
        name = self.order_tables[0].headings.get("name") if len(self.order_tables) == 1 else None
        named = self.order_tables[0].names if name and name.rank >= FALLBACK else {}
        return {name: row for row, name in named.items()}


def read_list(
    path: PathLike, stock_sheet: PathLike | None, settings: Mapping[str, Any], reading: Reading
) -> ListedJob:
    """Return the job of cutting a list.

    The settings give the one type of stock, or the fields that a stock sheet leaves empty.
    """
    stock, rules = given_fields(settings, STOCK | KERF), given_fields(settings, GROUP)
    if stock_sheet is not None and "width" in stock:
        raise InputError("give a stock sheet or --stock-width, not both")
    if not 0 <= (surplus := settings.get("surplus") or 0) <= MAX_COUNT:  # or a row is blamed
        raise InputError(f"--surplus must be from 0 to {MAX_COUNT:,}, not {surplus}")
    orders, sheets = list_tables(path, stock_sheet, reading, stocked="width" in stock)
    for table in (*orders, *sheets):
        table.require("width", "demand")
    sizes = [Length(*values["width"]) for table in sheets for _, values in table.rows]
    unit = common_unit(orders, sizes or [stock["width"]], reading)
    served = settle_materials(orders, sheets, reading)
    for table in orders:
        _settle_items(table, unit)
    items = records(orders, partial(JobItem, surplus=surplus), repeats=True)
    given = in_unit(stock, unit)
    types = _stock_types(sheets, given, unit) if sheets else [Stock("stock", **given)]
    if None in served:
        reading.log.note(f"each of the {len(served[None])} materials is cut from stock of its own")
    rows = {name: (table, row) for table in sheets for row, name in table.names.items()}
    by_material = list(_by_material(types, served, alone=not sheets))
    origins = {each.name: rows[source] for source, each in by_material if sheets}
    group = Group("every group", **in_unit(rules, unit))
    names = dict.fromkeys(item.group for item in items if item.group)
    groups = [dataclasses.replace(group, name=name) for name in names]
    if rules and not groups:
        reading.log.note("no order has a group, so the flags for compartments change nothing")
    changes = in_unit(given_fields(settings, JOB), unit)
    job = Job([each for _, each in by_material], groups, items, **changes)
    return ListedJob(job, unit, orders, sheets, origins)


def read_list_so_far(
    path: PathLike, stock_sheet: PathLike | None, settings: Mapping[str, Any], reading: Reading
) -> None:
    """Read the tables as `read_list` does, but let the stock be missing."""
    if settings.get("stock_width") is None and stock_sheet is None:
        settle_materials(*list_tables(path, None, reading, stocked=None), reading)
    else:
        read_list(path, stock_sheet, settings, reading)


def _settle_items(table: Table, unit: str) -> None:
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


def _stock_types(tables: Sequence[Table], given: Mapping[str, Any], unit: str) -> list[Stock]:
    # Beside real prices, the default, which is the width, would be out of all proportion.
    priced = "cost" not in given and any("cost" in v for table in tables for _, v in table.rows)
    taken: set[str] = set()
    for table in tables:
        if priced and "cost" not in table.headings:
            raise InputError(f"{table.sheet.where()}: this stock has no cost, and other stock has")
        table.require(*["cost"] * priced)
        for row, values in table.rows:
            cost, per = values.pop("cost", (None, ""))
            values.update(in_unit(values, unit))
            if per and not unit:
                raise InputError(
                    f"{table.where(row, 'cost')}: a cost per {per} needs the width's unit. "
                    "Give --units"
                )
            if cost is not None:
                values["cost"] = cost, per
            if "name" not in table.headings:
                name = f"{values.get('material', '')} {values['width']:.15g}".strip()
                sheet = f"{table.sheet.title}, " if len(tables) > 1 else ""
                values["name"] = f"{name} ({sheet}row {row})" if name in taken else name
                taken.add(name)

    def build(**row: Any) -> Stock:
        if "cost" in row:
            cost, per = row["cost"]
            row["cost"] = round(cost * Length(row["width"], unit).to(per), 9) if per else cost
        return Stock(**{**given, **row})

    return records(tables, build, repeats=True)


def _by_material(
    types: list[Stock], served: Mapping[str | None, list[str]], *, alone: bool
) -> Iterator[tuple[str, Stock]]:
    """Yield each type of stock once for each material that it serves, with its old name."""
    yield from ((stock.name, stock) for stock in types if stock.material not in served)
    for own, materials in served.items():
        for material in materials:
            for stock in (stock for stock in types if stock.material == own):
                size = stock.name.removeprefix(f"{own} ") if own else stock.name
                name = material if alone else f"{material} {size}"
                yield stock.name, dataclasses.replace(stock, name=name, material=material)
