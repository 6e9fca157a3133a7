"""Finding a cutting list's table and its stock's, in two files or in one workbook."""

from ckp.base.errors import InputError
from ckp.base.limits import MAX_COUNT
from ckp.formats.cutting_list.layouts import ORDER_LIST, STOCK_SHEET, with_gauges
from ckp.formats.files import PathLike
from ckp.formats.tables.headers.choices import refuse_unknown_fields
from ckp.formats.tables.headers.doubts import is_trait, question_counts, spares
from ckp.formats.tables.headers.titles import CHOSEN
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import (
    Table,
    not_titled,
    read_sheets,
    read_table,
    refuse_idle_choices,
)
from ckp.formats.tables.values.units import LENGTHS
from ckp.formats.tables.vocabulary import mentions


def list_tables(
    path: PathLike, stock_path: PathLike | None, reading: Reading, *, stocked: bool | None
) -> tuple[Table, Table | None]:
    """Unless it is `stocked` by flags, the list's own workbook may hold the stock too.

    With None, a list that has no stock at all will do.
    """
    refuse_unknown_fields(reading.choices, [ORDER_LIST, STOCK_SHEET])
    sheets = read_sheets(path, ORDER_LIST, reading)
    own = not_titled(STOCK_SHEET, ORDER_LIST, sheets)
    if stock_path is not None and stock_path != path:
        others = read_sheets(stock_path, STOCK_SHEET, reading)
        for_stock = not_titled(ORDER_LIST, STOCK_SHEET, others) or others
    else:
        for_stock = [sheet for sheet in sheets if own and sheet not in own and not stocked]
    if stocked is False and not for_stock:
        raise InputError(
            f"{path}: an order list needs its stock. Give --stock-width, or a stock sheet"
        )
    layouts = [with_gauges(each) if reading.gauge else each for each in (ORDER_LIST, STOCK_SHEET)]
    orders = read_table(own or sheets, layouts[0], reading)
    stock = read_table(for_stock, layouts[1], reading) if for_stock else None
    refuse_idle_choices([orders, *([stock] if stock else [])], reading)
    for table in filter(None, (orders, stock)):
        _question_widths(table)
    if stock:
        _question_stock(stock)
    return orders, stock


def _question_widths(table: Table) -> None:
    """Beside a Width, an unknown column of greater numbers may be the length to cut."""
    heading = table.headings["width"]
    if heading.rank == CHOSEN:
        return
    widest = max(values.get("width", (0,))[0] for _, values in table.rows)
    for spare in spares(table.columns):
        if not spare.numbers or not spare.unknown or mentions(spare.title, "total", "weight"):
            continue
        greater = not heading.vague and not is_trait(spare) and min(spare.numbers) > widest
        if greater or mentions(spare.title, "length") or spare.key in LENGTHS:
            raise table.columns.doubt(spare.place, "this could well be the size to cut", "width")


def _question_stock(stock: Table) -> None:
    name = stock.headings.get("name")
    if "available" not in stock.headings:
        question_counts(stock.columns, "available", MAX_COUNT, "the stock has no count")
        if name and name.rank != CHOSEN and name.text.casefold() == "number":
            raise stock.columns.doubt(name.place, "this may be a name or a count", "available")
    for spare in spares(stock.columns) if "cost" not in stock.headings else ():
        if (
            spare.numbers
            and spare.unknown
            and not is_trait(spare)
            and not mentions(spare.title, "weight")
        ):
            raise stock.columns.doubt(spare.place, "this could well be the cost", "cost")
