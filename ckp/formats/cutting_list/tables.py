"""Finding a cutting list's table and its stock's, in two files or in one workbook."""

from ckp.base.errors import InputError
from ckp.base.limits import MAX_COUNT
from ckp.formats.cutting_list.counts import warn_of_multiples
from ckp.formats.cutting_list.layouts import ORDER_LIST, STOCK_SHEET, with_gauges
from ckp.formats.files import PathLike
from ckp.formats.sheets.sheet import Sheet
from ckp.formats.tables.headers.choices import refuse_unknown_fields
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import CHOSEN
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.sheet_choice import likeliest_sheet, named_sheets, not_titled, sheets_for
from ckp.formats.tables.table import Table, read_sheets, read_tables, refuse_idle_choices
from ckp.formats.tables.unread.column import is_trait, unread_columns
from ckp.formats.tables.unread.fields import question_counts
from ckp.formats.tables.values.units import LENGTHS
from ckp.formats.tables.vocabulary import mentions


def list_tables(
    path: PathLike, stock_path: PathLike | None, reading: Reading, *, stocked: bool | None
) -> tuple[list[Table], list[Table]]:
    """Return the list's and the stock's tables. Unless `stocked` by flags, one file may hold both.

    With None, a list that has no stock at all will do.
    """
    refuse_unknown_fields(reading.options.choices, [ORDER_LIST, STOCK_SHEET])
    sheets = read_sheets(path, ORDER_LIST, reading)
    layouts = [
        with_gauges(each) if reading.options.gauge else each for each in (ORDER_LIST, STOCK_SHEET)
    ]
    if stock_path is not None and stock_path != path:
        others = read_sheets(stock_path, STOCK_SHEET, reading)
        for_stock = sheets_for(others, layouts[1], layouts[0], reading)
    else:
        for_stock = [] if stocked else _stock_sheets(sheets, layouts, reading)
    if stocked is False and not for_stock:
        raise InputError(
            f"{path}: an order list needs its stock. Give --stock-width, or a stock sheet"
        )
    rest = [sheet for sheet in sheets if sheet not in for_stock] or sheets
    orders = read_tables(sheets_for(rest, layouts[0], layouts[1], reading), layouts[0], reading)
    stock = read_tables(for_stock, layouts[1], reading) if for_stock else []
    refuse_idle_choices([*orders, *stock], reading)
    for table in (*orders, *stock):
        _question_widths(table)
    for table in orders:
        warn_of_multiples(table, reading)
    for table in stock:
        _question_stock(table)
    return orders, stock


def _stock_sheets(sheets: list[Sheet], layouts: list[TableLayout], reading: Reading) -> list[Sheet]:
    own = not_titled(STOCK_SHEET, ORDER_LIST, sheets)
    titled = [sheet for sheet in sheets if own and sheet not in own]
    named = named_sheets(sheets, layouts[1], layouts[0], reading)
    return named or ([likeliest_sheet(titled, layouts[1], reading)] if titled else [])


def _question_widths(table: Table) -> None:
    """Ask about an unknown column of greater numbers beside a Width: it may be the length."""
    heading = table.headings["width"]
    if heading.rank == CHOSEN:
        return
    widest = max(values.get("width", (0,))[0] for _, values in table.rows) if table.rows else 0
    for unread in unread_columns(table.columns):
        if not unread.numbers or not unread.unknown or mentions(unread.title, "total", "weight"):
            continue
        greater = not heading.vague and not is_trait(unread) and min(unread.numbers) > widest
        if greater or mentions(unread.title, "length") or unread.key in LENGTHS:
            way = table.columns.read_as("width", unread.place)
            cause = "this could well be the size to cut"
            of_stock = table.columns.layout.side == "orders" and mentions(
                unread.title, "stock_sheet"
            )
            raise table.columns.doubt(unread.place, cause, way, unlikely=of_stock)


def _question_stock(stock: Table) -> None:
    name = stock.headings.get("name")
    if "available" not in stock.headings:
        question_counts(stock.columns, "available", MAX_COUNT, "the stock has no count")
        if name and name.rank != CHOSEN and name.text.casefold() == "number":
            way = stock.columns.read_as("available", name.place)
            raise stock.columns.doubt(name.place, "this may be a name or a count", way)
    for unread in unread_columns(stock.columns) if "cost" not in stock.headings else ():
        if unread.may_be_amounts and not mentions(unread.title, "weight"):
            way, cause = stock.columns.read_as("cost", unread.place), "this could well be the cost"
            counts = 0 in unread.numbers and not any(each % 1 for each in unread.numbers)
            raise stock.columns.doubt(unread.place, cause, way, unlikely=counts)
