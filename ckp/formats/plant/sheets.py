"""Finding a plant's order table and coil table, in two files or in one workbook."""

import os

from ckp.base.errors import InputError
from ckp.formats.files import PathLike
from ckp.formats.plant.layouts import COILS, ORDERS
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.sheet_choice import likeliest_sheet, named_sheets, not_titled, sheets_for
from ckp.formats.tables.table import Table, read_sheets, read_tables


def own_tables(path: object, layout: TableLayout, reading: Reading) -> list[Table]:
    """Return the tables of a file that is given for one layout alone, and none for objects."""
    if not isinstance(path, str | os.PathLike):
        return []
    sheets, other = read_sheets(path, layout, reading), COILS if layout is ORDERS else ORDERS
    return read_tables(sheets_for(sheets, layout, other, reading), layout, reading)


def both_tables(path: PathLike, reading: Reading) -> tuple[list[Table], list[Table]]:
    sheets = read_sheets(path, ORDERS, reading)
    for_orders = named_sheets(sheets, ORDERS, COILS, reading)
    for_coils = named_sheets(sheets, COILS, ORDERS, reading)
    possible = [sheet for sheet in not_titled(ORDERS, COILS, sheets) if sheet not in for_orders]
    if len(sheets) < 2 or not (for_coils or possible):
        raise InputError(
            f"{path}: the coils are missing. Give a file of orders and a file of coils, "
            "or one workbook with the sheets 'Orders' and 'Coils'"
        )
    guessed = not (for_orders or for_coils)
    unknown = len(possible) == len(sheets) and sum(map(COILS.titles_sheet, sheets)) < 2
    for_coils = for_coils or [likeliest_sheet(possible, COILS, reading, among_orders=unknown)]
    if not (others := [sheet for sheet in sheets if sheet not in for_coils]):
        raise InputError(f"{path}: --sheet leaves no sheet for the orders")
    coils = read_tables(for_coils, COILS, reading)
    for_orders = for_orders or [likeliest_sheet(others, ORDERS, reading)]
    if guessed and not COILS.titles_sheet(for_coils[0]) and not ORDERS.titles_sheet(for_orders[0]):
        reading.log.note(f"{for_coils[0].where()}: taken as the coils. If it is not, give --sheet")
    return read_tables(for_orders, ORDERS, reading), coils
