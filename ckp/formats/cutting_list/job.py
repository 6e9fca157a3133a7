"""A cutting list, with its stock sheet or the settings in its place, as a job."""

import dataclasses
import math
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
from ckp.formats.cutting_list.settings import given_fields, in_unit
from ckp.formats.cutting_list.settled import Edges
from ckp.formats.cutting_list.shapes import WIDTHS, ListShape
from ckp.formats.files import PathLike
from ckp.formats.questions import Choice, Location, Question, Unsettled
from ckp.formats.sheets.sheet import Sheet
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import PART_RANK
from ckp.formats.tables.loading import read_tables
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.sheet_choice import read_sheets, sheets_for, stock_sheets
from ckp.formats.tables.table import Table, records
from ckp.formats.tables.values.lengths import Length
from ckp.formats.tables.values.units import AREAS
from ckp.formats.tables.vocabulary import mentions

# The table and the row that a type of stock is from.
Origin = tuple[Table, int]


class ListedJob(NamedTuple):
    """A job, the unit of its widths, which is empty if nothing names one, and its sheets."""

    job: Any
    shape: ListShape = WIDTHS
    unit: str = ""
    order_tables: Sequence[Table] = ()
    stock_tables: Sequence[Table] = ()
    origins: Mapping[str, Origin] = MappingProxyType({})
    edges: Mapping[str, Edges] = MappingProxyType({})
    grain: str = ""
    weight_unit: str = ""

    @property
    def by_length(self) -> bool:
        titles = [table.headings["width"].text for table in self.order_tables]
        return self.shape is WIDTHS and any(mentions(title, "length") for title in titles)

    @property
    def has_fractions(self) -> bool:
        sizes = (
            t.texts(t.headings[key].place) for t in self.order_tables for key in t.layout.sizes
        )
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
    path: PathLike,
    stock_sheet: PathLike | None,
    settings: Mapping[str, Any],
    reading: Reading,
    shape: ListShape = WIDTHS,
) -> ListedJob:
    """Return the job of cutting a list.

    The settings give the one type of stock, or the fields that a stock sheet leaves empty.
    """
    stock = given_fields(settings, {**shape.stock_settings, **shape.kerf})
    if stock_sheet is not None and "width" in stock:
        raise InputError("give a stock sheet or the stock's size, not both")
    if not 0 <= (surplus := settings.get("surplus") or 0) <= MAX_COUNT:  # or a row is blamed
        raise InputError(f"surplus must be from 0 to {MAX_COUNT:,}, not {surplus}")
    orders, sheets = list_tables(path, stock_sheet, reading, shape, stocked="width" in stock)
    if not (sheets or "width" in stock):
        text = "an order list needs a stock sheet, or the stock's size"
        size = Choice(shape.size, "N" if shape is WIDTHS else "x".join(map(str.upper, shape.sides)))
        raise Unsettled(Question("setting", Location(str(path)), text, [(size,)]))
    for table in (*orders, *sheets):
        table.require(*shape.sides, "demand")
    sizes = [Length(*size) for table in sheets for key in shape.sides for size in table.values(key)]
    unit = common_unit(orders, sizes or [stock[key] for key in shape.sides], reading)
    served = settle_materials(orders, sheets, reading)
    for table in orders:
        _settle_items(table, unit)
    edges, grain, in_order, weight_unit = shape.settle(orders, sheets, settings, unit, reading)
    items = records(orders, partial(shape.model.JobItem, surplus=surplus), repeats=True)
    build = partial(shape.model.Stock, **in_unit(stock, unit))
    types = _stock_types(sheets, build, unit) if sheets else [build("stock")]
    if None in served:
        text = f"each of the {len(served[None])} materials is cut from stock of its own"
        reading.note("assumed", Location(), text)
    rows = {name: (table, row) for table in sheets for row, name in table.names.items()}
    by_material = list(_by_material(types, served, alone=not sheets))
    origins = {each.name: rows[source] for source, each in by_material if sheets}
    names = in_order or [*dict.fromkeys(item.group for item in items if item.group)]
    rules = in_unit(given_fields(settings, shape.group_settings), unit)
    groups = _groups(names, rules, shape, reading)
    changes = in_unit(given_fields(settings, shape.job_settings), unit)
    job = shape.model.Job([each for _, each in by_material], groups, items, **changes)
    named = {table.names[row]: own for (table, row), own in edges.items()}
    return ListedJob(job, shape, unit, orders, sheets, origins, named, grain, weight_unit)


