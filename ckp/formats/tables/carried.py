"""The unread columns of a table, carried through to the plan's sheets and the remaining stock."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ckp.base import terminal
from ckp.formats.export import Rows
from ckp.formats.sheets.sheet import Cell, Labelled, is_blank, letters, plain_text, text_of
from ckp.formats.tables.headers.titles import CHOSEN, Heading, heading_of
from ckp.formats.tables.rows import merged_cells
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.dates import parse_date, suiting_orders
from ckp.formats.tables.values.units import GAUGES, LENGTHS, PIECES, unit_of
from ckp.formats.tables.vocabulary import mentions

# A row's unread cells, by their headers.
Details = Mapping[str, str]
Values = Mapping[str, Any]
Written = dict[str, terminal.Cell]
# The rows that a table's row becomes: the values of each, and its cells in added columns.
Remains = Callable[[Table, int, Values], Iterable[tuple[Values, Written]]]
_MOST_SHOWN, _LONGEST_SHOWN = 4, 30


def details_of(tables: Sequence[Table]) -> dict[str, dict[str, str]]:
    """Return each row's unread cells that are not empty, by the row's name."""
    details = {}
    for table in tables:
        titles = _titles(table)
        unread = [at for at in table.columns.unread() if any(table.columns.texts(at))]
        unread += _unsure_due(table)
        for row, cells in table.columns.lines if unread else ():
            filled = (at for at in unread if not is_blank(cells.get(at)))
            details[table.names[row]] = {titles[at]: plain_text(cells[at]) for at in filled}
    return details


def _unsure_due(table: Table) -> list[int]:
    """Return the due dates' column, if such as 03/04/2026 may have been read as other days."""
    due = table.headings.get("due")
    readings = [parse_date(text) for text in set(table.columns.texts(due.place))] if due else []
    suiting = suiting_orders(readings)
    unsure = any(len({days[order] for order in suiting}) > 1 for days in readings)
    return [due.place] if due and unsure else []


def detail_columns(
    details: Sequence[Details | None], beside: Sequence[terminal.Cell], owner: str, *, every: bool
) -> Rows:
    """Return a header and a row for each of the details, to stand right of the header `beside`.

    Unless `every` one is wanted, they are the few that fit on a page, cut short. A customer, a
    date, a heat, a place and a state come first, and no price is shown to the shop.
    """
    titles = list(dict.fromkeys(title for each in details for title in each or ()))
    if not every:
        fit = [title for title in titles if not mentions(title, "price", "cost")]
        fit.sort(key=lambda title: not mentions(title, "for_the_shop", "status", "condition"))
        titles = [title for title in titles if title in fit[:_MOST_SHOWN]]

    def cell(text: str | None) -> str | None:
        return text if every or text is None else terminal.shorten(text, _LONGEST_SHOWN)

    taken = {str(title).casefold() for title in beside}
    header = [f"{title} ({owner})" if title.casefold() in taken else title for title in titles]
    rows = ([cell(each.get(title)) if each else None for title in titles] for each in details)
    return [list(map(cell, header)), *rows]


def _titles(table: Table) -> dict[int, str]:
    """Return a title for each column, and no two alike."""
    columns = table.columns
    uses = Counter(columns.header.titles.values())
    titles = {}
    for at in sorted({*columns.unread(), *columns.places}):
        title = columns.header.titles.get(at)
        titles[at] = title if title and uses[title] == 1 else f"{title or 'Column'} {letters(at)}"
    return titles


class SheetCopy:
    """Writes a table's rows again under its own headers, with other values in some fields.

    Numbers that were read are written as numbers. A unit that the header did not give is added
    to it, since the title or the flag that gave it is not written.
    """

    def __init__(self, table: Table, unit: str = "", like: "SheetCopy | None" = None) -> None:
        """Prepare the copy. `unit` is that of the values which the table does not convert.

        The fields that another copy has too are written `like` that one's.
        """
        self._table, self._unit = table, unit
        merged = merged_cells(table.columns, table.sheet.lines)
        self._cells = {row: merged.get(row, {}) | cells for row, cells in table.sheet.lines}
        self._titles = _titles(table)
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
        cells = self._cells[number]
        written = {at: _as_it_is(cells.get(at)) for at in self._titles}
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

    def _is_plain(self, key: str) -> bool:
        heading = self._table.headings.get(key)
        apart = heading is None or heading.section or heading.unit_place or heading.joined
        return not apart and self._units[key] not in GAUGES

    def _unit_of(self, heading: Heading) -> str:
        """Return the header's unit, or else the first that a cell names."""
        named = (unit for unit in self._table.units.get(heading.column.key, ()) if unit)
        units = heading.column.units or {}
        return heading.unit or next((unit for unit in named if unit in units), "")

    def _title(self, heading: Heading, unit: str) -> str:
        column, title = heading.column, self._titles[heading.place]
        if not self._table.columns.header.titles:
            title = column.key.replace("_", " ")
        stated = heading.unit and heading.source == "the header"
        if stated or not unit or unit in GAUGES or unit in PIECES or heading.unit_place:
            return title
        longer = f"{title} ({'per ' * (column.kind == 'price')}{unit})"
        read = heading_of(longer, self._table.columns.layout.columns)
        known = read is not None and read.column is column and read.unit == unit
        return longer if known or heading.rank == CHOSEN else title

    def _value(self, heading: Heading, value: Any, cells: Mapping[int, Cell]) -> terminal.Cell:
        column = heading.column
        if value is None or column.units is None:
            return value if value is None or isinstance(value, int | float) else str(value)
        number, given = value if isinstance(value, tuple) else (value, self._unit)
        word = unit_of(text_of(cells.get(heading.unit_place or 0))) or self._units[column.key]
        if word not in column.units:
            return tidy(number)
        size = float(column.units[word].size)
        if column.convert:
            return tidy(number / size)
        if column.kind == "price":
            return tidy(number * size / float(LENGTHS[given].size) if given else number)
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

    The `defaults` fill the columns that only some rows have.
    """
    first = SheetCopy(tables[0], unit)
    copies = [first, *(SheetCopy(table, unit, first) for table in tables[1:])]
    rows: list[Written] = []
    for table, copy in zip(tables, copies, strict=True):
        gone = table.columns.struck_rows
        own = [(row, copy.row(row, values)) for row, values in table.left_out if row not in gone]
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
