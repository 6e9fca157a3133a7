"""The rows below a header: which of them hold records, and what their cells say."""

import contextlib
import math
import re
from typing import Any

from ckp.base.errors import InputError
from ckp.formats.questions import Question
from ckp.formats.sheets.sheet import Cell, Line, Unusable, is_blank, text_of
from ckp.formats.tables.cells import CellReader, place
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.headless import number_in
from ckp.formats.tables.headers.titles import Heading
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.totals import ROUNDED_TOTAL, Entry, sure_totals
from ckp.formats.tables.unread.headings import judge_records, warn_of_labels
from ckp.formats.tables.values.units import PER_CENT
from ckp.formats.tables.vocabulary import mentions

# One amount in two columns, each in its own unit, is rounded further.
_ROUNDED_AMOUNT = 0.01
_SHARED = Unusable("the cell is merged over several rows, which cannot share an amount. Split it")

Row = tuple[int, dict[str, Any]]


def refuse_overflow(columns: Columns) -> None:
    """Refuse a row whose values have moved on by an unquoted delimiter, as a decimal comma."""
    sheet, header = columns.sheet, columns.header
    if not sheet.delimiter or not columns.lines:
        return
    counts = [sheet.field_counts[row] for row, _ in columns.lines]
    titled = [sheet.field_counts[row] for row, _ in sheet.lines[header.start : header.end]]
    expected, fewest = max(titled, default=min(counts)), min(counts)
    last = max({*header.titles, *columns.places, *columns.settled}) if titled else expected
    advice = f"If a value holds a {sheet.delimiter!r}, put it in quotes"
    for (row, cells), count in zip(columns.lines, counts, strict=True):
        if max(cells) > last:
            raise InputError(
                f"{sheet.where(row, max(cells))}: this cell has no header, so the row has a field "
                f"too many. {advice}. If not, give the column a header"
            )
        # Where the last column is never empty, a shift would have shown as a cell beyond it.
        if (
            count > expected
            and not _always_filled(columns, last)
            and (count > fewest or _splits_a_number(columns, cells, last))
        ):
            raise InputError(
                f"{sheet.where(row)}: the row has one field too many: {count}, where the header "
                f"has {expected}. {advice}. If not, take the last {sheet.delimiter!r} away"
            )


def _always_filled(columns: Columns, at: int) -> bool:
    keys = [key for key, heading in columns.headings.items() if heading.place == at]
    alone = [
        present[0]
        for either in columns.layout.required
        if len(present := [key for key in either if key in columns.headings]) == 1
    ]
    return any(key in (*alone, "thickness", "grade") for key in keys)


def _splits_a_number(columns: Columns, cells: dict[int, Cell], last: int) -> bool:
    """Return whether two neighbours could be one number, where all rows end in a comma."""
    keys = {heading.place: key for key, heading in columns.headings.items()}
    for at, key in keys.items():
        pair = f"{text_of(cells.get(at))},{text_of(cells.get(at + 1))}"
        decimals = key in ("thickness", "cost_per_kg") or (
            key == "width" and last not in keys and text_of(cells.get(last)).isdigit()
        )
        shape = "[0-9]+,[0-9]{1,2}" if decimals else "[0-9]{1,3},[0-9]{3}" if key == "kg" else ""
        if columns.sheet.delimiter == "," and re.fullmatch(shape, pair):
            return True
    return False


def read_rows(
    columns: Columns, lines: list[Line], cells: CellReader, reading: Reading
) -> tuple[list[Row], list[Row]]:
    """Return each record's row and its values by field, without the empty cells.

    Of all the `lines`, those that the table has kept come first. The second list has the others,
    as far as they can be read.
    """
    totals, kept = _Totals(columns, cells), {row for row, _ in columns.lines}
    merged, width_place = merged_cells(columns, lines), columns.headings["width"].place
    records, rows, others = list[Line](), list[Row](), list[Row]()
    # Under a merged width, a row with only a weight is an order and no total.
    widened = [
        (row, {at: cell for at, cell in merged.get(row, {}).items() if at == width_place} | own)
        for row, own in lines
    ]
    entries = _entries(columns, widened, cells)
    sure = sure_totals(
        [e for e in entries if e.width is not None or not mentions(e.label, "total")]
    )
    for (row, own), with_width in zip(lines, widened, strict=True):
        if row in sure.rows or totals.is_total(with_width):
            reading.log.note(f"{columns.sheet.where(row)}: skipped, as a row of totals")
            continue
        line = (row, merged[row] | own if row in merged else own)
        values: dict[str, Any] = {}
        for heading in columns.headings.values():
            try:
                key, value = cells.read(line, heading, record=row in kept)
            except InputError:
                if row in kept:
                    raise
                continue
            if value is None:
                continue
            totals.add(heading.column.key, value)
            first = values.setdefault(key, value)
            differ = first != value and not math.isclose(first, value, rel_tol=_ROUNDED_AMOUNT)
            if differ and row in kept:
                raise Question(
                    f"{place(columns.sheet, row, heading)}: another column gives the {key} too, "
                    "and they differ",
                    columns.ignore(heading.place),
                )
        (rows if row in kept else others).append((row, values))
        records += [line] * (row in kept)
    columns.keep(records)
    planned = {row for row, _ in records}
    warn_of_labels(columns, [each for each in sure.subtotals if each.row in kept], reading)
    judge_records(columns, [each for each in entries if each.row in planned], reading)
    return rows, others


