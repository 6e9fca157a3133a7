"""The sheets of an .xlsx workbook.

openpyxl's public reader either makes an object of every cell that a file claims, or hides the
merged cells and the hidden rows. The parser of one sheet, which both use, does neither.
"""

import io
import re
import warnings
from functools import cache
from typing import Any

from ckp.base.errors import import_extra
from ckp.base.fields import shown
from ckp.formats.sheets.number_formats import formatted
from ckp.formats.sheets.sheet import (
    COLOURED,
    HIDDEN,
    NO_RESULT,
    STRUCK,
    Cell,
    Merge,
    Sheet,
    SizeLimit,
    Unusable,
    is_red,
    joined_runs,
    trimmed,
)

# In red, green and blue, and as the first colour of a theme.
_WHITE = ("FFFFFFFF", "00FFFFFF", 0)
_TRUE = ("1", "true")


def read_xlsx(data: bytes, limit: SizeLimit) -> list[Sheet]:
    import_extra("openpyxl", "excel", "Reading a workbook")
    from openpyxl.reader.excel import ExcelReader

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        file = io.BytesIO(data)
        reader: Any = ExcelReader(file, read_only=True, keep_links=False, rich_text=True)
        reader.read()
        # A program that calculates nothing writes 0 for each formula, and sets this.
        book = reader.archive.read(reader.parser.workbook_part_name)
        uncalculated = re.search(rb"""fullCalcOnLoad=["'](1|true)""", book) is not None
        return [_sheet(page, limit, uncalculated) for page in reader.wb.worksheets]


def _sheet(page: Any, limit: SizeLimit, uncalculated: bool) -> Sheet:
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            if cell["data_type"] == "n" and element.find(FORMULA_TAG) is not None:
                missing = cell["value"] is None or (uncalculated and cell["value"] == 0)
                cell["value"] = NO_RESULT if missing else cell["value"]
            return cell

    book, style_of = page.parent, cache(lambda style: _style(page, style))
    sheet = Sheet(limit.path, [], page.title, page.sheet_state != "visible")
    dates = book.epoch, book._date_formats, book._timedelta_formats
    parser: Any = Parser(page._get_source(), page._shared_strings, True, *dates, rich_text=True)
    grid: dict[int, dict[int, Cell]] = {}
    for row, cells in parser.parse():
        shape = parser.row_dimensions.pop(str(row), {})
        hidden = [HIDDEN] * (shape.get("hidden") in _TRUE or shape.get("ht") == "0")
        for cell in cells:
            if cell["value"] is not None:
                number_format, marks = style_of(cell["style_id"])
                value, marks = _value(cell, number_format, marks)
                if value != "":
                    grid.setdefault(row, {})[cell["column"]] = value
                    sheet.mark(row, cell["column"], [*marks, *hidden])
        limit.add(row, cells[-1]["column"] if cells else 1, row in grid)
    sheet.lines.extend(sorted(grid.items()))
    for shape in parser.column_dimensions.values():
        if shape.get("hidden") in _TRUE or shape.get("width") == "0":
            sheet.hidden_columns.append(range(int(shape["min"]), int(shape["max"]) + 1))
    for merge in parser.merged_cells.mergeCell if parser.merged_cells else ():
        left, top, right, bottom = merge.bounds
        sheet.merges.append(Merge(range(top, bottom + 1), range(left, right + 1)))
    return sheet


def _style(page: Any, style: int) -> tuple[str, set[str]]:
    """Return a style's number format, and the marks that it gives a cell."""
    from openpyxl.cell.read_only import ReadOnlyCell

    cell: Any = ReadOnlyCell(page, 1, 1, None, style_id=style or 0)
    try:
        font, fill = cell.font, cell.fill
    except IndexError:  # some programs write no styles
        return "", set()
    red = font.color is not None and font.color.type == "rgb" and is_red(font.color.rgb)
    filled = getattr(fill, "patternType", None) is not None and fill.fgColor.value not in _WHITE
    marks = {STRUCK: font.strike, COLOURED: red or filled}
    return cell.number_format or "", {mark for mark, holds in marks.items() if holds}


def _value(cell: dict[str, Any], number_format: str, marks: set[str]) -> tuple[Cell, set[str]]:
    value = cell["value"]
    if value is NO_RESULT:
        return NO_RESULT, marks
    if cell["data_type"] == "e":
        return Unusable(f"the cell holds the error {shown(value)}"), marks
    if isinstance(value, int | float) and not isinstance(value, bool):
        return formatted(value, number_format), marks
    from openpyxl.utils.escape import unescape

    if isinstance(value, list):  # runs of text, of which those with no font have the cell's
        struck = (STRUCK in marks if isinstance(run, str) else run.font.strike for run in value)
        value, own = joined_runs(zip(map(str, value), map(bool, struck), strict=True))
        marks = marks - {STRUCK} | own
    # A control character is written as in _x000D_. Half of a surrogate pair may be, too.
    return trimmed(unescape(str(value)).encode(errors="replace").decode()), marks
