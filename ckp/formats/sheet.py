"""A grid of cells as a file holds it, before any meaning is given to them."""

from dataclasses import dataclass
from typing import NamedTuple

from ckp.base.fields import shown


class Percentage(NamedTuple):
    """A workbook's number that is displayed as so many per cent."""

    value: float


class Unusable(NamedTuple):
    """A cell that holds no value. That is an error only in a column that is read."""

    cause: str


Cell = str | int | float | Percentage | Unusable
# A row's number and its cells by column, both counted from 1. Empty cells are left out.
Line = tuple[int, dict[int, Cell]]


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or a text file split at `delimiter`."""

    path: str
    lines: list[Line]
    title: str | None = None
    hidden: bool = False
    delimiter: str | None = None

    def where(self, row: int | None = None, column: int | None = None) -> str:
        """A place, as a message names it."""
        parts = [self.path]
        if self.title is not None:
            parts.append(f"sheet {shown(self.title)}")
        if row is not None:
            parts.append(f"row {row}")
        if column is not None:
            parts.append(f"column {_letters(column)}")
        return ", ".join(parts)


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
