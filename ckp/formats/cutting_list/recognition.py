"""Whether a list is of sheets or of boxes, by its headers."""

from ckp.base.errors import InputError
from ckp.formats.cutting_list.job import list_sheets
from ckp.formats.cutting_list.shapes import BOXES, SHEETS, ListShape
from ckp.formats.files import PathLike
from ckp.formats.tables.headers.columns import open_table
from ckp.formats.tables.headers.titles import CHOSEN
from ckp.formats.tables.options import ReadOptions
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.vocabulary import mentions


def has_two_sizes(path: PathLike, stock_path: PathLike | None, options: ReadOptions) -> bool:
    """Return whether the headers of the list, and of any stock sheet, name two sides.

    Choosing one of two such columns as the width, and none as the length, says that one is cut.
    """

    def is_whole(table: Table) -> bool:
        length, width = (table.headings[side] for side in SHEETS.sides)
        picked = width.rank == CHOSEN and mentions(width.text, "width", "length", "height")
        return length.rank == CHOSEN or not picked

    tables = _with_all_sides(path, stock_path, options, SHEETS)
    return bool(tables) and all(map(is_whole, tables))


def has_three_sizes(path: PathLike, stock_path: PathLike | None, options: ReadOptions) -> bool:
    """Return whether the headers name three sides, and the rows are not cut from the stock.

    Bars and boards have the very width or height of their stock, as boxes seldom do.
    """
    tables = _with_all_sides(path, stock_path, options, BOXES)
    for side in BOXES.sides[1:]:
        texts: dict[str, list[str]] = {"orders": [], "stock": []}
        for table in tables:
            texts[table.layout.side] += table.texts(table.headings[side].place)
        if 2 * sum(map(set(texts["stock"]).__contains__, texts["orders"])) > len(texts["orders"]):
            return False
    return bool(tables)


def _with_all_sides(
    path: PathLike, stock_path: PathLike | None, options: ReadOptions, shape: ListShape
) -> list[Table]:
    """Return the tables, or none if one lacks a side."""
    reading = Reading(options, files=options.files)
    try:
        sheets = list_sheets(path, stock_path, reading, shape, stocked=False)
        tables = [open_table(each, layout, reading) for layout in sheets for each in sheets[layout]]
    except InputError:  # which reading them will bring up again
        return []
    return tables if all(table.headings.keys() >= {*shape.sides} for table in tables) else []
