"""The sheets of an .xlsx workbook."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

from ckp.base.errors import import_extra
from ckp.base.fields import shown
from ckp.formats.sheets.number_formats import formatted
from ckp.formats.sheets.sheet import NO_RESULT, Cell, Sheet, Unusable, is_red, refuse_span
from ckp.formats.sheets.xlsx_layout import sheet_layouts

# In red, green and blue, and as the first colour of a theme.
_WHITE = ("FFFFFFFF", "00FFFFFF", 0)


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
        pages = book.worksheets
        sheets = {p.title: Sheet(path, [], p.title, p.sheet_state != "visible") for p in pages}
        grids: dict[str, dict[int, dict[int, Cell]]] = {title: {} for title in sheets}
        blanks = set()
        for title, row, column, cell in _cells(book, path):
            if (value := _value(cell)) != "":
                grids[title].setdefault(row, {})[column] = value
                marks = zip(
                    _marks(cell), (sheets[title].struck, sheets[title].coloured), strict=True
                )
                for cells in (cells for marked, cells in marks if marked):
                    cells.add((row, column))
            elif cell.data_type == "n":
                blanks.add((title, row, column))
    if blanks:
        # Among the results, a formula that was never calculated looks like an empty cell.
        with closing(load(results=False)) as book:
            for title, row, column, cell in _cells(book, path):
                if cell.data_type == "f" and (title, row, column) in blanks:
                    grids[title].setdefault(row, {})[column] = NO_RESULT
    layouts = sheet_layouts(data)
    return [
        replace(sheet, lines=sorted(grids[title].items()), **layouts[title]._asdict())
        for title, sheet in sheets.items()
    ]


def _cells(book: Any, path: str) -> Iterator[tuple[str, int, int, Any]]:
    """Yield the cells that the file stores, each with its sheet, row and column."""
    seen = 0
    for page in book.worksheets:
        page.reset_dimensions()  # a wrong declared size would cut rows off or invent millions
        for row, cells in enumerate(page.iter_rows(), 1):
            seen += len(cells) or 1
            refuse_span(path, page.title, seen, row)
            for column, cell in enumerate(cells, 1):
                if hasattr(cell, "row"):  # the others only fill the gaps
                    yield page.title, row, column, cell


def _marks(cell: Any) -> tuple[bool, bool]:
    """Return whether the cell is struck through, and whether it is coloured."""
    try:
        font, fill = cell.font, cell.fill
    except IndexError:  # some programs write no styles
        return False, False
    red = font.color is not None and font.color.type == "rgb" and is_red(font.color.rgb)
    filled = getattr(fill, "patternType", None) is not None and fill.fgColor.value not in _WHITE
    return bool(font.strike), red or filled


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"the cell holds the error {shown(value)}")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    return formatted(value, cell.number_format or "")
