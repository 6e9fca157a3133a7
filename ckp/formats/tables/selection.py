"""Which rows are planned: --where, and rows that are hidden, coloured or struck through."""

import difflib
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Flag, Question
from ckp.formats.sheets.sheet import is_blank, listed_rows, plain_text
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.headless import number_in
from ckp.formats.tables.options import CONDITION, IGNORE, KEEP, SKIP, ColumnChoice
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.rows import merged_cells
from ckp.formats.tables.unread.column import some
from ckp.formats.tables.unread.states import is_in_order
from ckp.formats.tables.vocabulary import folded

_MOST_NAMED, _MOST_COMPARED = 8, 100
# In fewer rows, colours may alternate by chance.
_LEAST_STRIPED = 8


def choose_rows(sheets: Sequence[Columns], reading: Reading) -> None:
    """Leave only the chosen rows in the sheets of one table.

    Orders and coils may both have a Status. So a condition that names no table, and that would
    leave no row of this one, is taken to be meant for the other.
    """
    conditions = [_Condition(columns, at) for columns in sheets for at in _places(columns)]
    met = {each.header for each in conditions if any(map(each.is_wanted, each.texts.values()))}
    for condition in conditions:
        if condition.header in met or not condition.wanted or condition.is_for_this_table:
            condition.apply(reading)
        else:
            condition.columns.unmatched.add(condition.place)
    for columns in sheets:
        _leave_out_marked(columns, reading)


def judge_unmatched(sheets: Sequence[Columns], reading: Reading) -> None:
    """Refuse a condition that fits no row of any table, and warn of one that misses a table."""
    applied = {
        choice
        for columns in sheets
        for choice, at in columns.placed
        if choice.field == CONDITION and at not in columns.unmatched
    }
    for columns in sheets:
        for choice, at in columns.placed:
            if choice.field != CONDITION or at not in columns.unmatched or choice.excludes:
                continue
            values = list(dict.fromkeys(columns.texts(at)))
            cause = f"no row has {shown(choice.value)}, which --where asks for. "
            cause += f"There are {some(values)}"
            if choice not in applied:
                raise InputError(f"{columns.where(at)}: {cause}")
            if not all(map(is_in_order, values)):
                reading.log.warn(columns.doubt(at, f"{cause}, and all are planned"))


def _places(columns: Columns) -> list[int]:
    ignored = {at for choice, at in columns.placed if choice.field == IGNORE and choice.table}
    named = {at: choice for choice, at in columns.placed if choice.field == CONDITION}
    return [at for at, choice in named.items() if choice.table or at not in ignored]


class _Condition:
    """All that --where says of one column. A row needs one wanted value, and no excluded one."""

    def __init__(self, columns: Columns, place: int) -> None:
        self.columns, self.place = columns, place
        merged = merged_cells(columns, columns.lines)
        cells = (
            (row, own.get(place, merged.get(row, {}).get(place))) for row, own in columns.lines
        )
        self.texts = {row: "" if is_blank(cell) else plain_text(cell) for row, cell in cells}
        self._held = set(map(_key, set(self.texts.values())))
        choices = [c for c, at in columns.placed if at == place and c.field == CONDITION]
        self.header = choices[0].header.casefold()
        self.is_for_this_table = any(choice.table for choice in choices)
        self.wanted = self._keys(choice for choice in choices if not choice.excludes)
        self.excluded = self._keys(choice for choice in choices if choice.excludes)

    def _keys(self, choices: Iterable[ColumnChoice]) -> set[object]:
        """Return the chosen values. Commas part several, unless a cell has them too."""
        values = (
            [choice.value] if _key(choice.value) in self._held else choice.value.split(",")
            for choice in choices
        )
        return {_key(value) for several in values for value in several}

    def is_wanted(self, text: str) -> bool:
        return not self.wanted or _key(text) in self.wanted

    def apply(self, reading: Reading) -> None:
        columns = self.columns
        out = {
            row: text
            for row, _ in columns.lines
            if not self.is_wanted(text := self.texts[row]) or _key(text) in self.excluded
        }
        columns.keep([line for line in columns.lines if line[0] not in out])
        if self.wanted:
            columns.settled.add(self.place)
        dropped = {text.casefold(): text for text in out.values()}
        for value in self.wanted - self._held:
            for near in difflib.get_close_matches(
                str(value), list(dropped)[:_MOST_COMPARED], 1, 0.8
            ):
                reading.log.warn(
                    f"{columns.where(self.place)}: no row has {shown(value)}, which --where asks "
                    f"for, and those with {shown(dropped[near])} are left out"
                )
        if out:
            reading.log.note(
                f"{columns.where(self.place)}: left out {len(out):,} row{'s' * (len(out) > 1)}, "
                f"with {some(list(dict.fromkeys(out.values())), _MOST_NAMED)}"
            )


def _key(text: str) -> object:
    """Return a cell as it is compared, so that 1.50 equals 1,5."""
    number = number_in(text) if text.strip("0123456789.,") == "" else None
    return folded(text) if number is None else number


def _leave_out_marked(columns: Columns, reading: Reading) -> None:
    sheet, places = columns.sheet, columns.places
    if reading.options.struck_rows != KEEP:
        columns.struck_rows = {row for row, at in sheet.struck if at in places}
    for kind, marked, choice in (
        ("struck", columns.struck_rows, reading.options.struck_rows),
        ("hidden", sheet.hidden_rows, reading.options.hidden_rows),
        ("coloured", _coloured_rows(columns), reading.options.coloured_rows),
    ):
        rows = [row for row, _ in columns.lines if row in marked]
        if not rows or choice == KEEP:
            continue
        where, ways = f"{sheet.where()}, {listed_rows(rows)}", (SKIP, KEEP)
        if choice == SKIP:
            columns.keep([line for line in columns.lines if line[0] not in marked])
            reading.log.note(f"{where}: left out, as {kind}")
        elif kind == "struck":
            cause = f"{where}: struck through, and perhaps not to be planned"
            raise Question(cause, *(Flag("--struck-rows", way) for way in ways))
        else:
            cause = f"{where}: {kind}, and planned like the others"
            reading.log.warn(Question(cause, *(Flag(f"--{kind}-rows", way) for way in ways[::-1])))


def _coloured_rows(columns: Columns) -> set[int]:
    """Return the rows coloured in a column that is read, unless all or every other one is."""
    rows, coloured = [row for row, _ in columns.lines], columns.sheet.coloured
    found: set[int] = set()
    for at in columns.places if coloured else ():
        marks = [(row, at) in coloured for row, cells in columns.lines if at in cells]
        striped = len(marks) >= _LEAST_STRIPED and all(
            one != other for one, other in pairwise(marks)
        )
        if not (all(marks) or striped):
            found.update(row for row in rows if (row, at) in coloured)
    return found
