"""One pass over the user's files: the options that it follows, its log, and its cache."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from ckp.formats.questions import PatternNames, Question
from ckp.formats.sheets.sheet import Sheet
from ckp.formats.tables.options import ReadOptions

if TYPE_CHECKING:
    from ckp.formats.tables.headers.columns import Columns
    from ckp.formats.tables.table import Table

# Each file's bytes or sheets by its name. Files are read again after every question.
FileCache = dict[str, bytes | list[Sheet]]


@dataclass
class ReadLog:
    """The tables that were read, with the notes and the warnings about them.

    `opened` also has the columns of a table whose rows could not be read.
    """

    tables: list["Table"] = field(default_factory=list)
    opened: list["Columns"] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[Question | str] = field(default_factory=list)

    def note(self, message: str) -> None:
        self.notes.append(message)

    def warn(self, doubt: Question | str) -> None:
        self.doubts.append(doubt)

    def extended(self, notes: Iterable[str], doubts: Iterable[str] = ()) -> "ReadLog":
        return replace(self, notes=[*self.notes, *notes], doubts=[*self.doubts, *doubts])

    @property
    def shared_headers(self) -> set[str]:
        sides: dict[str, set[str]] = {"orders": set(), "stock": set()}
        for table in self.tables:
            for title in map(str.casefold, table.columns.header.titles.values()):
                sides[table.columns.layout.side] |= {title, title.partition("(")[0].strip()}
        return sides["orders"] & sides["stock"]

    def warnings(self, patterns: Sequence[PatternNames] = ()) -> tuple[str, ...]:
        """Return the warnings as sentences, which name rows that share stock in the `patterns`."""
        shared = self.shared_headers
        return tuple(
            each if isinstance(each, str) else each.in_plan(patterns).as_warning(shared)
            for each in self.doubts
        )

    def messages(self) -> list[str]:
        """Return the notes, and then the warnings, marked as such."""
        return [*self.notes, *(f"warning: {each}" for each in self.warnings())]


@dataclass(frozen=True)
class Reading:
    """What every reader of tables is given."""

    options: ReadOptions = field(default_factory=ReadOptions)
    log: ReadLog = field(default_factory=ReadLog)
    files: FileCache = field(default_factory=dict)
