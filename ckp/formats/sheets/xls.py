"""The sheets of an old Excel workbook (.xls)."""

import io
from itertools import pairwise
from typing import Any

from ckp.base.errors import import_extra
from ckp.formats.sheets.number_formats import formatted
from ckp.formats.sheets.sheet import (
    COLOURED,
    HIDDEN,
    Cell,
    Merge,
    Sheet,
    SizeLimit,
    Unusable,
    is_red,
    joined_runs,
)


def read_xls(data: bytes, limit: SizeLimit) -> list[Sheet]:
    xlrd = import_extra("xlrd", "excel", "Reading an .xls workbook")
    # Its warnings would go to standard output.
    options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    book = xlrd.open_workbook(file_contents=data, on_demand=True, **options)
    return [_sheet(xlrd, book, book.sheet_by_index(at), limit) for at in range(book.nsheets)]


def _sheet(xlrd: Any, book: Any, page: Any, limit: SizeLimit) -> Sheet:
    sheet = Sheet(limit.path, [], page.name, bool(page.visibility))
    colouring = {index for index, style in enumerate(book.xf_list) if _colours(book, style)}
    for row, cells in enumerate(page.get_rows(), 1):
        filled: dict[int, Cell] = {}
        hidden = [HIDDEN] * bool(getattr(page.rowinfo_map.get(row - 1), "hidden", False))
        for at, cell in enumerate(cells, 1):
            value = _value(xlrd, book, cell)
            fonts = [(0, book.xf_list[cell.xf_index].font_index)]
            fonts += page.rich_text_runlist_map.get((row - 1, at - 1), ())
            text, marks = joined_runs(
                (str(value)[start:end], bool(book.font_list[font].struck_out))
                for (start, font), (end, _) in pairwise([*fonts, (len(str(value)), 0)])
            )
            if text:
                filled[at] = text if isinstance(value, str) else value
                sheet.mark(row, at, [*marks, *hidden, *[COLOURED] * (cell.xf_index in colouring)])
        limit.add(row, len(cells), bool(filled))
        sheet.lines.extend([(row, filled)] if filled else [])
    for top, bottom, left, right in page.merged_cells:
        sheet.merges.append(Merge(range(top + 1, bottom + 1), range(left + 1, right + 1)))
    unseen = (at + 1 for at, info in page.colinfo_map.items() if info.hidden)
    sheet.hidden_columns.extend(range(at, at + 1) for at in unseen)
    return sheet


def _colours(book: Any, style: Any) -> bool:
    fill = book.colour_map.get(style.background.pattern_colour_index)
    text = book.colour_map.get(book.font_list[style.font_index].colour_index)
    filled = style.background.fill_pattern and fill not in (None, (255, 255, 255))
    return bool(filled or (text and is_red(bytes(text).hex())))


def _value(xlrd: Any, book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return formatted(cell.value, getattr(number_format, "format_str", None) or "")
    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unusable(f"the cell holds the error {xlrd.error_text_from_code[cell.value]!r}")
    return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
