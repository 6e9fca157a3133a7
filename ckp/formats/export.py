"""Tables written as CSV or as a workbook, with all text kept as text."""

import csv
import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from types import ModuleType
from typing import Any

from ckp.base.errors import InputError, import_extra
from ckp.base.terminal import Cell, safe
from ckp.formats.files import PathLike

# The header, and then the rows.
Rows = Sequence[Sequence[Cell]]

_WIDEST_COLUMN = 60


def wants_workbook(path: PathLike) -> bool:
    """Return whether the name asks for a workbook or for CSV. Refuse what cannot be written."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".xlsx", ".csv"):
        raise InputError(f"{path}: the name of a table file must end in .xlsx or .csv")
    if suffix == ".xlsx":
        _openpyxl()
    return suffix == ".xlsx"


def csv_bytes(rows: Rows) -> bytes:
    """Return CSV in UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    # Text is always quoted, so a reader that splits at semicolons starts no cell inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def workbook_bytes(tables: Mapping[str, Rows]) -> bytes:
    openpyxl = _openpyxl()
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if isinstance(value, str):
                    # openpyxl would store =1+1 as a formula, and #N/A as an error.
                    sheet.cell(number, column, _for_xml(value)).data_type = "s"
                else:
                    sheet.cell(number, column, value)
        for cells in sheet.columns:
            cells[0].font = openpyxl.styles.Font(bold=True)
            longest = max(len(str(cell.value or "")) for cell in cells)
            sheet.column_dimensions[cells[0].column_letter].width = min(longest + 3, _WIDEST_COLUMN)
        sheet.freeze_panes = "A2"
    return _saved(book)


def _saved(book: Any) -> bytes:
    """Return the workbook's file, made in memory.

    `book.save` passes each sheet through a temporary file, and may not notice that the disk cut it.
    """
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    class MemoryWriter(ExcelWriter):
        def write_worksheet(self, ws: Any) -> None:
            writer = WorksheetWriter(ws, io.BytesIO())
            writer.write()
            archive.writestr(ws.path[1:], writer.read())
            self.manifest.append(ws)

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        MemoryWriter(book, archive).write_data()
    return file.getvalue()


def tables_bytes(path: PathLike, tables: Mapping[str, Rows], main: str) -> bytes:
    """Return all the tables as a workbook, or the `main` one as CSV, as the name's ending asks."""
    return workbook_bytes(tables) if wants_workbook(path) else csv_bytes(tables[main])


def ezdxf() -> ModuleType:
    return import_extra("ezdxf", "dxf", "Writing DXF")


def _openpyxl() -> ModuleType:
    return import_extra("openpyxl", "excel", "Writing a workbook")


def _for_xml(text: str) -> str:
    return safe(text).replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")


def _inert(cell: Cell) -> Cell | Decimal:
    """Guard a CSV cell that starts like a formula, which a spreadsheet runs even in quotes."""
    if isinstance(cell, float) and re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", repr(cell)):
        return Decimal(f"{cell!r}0")  # 12.375 could be read as twelve thousand
    if not isinstance(cell, str):
        return cell
    text = safe(cell)
    runs = text.lstrip().startswith(("=", "+", "-", "@")) and text != "-"
    return f"'{text}" if runs else text