def _groups(
    names: Sequence[str], rules: dict[str, Any], shape: ListShape, reading: Reading
) -> list[Any]:
    group = shape.model.Group("every group", **rules)
    if rules and not names:
        text = "no order has a group, so the settings for compartments change nothing"
        reading.note("assumed", Location(), text)
    return [dataclasses.replace(group, name=name) for name in names]


def list_tables(
    path: PathLike,
    stock_path: PathLike | None,
    reading: Reading,
    shape: ListShape,
    *,
    stocked: bool,
) -> list[list[Table]]:
    """Return the list's and the stock's tables. Unless it is `stocked`, one file may hold both."""
    return read_tables(list_sheets(path, stock_path, reading, shape, stocked), reading)


def list_sheets(
    path: PathLike, stock_path: PathLike | None, reading: Reading, shape: ListShape, stocked: bool
) -> dict[TableLayout, list[Sheet]]:
    orders, stock = layouts_for(shape.orders, shape.stock, reading.options)
    sheets = read_sheets(path, orders, reading)
    if stock_path is not None and stock_path != path:
        for_stock = sheets_for(read_sheets(stock_path, stock, reading), stock, orders, reading)
    else:
        for_stock = [] if stocked else stock_sheets(sheets, orders, stock, reading, sure=False)
    rest = [sheet for sheet in sheets if sheet not in for_stock] or sheets
    return {orders: sheets_for(rest, orders, stock, reading), stock: for_stock}


def _settle_items(table: Table, unit: str) -> None:
    for row, values in table.rows:
        values |= {key: convert(Length(*values[key]), unit) for key in table.layout.sizes}
        values.setdefault("demand", 1)  # each row is one piece
        if "group" in values:
            values["group"] = unicodedata.normalize("NFC", values["group"])
        if (most := values.pop("max_demand", None)) is not None:
            if most < values["demand"]:
                raise InputError(f"{table.cell(row, 'max_demand')}: this is less than the demand")
            spare = most - values["demand"]
            values["surplus"] = min(spare, values["surplus"]) if "surplus" in values else spare


def _stock_types(tables: Sequence[Table], build: partial[Any], unit: str) -> list[Any]:
    # Beside real prices, the default, which is the size, would be out of all proportion.
    priced = "cost" not in build.keywords and any(table.values("cost") for table in tables)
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
                sides = [values[key] for key in table.layout.sizes]
                values["cost"] = round(cost * size_in(per, sides, unit), 9) if per else cost
                values["per"] = per  # for the sheet of remaining stock
            if "name" not in table.headings:
                size = "x".join(f"{values[key]:.15g}" for key in table.layout.sizes)
                name = f"{values.get('material', '')} {size}".strip()
                sheet = f"{table.sheet.title}, " if len(tables) > 1 else ""
                values["name"] = f"{name} ({sheet}row {row})" if name in taken else name
                taken.add(name)
    return records(tables, lambda per="", **row: build(**row), repeats=True)


def size_in(per: str, sides: Sequence[float], unit: str) -> float:
    """Return a length or an area in the unit that a price is `per`."""
    if per in AREAS:
        return math.prod(Length(side, unit).to("mm") for side in sides) / float(AREAS[per].size)
    return Length(sides[0], unit).to(per)


def _by_material(
    types: list[Any], served: Mapping[str | None, list[str]], *, alone: bool
) -> Iterator[tuple[str, Any]]:
    """Yield each type of stock once for each material that it serves, with its old name."""
    yield from ((stock.name, stock) for stock in types if stock.material not in served)
    for own, materials in served.items():
        for material in materials:
            for stock in (stock for stock in types if stock.material == own):
                size = stock.name.removeprefix(f"{own} ") if own else stock.name
                name = material if alone else f"{material} {size}"
                yield stock.name, dataclasses.replace(stock, name=name, material=material)
