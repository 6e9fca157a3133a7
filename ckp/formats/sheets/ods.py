"""The sheets of an OpenDocument spreadsheet (.ods)."""

import io
import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from ckp.base.errors import import_extra
from ckp.base.fields import shown
from ckp.formats.sheets.sheet import (
    NO_RESULT,
    Cell,
    Labelled,
    Merge,
    Sheet,
    Unusable,
    is_red,
    refuse_span,
)

_STRIKING = (
    "//style:style[style:text-properties/@style:text-line-through-style!='none']/@style:name"
)
_FILLING = (
    "//style:style[style:table-cell-properties/@fo:background-color"
    "[.!='transparent' and .!='#ffffff']]/@style:name"
)
_DEFAULT_STYLE = "table:default-cell-style-name"
_STYLED_COLUMNS = 1000
_DISPLAYED = re.compile(r"(?P<before>[^0-9]*)(?P<digits>[0-9][0-9.,\s]*)(?P<after>[^0-9]*)")


def read_ods(data: bytes, path: str) -> list[Sheet]:
    odfdo = import_extra("odfdo", "excel", "Reading an .ods workbook")
    document = odfdo.Document(io.BytesIO(data))
    hidden_styles = document.content.xpath(
        "//style:style[style:table-properties/@table:display='false']/@style:name"
    )
    striking = set(document.content.xpath(_STRIKING))
    colouring = set(document.content.xpath(_FILLING))
    colouring.update(
        style.get_attribute_string("style:name")
        for style in document.content.get_elements("//style:style")
        if any(map(is_red, style.xpath("style:text-properties/@fo:color")))
    )
    sheets, seen = [], 0
    for page in document.body.get_elements("table:table"):
        title = page.name or ""
        sheets.append(sheet := Sheet(path, [], title, page.style in hidden_styles))
        defaults = _column_styles(page) if striking or colouring else {}
        for rows, row in _runs(page.get_elements("descendant::table:table-row"), "rows"):
            cells: dict[int, Cell] = {}
            for columns, cell, value in _filled(row):
                seen += len(rows) * len(columns)
                refuse_span(path, title, seen, rows[-1])
                cells |= dict.fromkeys(columns, value)
                styles = _styles(cell, row, defaults, columns[0]) if striking or colouring else []
                for marking, marked in ((striking, sheet.struck), (colouring, sheet.coloured)):
                    if not marking.isdisjoint(styles):
                        marked.update(product(rows, columns))
                down, across = (_count(cell, f"{way}-spanned") for way in ("rows", "columns"))
                if down * across > 1:
                    top, left = rows[0], columns[0]
                    sheet.merges.append(Merge(range(top, top + down), range(left, left + across)))
            if cells:
                sheet.lines.extend((number, dict(cells)) for number in rows)
                if row.get_attribute_string("table:visibility") in ("collapse", "filter"):
                    sheet.hidden_rows.update(rows)
    return sheets


def _column_styles(page: Any) -> dict[int, str | None]:
    runs = _runs(page.get_elements("descendant::table:table-column"), "columns")
    return {
        at: column.get_attribute_string(_DEFAULT_STYLE)
        for places, column in runs
        for at in range(places.start, min(places.stop, _STYLED_COLUMNS))
    }


def _styles(cell: Any, row: Any, defaults: dict[int, str | None], column: int) -> list[str | None]:
    """Return the cell's style, which may be its row's or its column's, and those of its text."""
    own = cell.get_attribute_string("table:style-name") or row.get_attribute_string(_DEFAULT_STYLE)
    return [own or defaults.get(column), *cell.xpath("text:p/text:span/@text:style-name")]


def _count(element: Any, what: str) -> int:
    return max(1, int(element.get_attribute_string(f"table:number-{what}") or 1))


def _runs(elements: list[Any], way: str) -> Iterator[tuple[range, Any]]:
    """Yield each element with the rows or columns that it stands for, which may be millions."""
    start = 1
    for element in elements:
        end = start + _count(element, f"{way}-repeated")
        yield range(start, end), element
        start = end


def _filled(row: Any) -> Iterator[tuple[range, Any, Cell]]:
    for columns, cell in _runs(row.children, "columns"):
        if cell.tag == "table:table-cell" and (value := _value(cell)) != "":
            yield columns, cell, value


def _value(cell: Any) -> Cell:
    attribute = cell.get_attribute_string
    kind = attribute("office:value-type")
    text = "\n".join(part.inner_text for part in cell.get_elements("text:p")).strip()
    if attribute("table:formula"):
        if text.startswith(("#", "Err:")):
            return Unusable(f"the cell holds the error {shown(text)}")
        if kind is None and not cell.children:
            return NO_RESULT
    if kind not in ("float", "currency", "percentage"):
        return str(attribute("office:date-value") or text or attribute("office:string-value") or "")
    value = float(attribute("office:value"))
    return Labelled(value, value * 100, "%") if kind == "percentage" else _labelled(value, text)


def _labelled(value: float, text: str) -> Cell:
    """Return a number with the label of its format, taken from its text as displayed."""
    parts = _DISPLAYED.fullmatch(text)
    if parts is None or not (label := (parts["before"] + parts["after"]).strip(" ()-")):
        return value
    # A number that is displayed in thousands has lost three of its whole digits.
    in_thousands = re.fullmatch(r"[0-9]+([.,][0-9]{1,2})?|0[.,][0-9]+", parts["digits"].strip())
    if in_thousands and 0 < float(in_thousands[0].replace(",", ".")) < value / 100:
        return Labelled(value, value / 1000, label)
    return Labelled(value, value, label)
