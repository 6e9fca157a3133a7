"""Which rows are planned: conditions on their cells, and marks such as a colour."""

import difflib
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Choice, Question, each_of, some
from ckp.formats.sheets.sheet import COLOURED, CORRECTED, MARKS, is_blank, plain_text
from ckp.formats.tables.options import CONDITION, IGNORE, KEEP, SKIP
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.states import is_in_order
from ckp.formats.tables.values.units import number_in
from ckp.formats.tables.vocabulary import folded

# The column in which a sheet of remaining stock names the mark that a row had.
HELD_AS = "Held as"
_MOST_NAMED, _MOST_COMPARED = 8, 100
# In fewer rows, colours may alternate by chance.
_LEAST_STRIPED = 8


def choose_rows(tables: Sequence[Table], reading: Reading) -> None:
    """Leave only the chosen rows in the tables.

    Orders and coils may both have a Status. So a condition that names no table, and that would
    leave no row of one, is taken to be meant for the other.
    """
    conditions = [_Condition(table, at) for table in tables for at in _places(table)]
    met = {(each.header, each.table.layout.side) for each in conditions if each.is_met}
    for each in conditions:
        table, at, values = each.table, each.place, [*dict.fromkeys(each.table.texts(each.place))]
        if each.names_table or (each.header, table.layout.side) in met:
            each.apply(reading)
            continue
        text = f"no row has {some(each.asked)}, which is asked for. There are {some(values)}"
        if each.header not in dict(met):
            raise InputError(f"{table.where(at)}: {text}")
        if not all(map(is_in_order, values)) and len(values) == 1:
            reading.ask(table.question("column", at, f"{text}, and all would be planned"))
    for table in tables:
        _leave_out_marked(table, reading)


def _places(table: Table) -> list[int]:
    ignored = {at for choice, at in table.placed if choice.option == IGNORE and choice.table}
    named = {at: choice for choice, at in table.placed if choice.option == CONDITION}
    return [at for at, choice in named.items() if choice.table or at not in ignored]


class _Condition:
    """All the conditions on one column. A row needs one wanted value, and no excluded one."""

    def __init__(self, table: Table, place: int) -> None:
        self.table, self.place = table, place
        cells = ((row, own.get(place)) for row, own in table.lines)
        self._texts = {row: "" if is_blank(cell) else plain_text(cell) for row, cell in cells}
        self._keys = {text: _key(text) for text in set(self._texts.values())}
        self._held = set(self._keys.values())
        choices = [c for c, at in table.placed if at == place and c.option == CONDITION]
        self.header = choices[0].header.casefold()
        self.names_table = any(choice.table for choice in choices)
        self.asked = self._values(choice for choice in choices if not choice.excludes)
        self._wanted = set(map(_key, self.asked))
        self._excluded = set(map(_key, self._values(each for each in choices if each.excludes)))
        self.is_met = not self._wanted or not self._wanted.isdisjoint(self._held)

    def _values(self, choices: Iterable[Choice]) -> list[str]:
        """Return the chosen values. Commas part several, unless a cell has them too."""
        values = ([c.value] if _key(c.value) in self._held else c.value.split(",") for c in choices)
        return [value for several in values for value in several]

    def apply(self, reading: Reading) -> None:
        table, at = self.table, self.place
        allowed = (self._wanted or self._held) - self._excluded
        texts = ((row, self._texts[row]) for row, _ in table.lines)
        out = {row: text for row, text in texts if self._keys[text] not in allowed}
        table.leave_out(out)
        table.settled.update([at] * bool(self._wanted))
        dropped = {t.casefold(): t for t in out.values() if self._keys[t] not in self._excluded}
        for value in (value for value in self.asked if _key(value) not in self._held):
            others = [*dropped][:_MOST_COMPARED]
            for near in map(
                dropped.__getitem__, difflib.get_close_matches(value.casefold(), others, 1, 0.8)
            ):
                text = f"no row has {shown(value)}, and those with {shown(near)} are left out"
                answers = [table.only(at, [near]), table.only(at, [near], excludes=True)]
                reading.ask(Question("rows", table.where(at), text, answers))
        if out:
            listed = some([*dict.fromkeys(out.values())], _MOST_NAMED)
            text = f"left out {len(out):,} row{'s' * (len(out) > 1)}, with {listed}"
            reading.note("left out", table.where(at), text)


def _key(text: str) -> object:
    """Return a cell as it is compared, so that 1.50 equals 1,5."""
    number = number_in(text) if text.strip("0123456789.,") == "" else None
    return folded(text) if number is None else number


def _leave_out_marked(table: Table, reading: Reading) -> None:
    marked = {mark: _marked_rows(table, mark) for mark in MARKS}
    for mark, every in marked.items():
        option = f"{mark}_rows"
        if reading.options[option] == KEEP:
            continue
        table.held = dict.fromkeys(every, mark) | table.held
        if not (rows := [row for row, _ in table.lines if row in every]):
            continue
        if reading.options[option] == SKIP:
            table.leave_out(rows)
            reading.note("left out", table.sheet.where(*rows), f"left out, as {mark}")
            continue
        text = f"{mark}, and perhaps not to be planned"
        if mark == CORRECTED:
            text = "a cell is struck through in part. If the row is kept, only the rest is read"
        reading.ask(Question("rows", table.sheet.where(*rows), text, each_of(option, (SKIP, KEEP))))


def _marked_rows(table: Table, mark: str) -> set[int]:
    """Return the rows with the mark in a cell that is read. Stripes mark nothing."""
    found, marks = set[int](), table.sheet.marks[mark]
    for at in table.places if marks else ():
        lines = (line for line in table.sheet.lines if line[0] in table.cells)
        marked = {row: (row, at) in marks for row, cells in lines if at in cells}
        striped = len(marked) >= _LEAST_STRIPED and all(
            a != b for a, b in pairwise(marked.values())
        )
        if mark != COLOURED or not (all(marked.values()) or striped):
            found.update(row for row, holds in marked.items() if holds)
    for at in (at for at, title in table.header.titles.items() if title == HELD_AS):
        found.update(row for row, cells in table.cells.items() if cells.get(at) == mark)
        table.settled.update([at] * set(table.texts(at)).issubset(MARKS))
    return found
