"""A cutting list, with its stock sheet or the settings in its place, as a job."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.base.limits import MAX_COUNT
from ckp.formats.cutting_list.layouts import layouts_for
from ckp.formats.cutting_list.materials import settle_materials
from ckp.formats.cutting_list.measure import common_unit, convert, which_unit
from ckp.formats.cutting_list.settings import GROUP, JOB, KERF, STOCK, given_fields, in_unit
from ckp.formats.files import PathLike
from ckp.formats.questions import Choice, Location, Question, Unsettled
from ckp.formats.tables.headers.titles import PART_RANK
from ckp.formats.tables.loading import read_tables
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.sheet_choice import read_sheets, sheets_for, stock_sheets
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
        sizes = (table.texts(table.headings["width"].place) for table in self.order_tables)
        return any(
            re.search("[0-9][/\u2044][0-9]|[¼-¾⅛-⅞]", text) for each in sizes for text in each
        )

    @property
    def rows_of_marks(self) -> dict[str, int]:
        """Each item's row, if the list is one sheet, named by a column such as Mark or Part."""
        name = self.order_tables[0].headings.get("name") if len(self.order_tables) == 1 else None
        named = self.order_tables[0].names if name and name.rank >= PART_RANK else {}
        return {name: row for row, name in named.items()}


def read_list(
    path: PathLike, stock_sheet: PathLike | None, settings: Mapping[str, Any], reading: Reading
) -> ListedJob:
    """Return the job of cutting a list.

    The settings give the one type of stock, or the fields that a stock sheet leaves empty.
    """
    stock, rules = given_fields(settings, STOCK | KERF), given_fields(settings, GROUP)
    if stock_sheet is not None and "width" in stock:
        raise InputError("give a stock sheet or stock_width, not both")
    if not 0 <= (surplus := settings.get("surplus") or 0) <= MAX_COUNT:  # or a row is blamed
        raise InputError(f"surplus must be from 0 to {MAX_COUNT:,}, not {surplus}")
    orders, sheets = list_tables(path, stock_sheet, reading, stocked="width" in stock)
    if not (sheets or "width" in stock):
        text, width = (
            "an order list needs a stock sheet, or the stock's size",
            Choice("stock_width", "N"),
        )
        raise Unsettled(Question("setting", Location(str(path)), text, [(width,)]))
    for table in (*orders, *sheets):
        table.require("width", "demand")
    sizes = [Length(*size) for table in sheets for size in table.values("width")]
    unit = common_unit(orders, sizes or [stock["width"]], reading)
    served = settle_materials(orders, sheets, reading)
    for table in orders:
        _settle_items(table, unit)
    items = records(orders, partial(JobItem, surplus=surplus), repeats=True)
    given = in_unit(stock, unit)
    types = _stock_types(sheets, given, unit) if sheets else [Stock("stock", **given)]
    if None in served:
        text = f"each of the {len(served[None])} materials is cut from stock of its own"
        reading.note("assumed", Location(), text)
    rows = {name: (table, row) for table in sheets for row, name in table.names.items()}
    by_material = list(_by_material(types, served, alone=not sheets))
    origins = {each.name: rows[source] for source, each in by_material if sheets}
    group = Group("every group", **in_unit(rules, unit))
    names = dict.fromkeys(item.group for item in items if item.group)
    groups = [dataclasses.replace(group, name=name) for name in names]
    if rules and not groups:
        text = "no order has a group, so the settings for compartments change nothing"
        reading.note("assumed", Location(), text)
    changes = in_unit(given_fields(settings, JOB), unit)
    job = Job([each for _, each in by_material], groups, items, **changes)
    return ListedJob(job, unit, orders, sheets, origins)


def list_tables(
    path: PathLike, stock_path: PathLike | None, reading: Reading, *, stocked: bool
) -> list[list[Table]]:
    """Return the list's and the stock's tables. Unless it is `stocked`, one file may hold both."""
    orders, stock = layouts_for(reading.options)
    sheets = read_sheets(path, orders, reading)
    if stock_path is not None and stock_path != path:
        for_stock = sheets_for(read_sheets(stock_path, stock, reading), stock, orders, reading)
    else:
        for_stock = [] if stocked else stock_sheets(sheets, orders, stock, reading, sure=False)
    rest = [sheet for sheet in sheets if sheet not in for_stock] or sheets
    return read_tables(
        {orders: sheets_for(rest, orders, stock, reading), stock: for_stock}, reading
    )


def _settle_items(table: Table, unit: str) -> None:
    for row, values in table.rows:
        values["width"] = convert(Length(*values["width"]), unit)
        values.setdefault("demand", 1)  # each row is one piece
        if "group" in values:
            values["group"] = unicodedata.normalize("NFC", values["group"])
        if (most := values.pop("max_demand", None)) is not None:
            if most < values["demand"]:
                raise InputError(f"{table.cell(row, 'max_demand')}: this is less than the demand")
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
                raise which_unit(
                    table.cell(row, "cost"), f"a cost per {per} needs the width's unit"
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
