"""The sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from ckp.base.errors import import_extra
from ckp.base.fields import shown
from ckp.formats.sheets.number_formats import formatted
from ckp.formats.sheets.sheet import NO_RESULT, Cell, Merge, Sheet, Unusable, refuse_span

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")


def read_xlsx(data: bytes, path: str) -> list[Sheet]:
    openpyxl = import_extra("openpyxl", "excel", "Reading a workbook")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        return _sheets(openpyxl, data, path)


def _sheets(openpyxl: Any, data: bytes, path: str) -> list[Sheet]:
    def load(*, results: bool) -> Any:
        file = io.BytesIO(data)
        return openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)

    with closing(load(results=True)) as book:
        grids: dict[str, dict[int, dict[int, Cell]]] = {page.title: {} for page in book.worksheets}
        hidden = {page.title for page in book.worksheets if page.sheet_state != "visible"}
        merges = {page.title: _merges(data, page) for page in book.worksheets}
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
                    grids[title].setdefault(row, {})[column] = NO_RESULT
    return [
        Sheet(path, sorted(grid.items()), title, title in hidden, merges=merges[title])
        for title, grid in grids.items()
    ]


def _cells(book: Any, path: str) -> Iterator[tuple[str, int, int, Any]]:
    """The cells that the file stores, each with its sheet, row and column."""
    from openpyxl.cell.read_only import EMPTY_CELL

    seen = 0
    for page in book.worksheets:
        page.reset_dimensions()  # a wrong declared size would cut rows off or invent millions
        for row, cells in enumerate(page.iter_rows(), 1):
            seen += len(cells) or 1
            refuse_span(path, page.title, seen, row)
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
    return formatted(value, cell.number_format or "")


def _merges(data: bytes, page: Any) -> list[Merge]:
    """openpyxl lists merged cells only by making an object of each, however many they are."""
    from openpyxl.utils import range_boundaries

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        blocks = _MERGED.findall(archive.read(page._worksheet_path))
    corners: list[Any] = [range_boundaries(block.decode()) for block in blocks]
    return [
        Merge(range(top, bottom + 1), range(left, right + 1))
        for left, top, right, bottom in corners
    ]
