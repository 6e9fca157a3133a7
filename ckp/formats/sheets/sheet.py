"""A grid of cells as a file holds it, before any meaning is given to them."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ckp.base.errors import InputError
from ckp.base.limits import MAX_CELLS, MAX_FILLED_ROWS, MAX_ROWS
from ckp.formats.questions import Location

# How a cell may be marked. A corrected one is struck through in part, and holds the other part.
HIDDEN, STRUCK, CORRECTED, COLOURED = MARKS = ("hidden", "struck", "corrected", "coloured")
# Spaces, and the invisible signs that come with text that is copied from elsewhere.
_PADDING = " \t\r\n\xa0\u3000\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"


class Labelled(NamedTuple):
    """A workbook's number as it is `displayed`, with its format's `label`, such as t."""

    stored: float
    displayed: float
    label: str


class Unusable(NamedTuple):
    """A cell that holds no value. That is an error only in a column that is read."""

    cause: str


NO_RESULT = Unusable(
    "the formula has no saved result. Open the workbook in a spreadsheet program and save it"
)
Cell = str | int | float | Labelled | Unusable
# A row's number and its cells by column, both counted from 1. Empty cells are left out.
Line = tuple[int, dict[int, Cell]]
# A stretch of a cell's text, and whether it is struck through.
Run = tuple[str, bool]


class Merge(NamedTuple):
    """A block of merged cells, whose value is in the first."""

    rows: range
    columns: range


@dataclass(frozen=True, eq=False)
class Sheet:
    """One sheet of a workbook, or a text file split at `delimiter`.

    `field_counts` holds the fields in each row of a text file, the empty ones included.
    `marks` holds the row and the column of each cell with one of the `MARKS`.
    """

    path: str
    lines: list[Line]
    title: str | None = None
    hidden: bool = False
    delimiter: str | None = None
    merges: list[Merge] = field(default_factory=list)
    field_counts: dict[int, int] = field(default_factory=dict)
    hidden_columns: list[range] = field(default_factory=list)
    marks: dict[str, set[tuple[int, int]]] = field(default_factory=lambda: defaultdict(set))

    def where(self, *rows: int, column: int | None = None, header: str = "") -> Location:
        return Location(self.path, self.title, rows, column, header)

    def mark(self, row: int, column: int, marks: Iterable[str]) -> None:
        for mark in marks:
            self.marks[mark].add((row, column))


class SizeLimit:
    """Counts a file's cells and filled rows as they are read, and refuses it once too large.

    A file from which rows or sheets are `chosen` may have more rows than any table.
    """

    def __init__(self, path: str, *, chosen: bool = False) -> None:
        self.path, self._chosen, self._cells, self._rows = path, chosen, 0, 0

    def add(self, row: int, cells: int, filled_rows: int = 0) -> None:
        self._cells += cells
        self._rows += filled_rows
        if self._rows > MAX_FILLED_ROWS and not self._chosen:
            raise InputError(
                f"{self.path}: the file has more than {MAX_FILLED_ROWS:,} rows. Copy the rows to "
                "plan into a new file, or choose its rows or sheets"
            )
        if self._cells > MAX_CELLS or row > MAX_ROWS:
            raise InputError(
                f"{self.path}: the file spans more than {MAX_CELLS:,} cells or {MAX_ROWS:,} rows. "
                "Copy the tables into a new one"
            )


def lines_in(lines: Sequence[Line], rows: range) -> Sequence[Line]:
    first, end = (bisect_left(lines, n, key=lambda line: line[0]) for n in (rows.start, rows.stop))
    return lines[first:end]


def trimmed(text: str) -> str:
    return text.strip(_PADDING)


def joined_runs(runs: Iterable[Run]) -> tuple[str, set[str]]:
    """Return a cell's text, without a part that is struck through, and its marks."""
    runs = list(runs)
    whole = trimmed("".join(text for text, _ in runs))
    rest = trimmed("".join(text for text, struck in runs if not struck))
    return rest or whole, set() if rest == whole else {CORRECTED if rest else STRUCK}


def is_red(rgb: str) -> bool:
    red, green, blue = bytes.fromhex(rgb[-6:]) if re.search("[0-9A-Fa-f]{6}$", rgb) else bytes(3)
    return red > 2 * max(green, blue, 60)


def is_blank(cell: Cell | None) -> bool:
    """Return whether a cell is empty, or holds only the dashes that stand for nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip("-–\u2014"))


def text_of(cell: Cell | None) -> str:
    """Return the cell as one line of text. One that holds no value gives none."""
    if cell is None or isinstance(cell, Unusable):
        return ""
    if isinstance(cell, Labelled):
        return f"{cell.displayed:.15g}%" if cell.label == "%" else text_of(cell.stored)
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())


def plain_text(cell: Cell | None) -> str:
    """Return the cell's text, and a date without the midnight that a workbook adds to it."""
    return text_of(cell).removesuffix(" 00:00:00").removesuffix("T00:00:00")
