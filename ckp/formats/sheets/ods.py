"""The sheets of an OpenDocument spreadsheet (.ods), read row by row from its XML."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ckp.base.errors import import_extra
from ckp.base.fields import shown
from ckp.formats.sheets.sheet import (
    COLOURED,
    HIDDEN,
    NO_RESULT,
    STRUCK,
    Cell,
    Labelled,
    Merge,
    Run,
    Sheet,
    SizeLimit,
    Unusable,
    is_red,
    joined_runs,
)

_OFFICE, _TABLE, _TEXT, _STYLE, _FO = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "xsl-fo-compatible")
)
_DEFAULT_STYLE = f"{_TABLE}default-cell-style-name"
_SPACES = {f"{_TEXT}{name}" for name in ("s", "tab", "line-break")}
_STYLED_COLUMNS = 1000
_DISPLAYED = re.compile(r"(?P<before>[^0-9]*)(?P<digits>[0-9][0-9.,\s]*)(?P<after>[^0-9]*)")


def read_ods(data: bytes, limit: SizeLimit) -> list[Sheet]:
    xml = import_extra("defusedxml.ElementTree", "excel", "Reading an .ods workbook")
    reader = _OdsReader(limit)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in (
            name for name in ("styles.xml", "content.xml") if name in archive.NameToInfo
        ):
            for event, element in xml.iterparse(archive.open(member), ("start", "end")):
                if step := reader.steps.get((event, element.tag)):
                    step(element)
    return reader.sheets


class _OdsReader:
    def __init__(self, limit: SizeLimit) -> None:
        self.sheets: list[Sheet] = []
        self.steps = {
            ("end", f"{_STYLE}style"): self._style,
            ("start", f"{_TABLE}table"): self._table,
            ("end", f"{_TABLE}table-column"): self._column,
            ("end", f"{_TABLE}table-row"): self._row,
        }
        self._limit, self._next_row, self._next_column = limit, 1, 1
        self._styles: dict[str, dict[str, str]] = {}
        self._column_styles: dict[int, str] = {}

    def _style(self, style: Any) -> None:
        """Store a style's properties over its parent's. Named styles come before the others."""
        parent = self._styles.get(style.get(f"{_STYLE}parent-style-name"), {})
        own = {key: value for part in style for key, value in part.items()}
        self._styles[style.get(f"{_STYLE}name")] = parent | own

    def _marks(self, style: str | None) -> set[str]:
        if not (given := self._styles.get(style or "")):
            return set()
        filled = given.get(f"{_FO}background-color", "#ffffff") not in ("transparent", "#ffffff")
        marks = {
            STRUCK: given.get(f"{_STYLE}text-line-through-style", "none") != "none",
            COLOURED: filled or is_red(given.get(f"{_FO}color", "")),
            HIDDEN: given.get(f"{_TABLE}display") == "false",
        }
        return {mark for mark, holds in marks.items() if holds}

    def _table(self, table: Any) -> None:
        hidden = HIDDEN in self._marks(table.get(f"{_TABLE}style-name"))
        self.sheets.append(Sheet(self._limit.path, [], table.get(f"{_TABLE}name", ""), hidden))
        self._next_row, self._next_column, self._column_styles = 1, 1, {}

    def _column(self, column: Any) -> None:
        places = _span(self._next_column, column, "columns-repeated")
        self._next_column = places.stop
        for at in range(places.start, min(places.stop, _STYLED_COLUMNS)):
            self._column_styles[at] = column.get(_DEFAULT_STYLE)
        self.sheets[-1].hidden_columns.extend([places] * _is_hidden(column))

    def _row(self, element: Any) -> None:
        sheet, rows = self.sheets[-1], _span(self._next_row, element, "rows-repeated")
        self._next_row, columns = rows.stop, range(1)
        cells, marked = dict[int, Cell](), dict[int, set[str]]()
        for cell in element:
            columns = _span(columns.stop, cell, "columns-repeated")
            style = cell.get(f"{_TABLE}style-name") or element.get(_DEFAULT_STYLE)
            marks = self._marks(style or self._column_styles.get(columns[0]))
            paragraphs = cell.findall(f"{_TEXT}p")
            runs = (r for p in paragraphs for r in (*self._runs(p, STRUCK in marks), ("\n", False)))
            text, struck = joined_runs(runs)
            if cell.tag != f"{_TABLE}table-cell" or (value := _value(cell, text)) == "":
                continue
            self._limit.add(rows[-1], len(rows) * len(columns), 0 if cells else len(rows))
            cells |= dict.fromkeys(columns, value)
            marks = marks - {STRUCK} | struck if text else marks
            marked |= dict.fromkeys(columns, marks | {*[HIDDEN] * _is_hidden(element)})
            down = _span(rows[0], cell, "rows-spanned")
            if len(down) * len(across := _span(columns[0], cell, "columns-spanned")) > 1:
                sheet.merges.append(Merge(down, across))
        for row in rows if cells else ():
            sheet.lines.append((row, dict(cells)))
            for at, marks in marked.items():
                sheet.mark(row, at, marks)
        element.clear()

    def _runs(self, element: Any, struck: bool) -> Iterator[Run]:
        struck = struck or STRUCK in self._marks(element.get(f"{_TEXT}style-name"))
        yield " " if element.tag in _SPACES else element.text or "", struck
        for child in element:
            yield from self._runs(child, struck)
            yield child.tail or "", struck


def _span(start: int, element: Any, what: str) -> range:
    """Return the rows or the columns that an element stands for, which may be millions."""
    return range(start, start + max(1, int(element.get(f"{_TABLE}number-{what}", 1))))


def _is_hidden(element: Any) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _value(cell: Any, text: str) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_TABLE}formula"):
        if text.startswith(("#", "Err:")):
            return Unusable(f"the cell holds the error {shown(text)}")
        if kind is None and not len(cell):
            return NO_RESULT
    if kind not in ("float", "currency", "percentage"):
        return str(
            cell.get(f"{_OFFICE}date-value") or text or cell.get(f"{_OFFICE}string-value", "")
        )
    value = float(cell.get(f"{_OFFICE}value"))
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
