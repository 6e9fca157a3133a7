"""Which lines of a sheet are records. The others are known to be harmless, or are asked about."""

import re
from collections import defaultdict
from typing import Literal

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Question, each_of, some
from ckp.formats.sheets.sheet import Line, Unusable, is_blank, text_of
from ckp.formats.tables.cells import cell_of
from ckp.formats.tables.options import KEEP, MATERIAL_PART, SKIP
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.totals import Entry, rows_that_add_up
from ckp.formats.tables.unread.column import is_date
from ckp.formats.tables.unread.states import bars_row
from ckp.formats.tables.values.units import number_in
from ckp.formats.tables.vocabulary import mentions, phrases, words

RowKind = Literal["record", "empty", "total", "remark", "sum", "heading", "sizeless"]
_SEPARATORS = {";": ";", "\t": "\t", "|": r"\|", ",": ",", " ": r"\s+"}
# As in "plus 2 x 1400" or "another 4 t of A".
_AMOUNT = re.compile(r"[0-9] ?[x×] ?[0-9]|[0-9] ?(?:kg|t|lbs?|pcs|off)\b", re.IGNORECASE)
# A count on its own, which is no part of a date, a time or a code.
_COUNT = re.compile(r"(?<![\w./:,-])([2-9]|[1-9][0-9]{1,2})(?![0-9A-Za-z]|[./:,-][0-9])")


