"""One sheet's table: its columns, its rows, and the answers that a question about it can have."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ckp.base.errors import FieldError, InputError
from ckp.base.fields import shown
from ckp.formats.questions import Answer, Choice, Location, Question, QuestionKind, letters
from ckp.formats.sheets.sheet import Cell, Line, Sheet, is_blank, plain_text
from ckp.formats.tables.headers.choices import Placed
from ckp.formats.tables.headers.layout import Header, TableLayout
from ckp.formats.tables.headers.titles import VAGUE, Heading
from ckp.formats.tables.options import CONDITION, FIELD, IGNORE

T = TypeVar("T")
# A row's number, and its values by field.
Row = tuple[int, dict[str, Any]]


@dataclass(eq=False)
class Table:
    """A sheet's table. `lines` are those below the header, and later only the ones to plan.

    Attributes:
        placed: The user's choices that apply, each with its column.
        headings: The column that gives each field. `rivals` are further ones for a field.
        settled: The unread columns about which there is nothing more to ask.
        asides: The text above and below the table.
        rows, left_out: The records that are planned, and the others. `cells` has those of both.
        held: The mark, such as a colour, for which a row is left out.
        units: The units that each field came in, "" for none, each with its first row.
        names: The name of each row's record.
        from_title: The fields that the sheet's title gives.
    """

    sheet: Sheet
    layout: TableLayout
    header: Header
    placed: Placed
    lines: list[Line]
    headings: dict[str, Heading] = field(default_factory=dict)
    rivals: dict[int, Heading] = field(default_factory=dict)
    settled: set[int] = field(default_factory=set)
    asides: list[Line] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    left_out: list[Row] = field(default_factory=list)
    cells: dict[int, dict[int, Cell]] = field(default_factory=dict)
    held: dict[int, str] = field(default_factory=dict)
    units: dict[str, dict[str, int]] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    from_title: list[str] = field(default_factory=list)
    is_read: bool = False
    _texts: dict[int, list[str]] = field(default_factory=dict)

    @property
    def places(self) -> set[int]:
        """The columns that are read."""
        every = ((each.place, each.unit_place, *each.joined) for each in self.headings.values())
        return {at for places in every for at in places if at is not None}

    def unread(self) -> list[int]:
        filled = {at for _, cells in self.lines for at in cells}
        return sorted((filled | self.header.titles.keys()) - self.places)

    def chosen(self, *options: str) -> list[int]:
        """Return the columns that these options name, in the choices' order."""
        return list(dict.fromkeys(at for choice, at in self.placed if choice.option in options))

    def title(self, at: int) -> str:
        return self.header.titles.get(at, "")

    def texts(self, at: int) -> list[str]:
        """Return what a column holds, without its empty cells."""
        if at not in self._texts:
            cells = (cells.get(at) for _, cells in self.lines)
            texts = (plain_text(cell) for cell in cells if not is_blank(cell))
            self._texts[at] = [text for text in texts if text]
        return self._texts[at]

    def values(self, key: str) -> list[Any]:
        return [values[key] for _, values in self.rows if key in values]

    def leave_out(self, rows: Iterable[int]) -> None:
        gone = set(rows)
        self.lines, self._texts = [line for line in self.lines if line[0] not in gone], {}
        self.rows = [row for row in self.rows if row[0] not in gone]

    def take_title_as(self, key: str) -> None:
        self.from_title.append(key)
        for _, values in self.rows:
            values[key] = self.sheet.title

    def where(self, at: int | None = None, *rows: int) -> Location:
        """Return the place of a column's cells in these rows, or else of its header."""
        header = [row for row, _ in self.sheet.lines[self.header.start : self.header.end]]
        return self.sheet.where(*(rows or header[-1:]), column=at, header=self.title(at or 0))

    def cell(self, row: int, key: str) -> Location:
        return self.where(self.headings[key].place if key in self.headings else None, row)

    def require(self, *keys: str) -> None:
        """Refuse an empty cell in those of the columns that the table has."""
        for row, values in self.rows:
            for key in keys:
                if key in self.headings and key not in values:
                    raise InputError(f"{self.cell(row, key)}: the cell is empty")

    def answer(self, option: str, at: int, value: str = "", *, excludes: bool = False) -> Answer:
        """Return a choice that names the column by its title or, if need be, by its letter."""
        title = self.title(at)
        alike = sum(each.casefold() == title.casefold() for each in self.header.titles.values())
        plain = title and alike == 1 and title.isprintable() and not re.search("=|^-|[!<>]$", title)
        return (Choice(option, value, self.layout.name, title if plain else letters(at), excludes),)

    def read_as(self, key: str, *places: int) -> Answer:
        return tuple(choice for at in places for choice in self.answer(FIELD, at, key))

    def ignore(self, *places: int) -> Answer:
        return tuple(choice for at in places for choice in self.answer(IGNORE, at))

    def only(self, at: int, texts: Iterable[str], *, excludes: bool = False) -> Answer:
        """Return the conditions that choose the rows with these cells, or all the others."""
        return tuple(self.answer(CONDITION, at, text, excludes=excludes)[0] for text in texts)

    def question(
        self, kind: QuestionKind, at: int, text: str, *answers: Answer, offered: bool = False
    ) -> Question:
        """Return a question about a column, whose last answer is to ignore it."""
        every = list(dict.fromkeys([*answers, self.ignore(at)]))
        return Question(kind, self.where(at), text, every, offered)


def records(tables: Sequence[Table], build: Callable[..., T], *, repeats: bool = False) -> list[T]:
    """Build one record a row, from all the sheets. A row with no name is named by its number.

    A column such as Order or Product only stands in for names, so its values may repeat. With
    `repeats`, those of any column may.
    """
    built, places = [], dict[str, str]()
    uses = Counter(name for table in tables for name in table.values("name"))
    for table in tables:
        heading = table.headings.get("name")
        may_repeat = repeats or (heading is not None and heading.rank not in range(VAGUE))
        sheet = f"{table.sheet.title}, " if len(tables) > 1 else ""
        for row, values in table.rows:
            name, own = values.get("name", f"{sheet}{row}"), f"{sheet}row {row}"
            if may_repeat and uses[name] > 1:
                name = f"{name} ({own})"
            if places.setdefault(name, own) != own:
                raise InputError(
                    f"{table.cell(row, 'name')}: the name {shown(name)} is already "
                    f"in {places[name]}. Give each row its own name"
                )
            table.names[row] = name
            try:
                built.append(build(**values | {"name": name}))
            except FieldError as error:
                raise InputError(f"{table.cell(row, error.field)}: {error.cause}") from None
    return built
