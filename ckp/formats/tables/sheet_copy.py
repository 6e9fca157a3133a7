"""A stock sheet written again in its own columns, with what a plan leaves of each row."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ckp.base import terminal
from ckp.formats.export import Rows
from ckp.formats.sheets.sheet import STRUCK, Cell, Labelled, plain_text, text_of
from ckp.formats.tables.carried import HIDDEN_ENDING, column_titles, is_hidden
from ckp.formats.tables.headers.titles import CHOSEN, Heading, heading_of
from ckp.formats.tables.options import CONDITION, MATERIAL_PART
from ckp.formats.tables.selection import HELD_AS
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.column import UnreadColumn
from ckp.formats.tables.values.units import GAUGES, LENGTHS, PIECES, unit_of
from ckp.formats.tables.vocabulary import mentions

Values = Mapping[str, Any]
Written = dict[str, terminal.Cell]
# The rows that a table's row becomes: the values of each, and its cells in added columns.
Remains = Callable[[Table, int, Values], Iterable[tuple[Values, Written]]]
_OF_ALL = ("total", "money", "quantity", "pieces", "gross", "balance")
_OF_EACH = ("length", "width", "diameter", "area")


class SheetCopy:
    """Writes a table's rows again under its own headers, with other values in some fields.

    Numbers that were read are written as numbers. A unit that the header did not give is added
    to it, since the title or the option that gave it is not written.
    """

    def __init__(self, table: Table, unit: str = "", like: "SheetCopy | None" = None) -> None:
        """Prepare the copy. `unit` is that of the values which the table does not convert.

        The fields that another copy has too are written `like` that one's.
        """
        self._table, self._unit = table, unit
        self._titles = column_titles(table)
        self._read = dict(table.rows)
        self._unread = [UnreadColumn(table, at) for at in table.unread() if table.texts(at)]
        for at in table.unread():
            if is_hidden(table, at):
                self._titles[at] = self._titles[at].removesuffix(HIDDEN_ENDING) + HIDDEN_ENDING
        self._units = {key: self._unit_of(heading) for key, heading in table.headings.items()}
        for key, heading in table.headings.items():
            self._titles[heading.place] = self._title(heading, self._units[key])
            if like and like._is_plain(key) and self._is_plain(key):
                self._titles[heading.place] = like._titles[like._table.headings[key].place]
                self._units[key] = like._units[key]

    @property
    def titles(self) -> list[str]:
        return list(self._titles.values())

    def row(self, number: int, values: Values) -> Written:
        """Return a row with these values. A field that they leave out keeps its cell."""
        cells = self._table.cells[number]
        written = {at: _as_it_is(cells.get(at)) for at in self._titles}
        if self._table.layout.material:
            written |= dict.fromkeys(self._outdated(number, values))
        else:  # such stock is not cut, so only its count changes
            values = {key: values[key] for key in values.keys() & {"available"}}
        for key, heading in self._table.headings.items():
            if key in values and not heading.joined and self._units[key] not in GAUGES:
                written[heading.place] = self._value(heading, values[key], cells)
        width = self._table.headings["width"]
        if width.section and "width" in values:
            sizes = (values[key] for key in ("thickness", "width") if key in values)
            written[width.place] = (
                " x ".join(f"{tidy(size):.6f}".rstrip("0").rstrip(".") for size in sizes) + " mm"
            )
        titled = dict.fromkeys(self._table.from_title, self._table.sheet.title)
        return {self._titles[at]: cell for at, cell in written.items()} | titled

    def _outdated(self, row: int, values: Values) -> Iterable[int]:
        """Yield the unread columns that no longer hold, if the row is cut or has another count."""
        table, before = self._table, self._read.get(row, values)
        is_cut = values.get("name", table.names.get(row)) not in (
            before.get("name"),
            table.names.get(row),
        )
        fewer = any(
            values.get(key) != before[key] for key in ("count", "available") if key in before
        )
        size = re.escape(text_of(table.cells[row].get(table.headings["width"].place)))
        for column in self._unread if is_cut or fewer else ():
            text = text_of(table.cells[row].get(column.place))
            stale = column.is_weight or column.says(*_OF_ALL)
            if is_cut and not stale:
                lasting = column.says("harmless", "for_the_shop", "batch", "code", "name_vague")
                lasting = lasting or (
                    column.is_measure and not table.headings["width"].field.convert
                )
                sized = column.says(*_OF_EACH) if not lasting else False
                whole = mentions(text, "whole_piece") or re.search(rf"\b{size}(?![0-9])", text)
                stale = bool(whole or sized or (column.numbers and not lasting))
            if stale and column.place not in table.chosen(MATERIAL_PART, CONDITION):
                yield column.place

    def _is_plain(self, key: str) -> bool:
        heading = self._table.headings.get(key)
        apart = heading is None or heading.section or heading.unit_place or heading.joined
        return not apart and self._units[key] not in GAUGES

    def _unit_of(self, heading: Heading) -> str:
        """Return the header's unit, or else the first that a cell names."""
        named = (unit for unit in self._table.units.get(heading.key, ()) if unit)
        units = heading.field.units or {}
        return heading.unit or next((unit for unit in named if unit in units), "")

    def _title(self, heading: Heading, unit: str) -> str:
        field, title = heading.field, self._titles[heading.place]
        if not self._table.header.titles:
            title = field.key.replace("_", " ")
        stated = heading.unit and heading.source == "the header"
        if stated or not unit or unit in GAUGES or unit in PIECES or heading.unit_place:
            return title
        longer = f"{title} ({'per ' * (field.kind == 'price')}{unit})"
        read = heading_of(longer, self._table.layout.columns)
        known = read is not None and read.field is field and read.unit == unit
        return longer if known or heading.rank == CHOSEN else title

    def _value(self, heading: Heading, value: Any, cells: Mapping[int, Cell]) -> terminal.Cell:
        field = heading.field
        if value is None or field.units is None:
            return value if value is None or isinstance(value, int | float) else str(value)
        number, given = value if isinstance(value, tuple) else (value, self._unit)
        word = unit_of(text_of(cells.get(heading.unit_place or 0))) or self._units[field.key]
        if word not in field.units:
            return tidy(number)
        size = float(field.units[word].size)
        if field.convert:
            return tidy(number / size)
        if field.kind == "price":
            per = field.units.get(given)
            return tidy(number * size / float(per.size) if per else number)
        if not given:
            return tidy(number)
        # The plan's sizes were rounded to a millionth of their unit.
        factor = float(LENGTHS[given].size) / size
        near = (round(number * factor, digits) for digits in range(12))
        exact = number * factor
        return tidy(
            next((x for x in near if factor != 1 and 0 <= exact - x < 1e-6 * factor), exact)
        )


