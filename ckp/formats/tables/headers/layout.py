"""The kinds of table, and the header that a sheet turns out to have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ckp.formats.sheets.sheet import Sheet
from ckp.formats.tables.headers.titles import Field, Heading
from ckp.formats.tables.vocabulary import mentions


@dataclass(frozen=True, eq=False)
class TableLayout:
    """A kind of table: the orders, or some kind of stock.

    Attributes:
        name: "orders", "coils" or "stock".
        title: The meaning of the words that its sheet may be named with.
        columns: Its fields.
        sizes: The one, two or three fields that give the sizes which are cut.
        amounts: The fields of which it needs one, beside all the sizes.
        most_rows: The limit on the rows that are planned.
        headless: The fields of a list with no header, by its columns: t for text, n for numbers.
        material: The fields in which rows that share stock must agree. With none, nothing is cut.
        harmless: Meanings of headers that change no plan of this kind, beside the general ones.
        rules: Meanings of headers that may state a rule which this kind of plan lacks.
        foreign: Meanings of words by which a header speaks of the other table.
        telltale: The fields that mark it among sheets with no telling title.
        settle: Gets the table and the reading before any cell is read, and may change headings.
    """

    name: str
    title: str
    columns: tuple[Field, ...]
    sizes: tuple[str, ...]
    amounts: tuple[str, ...]
    most_rows: int
    headless: Mapping[str, str]
    material: tuple[str, ...]
    harmless: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    foreign: tuple[str, ...] = ()
    telltale: tuple[str, ...] = ()
    settle: Callable[[Any, Any], None] = lambda table, reading: None

    @property
    def side(self) -> str:
        return "orders" if self.name == "orders" else "stock"

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {field.key: field for field in self.columns}

    def titles_sheet(self, sheet: Sheet) -> bool:
        return mentions(sheet.title or "", self.title)

    def missing(self, found: Sequence[Heading]) -> list[tuple[str, ...]]:
        """Return each choice of fields of which the table needs one, and has none."""
        keys, needed = {each.key for each in found}, [*zip(self.sizes), self.amounts]
        return [either for either in needed if either and keys.isdisjoint(either)]


class Header(NamedTuple):
    """The lines from `start` to before `end`, the title of each column, and what those name."""

    start: int
    end: int
    titles: dict[int, str]
    found: list[Heading]

    @property
    def keys(self) -> set[str]:
        return {heading.key for heading in self.found}
