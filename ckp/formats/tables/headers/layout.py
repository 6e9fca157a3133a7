"""The kinds of table, and the header that a sheet turns out to have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ckp.formats.sheets.sheet import Line, Sheet
from ckp.formats.tables.headers.titles import Field, Heading
from ckp.formats.tables.vocabulary import Phrases, words


@dataclass(frozen=True)
class TableLayout:
    """A kind of table: the orders, or some kind of stock.

    It needs one column out of each entry of `required`. `titles` are words that its sheet may
    be named with, and `telltale` columns mark it among unnamed sheets. `headless` lists the
    fields of a list with no header, by the kinds of its columns: t for text and n for numbers.
    A header with a word of `foreign` speaks of the other table. `needless` gives the fields that
    others make it pointless to read, and `reranked` changes which of two rivals is read.
    `question` gets the columns and the options before any cell is read, and may raise.
    A line with only `incidental` fields is no record.
    """

    name: str
    titles: Phrases
    columns: tuple[Field, ...]
    required: tuple[tuple[str, ...], ...]
    most_rows: int
    headless: Mapping[str, str]
    telltale: tuple[str, ...] = ()
    incidental: tuple[str, ...] = ()
    foreign: Phrases = frozenset()
    needless: Callable[[Mapping[str, Heading], Sequence[Line]], set[str]] = lambda *_: set()
    reranked: Callable[[list[Heading]], list[Heading]] = lambda found: found
    question: Callable[[Any, Any], None] = lambda columns, reading: None

    @property
    def side(self) -> str:
        return "orders" if self.name == "orders" else "stock"

    @property
    def fields(self) -> dict[str, Field]:
        return {column.key: column for column in self.columns}

    def titles_sheet(self, sheet: Sheet) -> bool:
        return not self.titles.isdisjoint(words(sheet.title or ""))

    def missing(self, found: Sequence[Heading]) -> list[tuple[str, ...]]:
        keys = {heading.column.key for heading in found}
        return [either for either in self.required if keys.isdisjoint(either)]


class Header(NamedTuple):
    """The lines from `start` to before `end`, the title of each column, and what those name."""

    start: int
    end: int
    titles: dict[int, str]
    found: list[Heading]

    @property
    def keys(self) -> set[str]:
        return {heading.column.key for heading in self.found}
