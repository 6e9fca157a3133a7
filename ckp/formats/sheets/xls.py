"""The sheets of an old Excel workbook (.xls)."""

import io
from typing import Any

from ckp.base.errors import import_extra
from ckp.formats.sheets.number_formats import formatted
from ckp.formats.sheets.sheet import Cell, Merge, Sheet, Unusable, is_red, refuse_span


def read_xls(data: bytes, path: str) -> list[Sheet]:
    xlrd = import_extra("xlrd", "excel", "Reading an .xls workbook")
    # Its warnings would go to standard output.
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    fonts = {font.font_index for font in book.font_list if font.struck_out}
    striking = {index for index, style in enumerate(book.xf_list) if style.font_index in fonts}
    colouring = {index for index, style in enumerate(book.xf_list) if _colours(book, style)}
    sheets, seen = [], 0
    for page in book.sheets():
        sheets.append(sheet := Sheet(path, [], page.name, bool(page.visibility)))
        for row, cells in enumerate(page.get_rows(), 1):
            seen += len(cells)
            refuse_span(path, page.name, seen, row)
            values = (_value(xlrd, book, cell) for cell in cells)
            if filled := {column: value for column, value in enumerate(values, 1) if value != ""}:
                sheet.lines.append((row, filled))
                for marking, marked in ((striking, sheet.struck), (colouring, sheet.coloured)):
                    marked.update((row, at) for at in filled if cells[at - 1].xf_index in marking)
        for top, bottom, left, right in page.merged_cells:
            sheet.merges.append(Merge(range(top + 1, bottom + 1), range(left + 1, right + 1)))
        sheet.hidden_rows.update(row + 1 for row, info in page.rowinfo_map.items() if info.hidden)
    return sheets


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
    return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value).strip()