class RowKinds:
    """Sorts a table's lines. A total adds up all the rows, so this comes before any are chosen."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._size = table.headings[table.layout.sizes[0]]
        self._amounts = [each.place for each in table.headings.values() if each.field.amount]
        self._amount = max(self._amounts, key=lambda at: len(table.texts(at)), default=0)
        self._entries = {line[0]: self._entry(line) for line in table.lines}
        figured = [each for each in self._entries.values() if each.size or each.amount]
        # Where an amount may be left out, a row with only a size is no total of sizes.
        self._sums = rows_that_add_up(
            [each for each in figured if each.amount or table.layout.amounts]
        )
        self._last = figured[-1].row if figured else 0
        self._kinds = {line[0]: self._kind(line) for line in table.lines}

    def skip_harmless(self) -> None:
        """Take out the empty rows, the totals and the remarks, and keep the text around them."""
        table = self._table
        table.asides = table.sheet.lines[: table.header.start]
        table.asides += (line for line in table.lines if line[0] > self._last)
        self._skip("total", "a row of totals")
        self._skip("remark", "a remark")
        table.leave_out(row for row, kind in self._kinds.items() if kind == "empty")

    def settle_doubtful(self) -> None:
        """Ask about the rows that may be totals, headings or parts, and take them out."""
        table, options, rows = self._table, self._reading.options, defaultdict(list)
        for row, _ in table.lines:
            rows[self._kinds[row]].append(row)
        if not options["text_rows"]:
            self._ask_about_text([(row, table.cells[row]) for row in rows["heading"]])
        if rows["sum"] and not options["total_rows"]:
            text = f"{self._labels(rows['sum'])} may be totals, as of the rows beside them"
            text += ". If they name materials, give those a column"
            answers = each_of("total_rows", (SKIP, KEEP))
            self._reading.ask(Question("rows", table.sheet.where(*rows["sum"]), text, answers))
        if sizeless := rows["sizeless"]:
            at, text = self._size.place, f"the cell is empty or 0, in {self._labels(sizeless)}"
            cells = {"" if self._entries[row].size is None else "0" for row in sizeless}
            answers = [table.only(at, sorted(cells), excludes=True)]
            text += ". Fill it in, unless there is nothing to cut"
            self._reading.ask(Question("rows", table.where(at, *sizeless), text, answers))
        self._skip("heading", "text")
        if options["total_rows"] != KEEP:
            self._skip("sum", "a row of totals")
        table.leave_out(sizeless)

    def records(self) -> list[Line]:
        """Return the lines that are planned, and the records that the user has left out."""
        kept = {row for row, _ in self._table.lines}
        lines = self._table.cells.items()
        return [line for line in lines if line[0] in kept or self._kinds[line[0]] == "record"]

    def _skip(self, kind: RowKind, what: str) -> None:
        if rows := [row for row, _ in self._table.lines if self._kinds[row] == kind]:
            self._reading.note("skipped", self._table.sheet.where(*rows), f"skipped, as {what}")
            self._table.leave_out(rows)

    def _entry(self, line: Line) -> Entry:
        row, cells = line
        filled = [cell for cell in cells.values() if not is_blank(cell)]
        texts = (cell for cell in filled if isinstance(cell, str) and number_in(cell) is None)
        figures = number_in(cell_of(cells, self._size)), number_in(cells.get(self._amount))
        return Entry(row, *figures, next(texts, ""), len(filled))

    def _kind(self, line: Line) -> RowKind:
        (row, cells), entry = line, self._entries[line[0]]
        size = cells.get(self._size.place)
        amounts = [cells[at] for at in self._amounts if not is_blank(cells.get(at))]
        if entry.size and (amounts or not self._amounts):
            if mentions(entry.label, "total") and not _rest(entry.label):
                return "total" if row in self._sums else "sum"
            return "sum" if row in self._sums else "record"
        if not entry.filled or (entry.size == 0 and not any(map(number_in, amounts))):
            return "empty"
        worded = any(isinstance(cell, str) and mentions(cell, "total") for cell in cells.values())
        mistyped = entry.size is None and amounts and re.match("[0-9]", text_of(size))
        if worded and not mistyped:
            return "total"
        if row in self._sums or (is_blank(size) and any(isinstance(c, Unusable) for c in amounts)):
            return "sum" if entry.label else "total"
        sides = (cell_of(cells, self._table.headings[key]) for key in self._table.layout.sizes[1:])
        amounts += (side for side in sides if side and number_in(side))  # these mark a record too
        if entry.size or isinstance(size, Unusable) or (amounts and not is_blank(size)):
            is_text = (
                entry.size is None and entry.filled < 3 and not re.search("[0-9]", _text(line))
            )
            return "remark" if is_text and row > self._last else "record"
        if any(number_in(cell) for cell in amounts) or (entry.size is None and amounts[1:]):
            return "sizeless"
        return "heading" if self._may_count(line) else "remark"

    def _may_count(self, line: Line) -> bool:
        """Return whether a line of text may be an order, or may change the rows around it."""
        self._refuse_joined(line)
        table, text, size = self._table, _text(line), text_of(line[1].get(self._size.place))
        heads = line[0] < self._last and not all(
            mentions(table.title(at), "harmless", "for_the_shop") for at in line[1]
        )
        slipped = size[:1].isdigit() and not is_date(size) and ":" not in size
        return heads or slipped or bars_row(text, "stock") or self._changes_amounts(text)

    def _changes_amounts(self, text: str) -> bool:
        """Return whether a text is such as "plus 2 x 1400" or, in a cutting list, "Build 6"."""
        counted = "demand" in self._table.headings and mentions(text, "multiplier", "quantity")
        return not mentions(text, "total") and bool(
            (counted and _COUNT.search(text)) or _AMOUNT.search(text)
        )

    def _ask_about_text(self, lines: list[Line]) -> None:
        """Ask about these headings, a title that may count, and subtotals of several things."""
        table = self._table
        for line in table.sheet.lines[: table.header.start]:
            multiplies = self._changes_amounts(_AMOUNT.sub("", _text(line)))
            lines += [line] * (multiplies or self._is_record(line))
        totals = [self._entries[row] for row, kind in self._kinds.items() if kind == "total"]
        named = {each.row for each in totals if _rest(each.label)}
        stated = table.headings.keys() & table.layout.material or table.chosen(MATERIAL_PART)
        if len({_rest(self._entries[row].label) for row in named}) > 1 and not stated:
            lines += (line for line in table.sheet.lines if line[0] in named)
        if lines:
            text = (
                f"{some([*map(_text, lines)])} is no row of the table. If it adds to the list, "
                "multiplies it or names a material, put that in the table's columns"
            )
            where = table.sheet.where(*sorted(row for row, _ in lines))
            self._reading.ask(Question("rows", where, text, each_of("text_rows", [SKIP])))

    def _refuse_joined(self, line: Line) -> None:
        """Refuse a row typed with other separators, which lies in one cell, or two with a comma."""
        sheet = self._table.sheet
        text = (sheet.delimiter or " ").join(str(cell) for cell in line[1].values())
        for separator, pattern in _SEPARATORS.items():
            parts = dict(enumerate(re.split(pattern, text), min(line[1])))
            whole = separator != " " or len(parts) == len(self._table.header.titles)
            if len(parts) > len(line[1]) and whole and self._is_record((0, {**parts})):
                raise InputError(
                    f"{sheet.where(line[0])}: {shown(text)} is split by {separator!r}, unlike "
                    "the other rows. Give each value a cell of its own"
                )

    def _is_record(self, line: Line) -> bool:
        entry, table = self._entry(line), self._table
        enough = entry.filled >= min(len(table.places), 3)
        return bool(entry.size and (entry.amount or not self._amounts) and enough)

    def _labels(self, rows: list[int]) -> str:
        return some([self._entries[row].label or f"row {row}" for row in rows])


def _rest(label: str) -> tuple[str, ...]:
    """Return the words of a total's label that say what it is the total of."""
    return tuple(word for word in words(label) if word not in phrases("total", "grand"))


def _text(line: Line) -> str:
    return " ".join(text_of(cell) for cell in line[1].values() if not is_blank(cell)).strip()
