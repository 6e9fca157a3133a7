"""Finding a plant's order table and coil table, in two files or in one workbook."""

from ckp.base.errors import InputError
from ckp.formats.files import PathLike
from ckp.formats.plant.layouts import COILS, ORDERS
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table, not_titled, read_sheets, read_table


def order_table(path: PathLike, reading: Reading) -> Table:
    sheets = read_sheets(path, ORDERS, reading)
    return read_table(not_titled(COILS, ORDERS, sheets) or sheets, ORDERS, reading)


def coil_table(path: PathLike, reading: Reading) -> Table:
    sheets = read_sheets(path, COILS, reading)
    return read_table(not_titled(ORDERS, COILS, sheets) or sheets, COILS, reading)


def both_tables(path: PathLike, reading: Reading) -> tuple[Table, Table]:
    """The orders and the coils of one workbook."""
    sheets = read_sheets(path, ORDERS, reading)
    for_coils = not_titled(ORDERS, COILS, sheets)
    if len(sheets) < 2 or not for_coils:
        raise InputError(
            f"{path}: the coils are missing. Give a file of orders and a file of coils, "
            "or one workbook with the sheets 'Orders' and 'Coils'"
        )
    coils = read_table(for_coils, COILS, reading)
    others = [sheet for sheet in sheets if sheet is not coils.sheet]
    orders = read_table(others, ORDERS, reading)
    if not COILS.titles_sheet(coils.sheet) and not ORDERS.titles_sheet(orders.sheet):
        reading.note(f"{coils.sheet.where()}: taken as the coils. If it is not, name the sheets")
    return orders, coils