def remaining_sheet(
    tables: Sequence[Table], remains: Remains, unit: str = "", defaults: Written | None = None
) -> Rows:
    """Join the sheets in their own order: what `remains` of each row, and the rows left out.

    A row that was left out for its colour or the like stays marked. One that was struck through
    is gone. The `defaults` fill the columns that only some rows have.
    """
    first = SheetCopy(tables[0], unit)
    copies = [first, *(SheetCopy(table, unit, first) for table in tables[1:])]
    rows: list[Written] = []
    for table, copy in zip(tables, copies, strict=True):
        own = [
            (row, copy.row(row, values) | ({HELD_AS: table.held[row]} if row in table.held else {}))
            for row, values in table.left_out
            if table.held.get(row) != STRUCK
        ]
        for row, values in table.rows:
            own += ((row, copy.row(row, new) | more) for new, more in remains(table, row, values))
        rows += (cells for _, cells in sorted(own, key=lambda pair: pair[0]))
    for title, cell in (defaults or {}).items():
        if any(title in row for row in rows):
            rows = [row | {title: row.get(title, cell)} for row in rows]
    titles = [title for copy in copies for title in copy.titles]
    every = list(dict.fromkeys([*titles, *(title for row in rows for title in row)]))
    return [every, *([row.get(title) for title in every] for row in rows)]


def _as_it_is(cell: Cell | None) -> terminal.Cell:
    if isinstance(cell, Labelled) and cell.label != "%":
        return cell.stored
    return cell if isinstance(cell, int | float) else plain_text(cell) or None


def tidy(number: float) -> float:
    """Round away noise, but keep the digits that it takes to read the same size back."""
    shown = float(f"{number:.12g}")
    return int(shown) if shown.is_integer() else shown
