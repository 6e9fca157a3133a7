"""A grid of cells as a file holds it, before any meaning is given to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_CELLS, MAX_ROWS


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


class Merge(NamedTuple):
    """A block of merged cells, whose value is in the first."""

    rows: range
    columns: range


@dataclass(frozen=True, eq=False)
class Sheet:
    """One sheet of a workbook, or a text file split at `delimiter`.

    `field_counts` holds the fields in each row of a text file, the empty ones included.
    `struck` holds the row and the column of each cell whose text is struck through, and `coloured`
    of each with a fill or with red text.
    """

    path: str
    lines: list[Line]
    title: str | None = None
    hidden: bool = False
    delimiter: str | None = None
    merges: list[Merge] = field(default_factory=list)
    field_counts: dict[int, int] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    coloured: set[tuple[int, int]] = field(default_factory=set)

    def where(self, row: int | None = None, column: int | None = None) -> str:
        parts = [self.path]
        if self.title is not None:
            parts.append(f"sheet {shown(self.title)}")
        if row is not None:
            parts.append(f"row {row}")
        if column is not None:
            parts.append(f"column {letters(column)}")
        return ", ".join(parts)


def letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (letters(before) if before else "") + chr(ord("A") + last)


def is_red(rgb: str) -> bool:
    red, green, blue = bytes.fromhex(rgb[-6:]) if re.search("[0-9A-Fa-f]{6}$", rgb) else bytes(3)
    return red > 2 * max(green, blue, 60)


def listed_rows(rows: Sequence[int], most: int = 8) -> str:
    return f"row{'s' * (len(rows) > 1)} {listed_numbers(rows, most)}"


def listed_numbers(numbers: Sequence[int], most: int) -> str:
    more = f" and {len(numbers) - most:,} more" * (len(numbers) > most)
    return ", ".join(map(str, numbers[:most])) + more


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


def refuse_span(path: str, title: str, cells: int, row: int) -> None:
    """Refuse a sheet that is too large. A small file may claim more cells than memory holds."""
    if cells > MAX_CELLS or row > MAX_ROWS:
        raise InputError(
            f"{path}, sheet {shown(title)}: the workbook spans more than "
            f"{MAX_CELLS:,} cells or {MAX_ROWS:,} rows. Copy the tables into a new one"
        )