def _entries(columns: Columns, lines: list[Line], cells: CellReader) -> list[Entry]:
    """Return each row's entry, by the column of amounts that most rows fill, if there is one."""
    amounts = [heading for heading in columns.headings.values() if heading.column.amount]
    if not amounts:
        return []
    amount = max(amounts, key=lambda heading: len(columns.texts(heading.place)))
    width, places = columns.headings["width"], {*columns.places, min(columns.header.titles or [1])}
    return [
        Entry(
            line[0],
            _figure(cells, line, width),
            _figure(cells, line, amount),
            next((c for c in line[1].values() if isinstance(c, str) and _is_label(c)), ""),
            frozenset(at for at in places if is_blank(line[1].get(at))),
        )
        for line in lines
    ]


def _is_label(text: str) -> bool:
    return not is_blank(text) and (text[0].isalpha() or number_in(text) is None)


def _figure(cells: CellReader, line: Line, heading: Heading) -> float | None:
    with contextlib.suppress(InputError):
        value = cells.read(line, heading, record=False)[1]
        return None if value is None else _bare(value)
    return None


def merged_cells(columns: Columns, lines: list[Line]) -> dict[int, dict[int, Cell]]:
    """Return what the merged cells give to each row that they cover."""
    sheet = columns.sheet
    if not sheet.merges or not lines:
        return {}
    rows = dict(lines)
    fields = {heading.place: heading.column for heading in columns.headings.values()}
    given: dict[int, dict[int, Cell]] = {}
    for down, across in sheet.merges:
        value = rows.get(down[0], {}).get(across[0])
        column = fields.get(across[0])
        if value is None or (column and column.key == "name"):
            continue
        is_factor = column is not None and bool(columns.headings[column.key].joined)
        # Only a tolerance holds for the columns beside it too.
        wide = column is not None and column.units is PER_CENT
        places = [at for at in fields if at in across] if wide else [across[0]]
        for row in range(down[0], min(down[-1], lines[-1][0]) + 1):
            shared = column is not None and column.amount and row > down[0] and not is_factor
            given.setdefault(row, {}).update(dict.fromkeys(places, _SHARED if shared else value))
    return given


class _Totals:
    """Tells the rows that sum up those above them, or those since the last total."""

    def __init__(self, columns: Columns, cells: CellReader) -> None:
        headings = columns.headings
        self._headings, self._cells, self._places = headings, cells, columns.record_places
        self._sums = {key: 0.0 for key, each in headings.items() if each.column.units is not None}
        self._at_last_total = dict(self._sums)

    def add(self, key: str, value: Any) -> None:
        if key in self._sums:
            self._sums[key] += _bare(value)

    def is_total(self, line: Line) -> bool:
        total = self._sums_up(line)
        if total:
            self._at_last_total = dict(self._sums)
        return total

    def _sums_up(self, line: Line) -> bool:
        """Return whether the row is a total. A real order may be named "Total", too."""
        cells, headings = line[1], self._headings
        width = cells.get(headings["width"].place)
        ends = [cells[min(cells)], *(cells.values() if is_blank(width) else [cells[max(cells)]])]
        if label := next((t for t in ends if isinstance(t, str) and mentions(t, "total")), None):
            if is_blank(width) or width == label:
                return True
            amounts = [
                key
                for key in self._sums
                if headings[key].column.thousands and self._value(line, key) is not None
            ]
            return all(self._adds_up(line, key) for key in amounts) and (
                self._adds_up(line, "width")
                or (self._value(line, "width") is None and label is ends[0])
            )
        places = self._places & cells.keys()
        filled = [key for key, heading in headings.items() if heading.place in places]
        return width is None and all(
            key in self._sums
            and (self._adds_up(line, key) or isinstance(cells[headings[key].place], Unusable))
            for key in filled
        )

    def _value(self, line: Line, key: str) -> float | None:
        return _figure(self._cells, line, self._headings[key])

    def _adds_up(self, line: Line, key: str) -> bool:
        amount = self._value(line, key)
        if amount is None or amount <= 0:
            return False
        totals = (self._sums[key], self._sums[key] - self._at_last_total[key])
        return any(math.isclose(amount, total, rel_tol=ROUNDED_TOTAL) for total in totals)


def _bare(value: Any) -> float:
    number: float = value[0] if isinstance(value, tuple) else value
    return number
