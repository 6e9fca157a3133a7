"""Finding a table in a file: its sheet, its header row and its columns."""

import difflib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.cells import place
from ckp.formats.headers import Field, Heading, headings, unit_of, words
from ckp.formats.sheet import Line, Sheet

_HEADER_ROWS = 100
_HEADER_COLUMNS = 500


@dataclass(frozen=True)
class Layout:
    """A kind of table.

    It needs one column out of each entry of `required`. `titles` are words that its sheet may
    be named with, the usual one first, and `telltale` columns mark it among unnamed sheets.
    """

    titles: tuple[str, ...]
    columns: tuple[Field, ...]
    required: tuple[tuple[str, ...], ...]
    most_rows: int
    telltale: tuple[str, ...] = ()

    def titles_sheet(self, sheet: Sheet) -> bool:
        return not set(self.titles).isdisjoint(words(sheet.title or ""))


class Header(NamedTuple):
    """The row that looks most like a header: where it is in the lines, and what it names."""

    position: int
    found: list[Heading]
    missing: list[tuple[str, ...]]

    @property
    def keys(self) -> set[str]:
        return {heading.column.key for heading in self.found}


def find_header(lines: Sequence[Line], layout: Layout) -> Header:
    best = Header(0, [], list(layout.required))
    for position, (_, cells) in enumerate(lines[:_HEADER_ROWS]):
        if len(cells) > _HEADER_COLUMNS:
            continue
        header = Header(position, headings(cells, layout.columns), [])
        header.missing.extend(keys for keys in layout.required if header.keys.isdisjoint(keys))
        if not header.missing:
            return header
        best = max(best, header, key=lambda other: len(other.keys))
    return best


def choose_sheet(sheets: Sequence[Sheet], layout: Layout) -> Sheet:
    """The one sheet that holds the table, going by titles first and by headers after."""

    def header(sheet: Sheet) -> Header:
        return find_header(sheet.lines, layout)

    tests: list[Callable[[Sheet], bool]] = [
        lambda sheet: " ".join(words(sheet.title or "")) in layout.titles,
        layout.titles_sheet,
        lambda sheet: bool(header(sheet).found),
        lambda sheet: not header(sheet).missing,
        lambda sheet: not sheet.hidden,
        lambda sheet: not header(sheet).keys.isdisjoint(layout.telltale),
    ]
    for test in tests:
        if len(sheets) > 1:
            sheets = [sheet for sheet in sheets if test(sheet)] or sheets
    if len(sheets) > 1 and not header(sheets[0]).missing:
        titles = ", ".join(shown(sheet.title) for sheet in sheets[:10])
        raise InputError(
            f"{sheets[0].path}: the {layout.titles[0]} could be on any of the sheets {titles}. "
            f"Name the right one {layout.titles[0].title()!r}"
        )
    return sheets[0]


def choose_columns(sheet: Sheet, header: Header, layout: Layout) -> dict[str, Heading]:
    """The heading of each column that is there. Any doubt about one is an error."""
    if not header.found:
        wanted = " and ".join(" or ".join(map(repr, keys)) for keys in layout.required)
        raise InputError(
            f"{sheet.where()}: found no header row. The {layout.titles[0]} need {wanted} columns"
        )
    row, cells = sheet.lines[header.position]
    if header.missing:
        raise InputError(
            f"{sheet.where(row)}: the {layout.titles[0]} have no "
            f"{' or '.join(map(repr, header.missing[0]))} column. "
            f"The header holds {', '.join(map(shown, list(cells.values())[:20]))}"
        )
    chosen: dict[str, Heading] = {}
    for heading in header.found:
        first = chosen.setdefault(heading.column.key, heading)
        # Any of several vague name columns will do, since a name changes no plan.
        if first != heading and first.rank == heading.rank and first.column.key != "name":
            raise InputError(
                f"{place(sheet, row, heading)}: this column and {shown(first.text)} both give "
                f"the {first.column.key}. Rename the one that should not be read"
            )
    for heading in chosen.values():
        if heading.unit and heading.unit not in (heading.column.units or {}):
            raise InputError(
                f"{place(sheet, row, heading)}: {shown(heading.unit)} is not a unit of this "
                f"column. Use one of {_unit_names(heading.column)}"
            )
    absent = [column for column in layout.columns if column.key not in chosen]
    _refuse_misspelling(sheet, header, absent)
    return chosen


def _unit_names(column: Field) -> str:
    firsts = {factor: name for name, factor in reversed(list((column.units or {}).items()))}
    return ", ".join(reversed(firsts.values()))


def _refuse_misspelling(sheet: Sheet, header: Header, absent: Collection[Field]) -> None:
    """An optional column that is passed over for a slip or an extra word would change the plan."""
    row, cells = sheet.lines[header.position]
    keys = [other.key for other in absent if other.key in other.names.split(", ")]
    giveaways = {word: other.key for other in absent for word in other.giveaways}
    for column in cells.keys() - {heading.place for heading in header.found}:
        label = unit_of(str(cells[column]).partition("(")[0])
        near = [giveaways[word] for word in label.split() if word in giveaways]
        if near := near or difflib.get_close_matches(label, keys, n=1, cutoff=0.85):
            raise InputError(
                f"{sheet.where(row, column)}: {shown(cells[column])} is not a known header. "
                f"Rename it to {near[0]!r}, or to something unlike that to have it ignored"
            )
