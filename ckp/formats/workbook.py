"""The sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from ckp.base.errors import InputError, import_extra
from ckp.base.fields import shown
from ckp.base.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS
from ckp.formats.sheet import Cell, Percentage, Sheet, Unusable

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
# A % that is quoted or escaped in a number format is only a label, and scales nothing.
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
_NO_RESULT = Unusable(
    "the formula has no saved result. Open the workbook in a spreadsheet program and save it"
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, path: str) -> list[Sheet]:
    if data.startswith(_OLE):
        raise InputError(
            f"{path}: this is an old .xls workbook, or one with a password. "
            "Save it as .xlsx or CSV, without a password"
        )
    openpyxl = import_extra("openpyxl", "excel", "Reading a workbook")
    try:
        _refuse_bomb(data, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _sheets(openpyxl, data, path)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile, zlib or its parsers raise
        raise InputError(
            f"{path}: cannot read this as an .xlsx workbook ({shown(str(error))}). "
            "Save it again as .xlsx or CSV"
        ) from None


def _refuse_bomb(data: bytes, path: str) -> None:
    """zipfile stops at a member's declared size, so those sizes bound all that is unpacked."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: unpacked, the workbook is larger than {MAX_FILE_BYTES >> 20} MiB"
            )


def _sheets(openpyxl: Any, data: bytes, path: str) -> list[Sheet]:
    def load(*, results: bool) -> Any:
        file = io.BytesIO(data)
        return openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)

    with closing(load(results=True)) as book:
        grids: dict[str, dict[int, dict[int, Cell]]] = {page.title: {} for page in book.worksheets}
        hidden = {page.title for page in book.worksheets if page.sheet_state != "visible"}
        blanks = set()
        for title, row, column, cell in _cells(book, path):
            if (value := _value(cell)) != "":
                grids[title].setdefault(row, {})[column] = value
            elif cell.data_type == "n":
                blanks.add((title, row, column))
    if blanks:
        # Among the results, a formula that was never calculated looks like an empty cell.
        with closing(load(results=False)) as book:
            for title, row, column, cell in _cells(book, path):
                if cell.data_type == "f" and (title, row, column) in blanks:
                    grids[title].setdefault(row, {})[column] = _NO_RESULT
    return [
        Sheet(path, sorted(grid.items()), title, title in hidden) for title, grid in grids.items()
    ]


def _cells(book: Any, path: str) -> Iterator[tuple[str, int, int, Any]]:
    """The cells that the file stores, each with its sheet, row and column."""
    from openpyxl.cell.read_only import EMPTY_CELL

    seen = 0
    for page in book.worksheets:
        page.reset_dimensions()  # a wrong declared size would cut rows off or invent millions
        for row, cells in enumerate(page.iter_rows(), 1):
            seen += len(cells) or 1
            if seen > MAX_CELLS or row > MAX_ROWS:
                raise InputError(
                    f"{path}, sheet {shown(page.title)}: the workbook spans more than "
                    f"{MAX_CELLS:,} cells or {MAX_ROWS:,} rows. Copy the tables into a new one"
                )
            for column, cell in enumerate(cells, 1):
                if cell is not EMPTY_CELL:
                    yield page.title, row, column, cell


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"the cell holds the error {shown(value)}")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if "%" in _FORMAT_LITERALS.sub("", cell.number_format or ""):
        return Percentage(value * 100)
    return value
