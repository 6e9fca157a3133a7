"""What a slitting plan stores beside its patterns: rush orders, changed orders and done work.

Each is a list in the JSON, and a sheet of the workbook. CSV holds one table, so there each has rows
below the cutting list's, in columns of its own such as "Done: Name".
"""

import dataclasses
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_PIECES
from ckp.base.terminal import Cell
from ckp.formats.export import Rows
from ckp.formats.files import naming
from ckp.formats.sheets import sheet as sheets
from ckp.formats.sheets.sheet import STRUCK, Labelled, Sheet, is_blank, text_of
from ckp.formats.strict_json import parse_json
from ckp.formats.tables.values import numerals
from ckp.formats.tables.vocabulary import phrase
from ckp.steel.input.done import DoneRow
from ckp.steel.input.model import Order, OrderChange

T = TypeVar("T")
_UNITS = dict.fromkeys(("width", "leftover", "thickness", "max_diameter", "core_diameter"), " (mm)")
_UNITS |= {"thickness_tolerance": " (mm)", "under": " (%)", "over": " (%)"}
_TEXTS = ("name", "grade", "due", "kind", "state", "was")


class StoredList(Generic[T]):
    """Records of one `kind`, under a `key` of the JSON and a `title` among the tables."""

    def __init__(self, kind: type[T], key: str, title: str, one: str) -> None:
        self.key, self.title, self._kind, self._one = key, title, kind, one
        self._defaults = {each.name: each.default for each in dataclasses.fields(kind)}  # type: ignore[arg-type]
        self._headers = {
            key: key.replace("_", " ").replace("setup", "set-up").capitalize() + _UNITS.get(key, "")
            for key in self._defaults
        }

    def documents(self, records: Sequence[T]) -> list[dict[str, Any]]:
        """Return each record's fields as JSON, without those at their defaults."""
        return [
            {
                key: value.isoformat() if key == "due" else value
                for key, value in vars(record).items()
                if value != self._defaults[key]
            }
            for record in records
        ]

    def from_documents(self, documents: Any) -> tuple[T, ...]:
        return tuple(map(self._record, fields.sequence(documents, self.key, MAX_PIECES)))

    def _record(self, document: Any) -> T:
        return self._kind(**fields.arguments(self._kind, document, self._one))

    def table(self, records: Sequence[T]) -> dict[str, Rows]:
        """Return the records' table under its title, or nothing if there are none."""
        documents = self.documents(records)
        keys = [key for key in self._defaults if any(key in each for each in documents)]
        rows = ([_cell(each.get(key)) for key in keys] for each in documents)
        return {self.title: [[self._headers[key] for key in keys], *rows]} if records else {}

    def read(self, sheet: Sheet | None, mark: str) -> tuple[T, ...]:
        """Return the records of such a `table`, perhaps edited, in a file with a decimal `mark`."""
        if sheet is None:
            return ()
        keys, records = {phrase(header): key for key, header in self._headers.items()}, []
        titles = {at: text_of(cell) for _, cells in sheet.lines[:1] for at, cell in cells.items()}
        struck = {row for row, _ in sheet.marks[STRUCK]}
        for row, cells in sheet.lines[1:]:
            given: dict[str, Any] = {}
            with naming(str(sheet.where(row))):
                if row in struck:
                    raise InputError("this is struck through. Delete it, or not")
                for at, cell in ((at, cell) for at, cell in cells.items() if not is_blank(cell)):
                    if (key := keys.get(phrase(titles.get(at, "")))) is None:
                        raise InputError(f"{self._one} has no field {shown(titles.get(at, ''))}")
                    given[key] = _value(key, cell, mark)
                records += [self._record(given)] if given else []
        return tuple(records)


@dataclasses.dataclass(frozen=True)
class Numbering:
    """The highest number that a set-up has had, where that set-up is no longer in the plan."""

    last_setup: int

    def __post_init__(self) -> None:
        fields.store(
            self, last_setup=fields.count(self.last_setup, "the last set-up", 0, MAX_PIECES)
        )


RUSH = StoredList(Order, "rush_orders", "Rush orders", "a rush order")
CHANGED = StoredList(OrderChange, "changed_orders", "Changed orders", "a changed order")
DONE = StoredList(DoneRow, "done_rows", "Done", "a row of done work")
NUMBERING = StoredList(Numbering, "", "Numbering", "the numbering")
TITLES = [each.title for each in (RUSH, CHANGED, DONE, NUMBERING)]


def decimal_mark(sheet: Sheet) -> str:
    """Return the mark of a plan that was saved again, perhaps with marks for thousands, or ""."""
    texts = (cell for _, cells in sheet.lines for cell in cells.values() if isinstance(cell, str))
    found = (numerals.parse(text) for text in texts if "." in text or "," in text)
    marks = {min(each.readings) for each in found if each and len(each.readings) == 1}
    if "," not in marks and (marks or sheet.delimiter == ","):
        return "."
    return "," if marks == {","} and sheet.delimiter not in (",", None) else ""


def _cell(value: Any) -> Cell:
    if isinstance(value, tuple):
        return json.dumps(value)
    cell: Cell = "yes" if value is True else value
    return cell


def _value(key: str, cell: sheets.Cell, mark: str) -> Any:
    text = text_of(cell)
    if key in _TEXTS or key == "cells":
        return parse_json(text) if key == "cells" else text
    if isinstance(cell, str) and (numeral := numerals.parse(text)) and not numeral.unit:
        number = numeral.under(mark)
        return int(number) if number == int(number) else float(number)
    return cell.displayed if isinstance(cell, Labelled) else True if phrase(text) == "yes" else cell


def joined(main: Rows, tables: Mapping[str, Rows]) -> Rows:
    """Return the `main` table with the stored ones among the `tables`."""
    header, *rows = map(list, main)
    for title in (each for each in TITLES if each in tables):
        rows += ([*[None] * len(header), *row] for row in tables[title][1:])
        header += (f"{title}: {each}" for each in tables[title][0])
    return [header, *([*row, *[None] * (len(header) - len(row))] for row in rows)]


def parted(sheet: Sheet, start: int) -> Iterator[tuple[str, Sheet]]:
    """Yield the tables that were `joined` to the one whose header is the line before `start`."""
    (top, header), *lines = sheet.lines[start - 1 :]
    for title in TITLES:
        texts = ((at, text_of(cell).partition(":")) for at, cell in header.items())
        if own := {
            at: rest.strip()
            for at, (first, _, rest) in texts
            if rest and phrase(first) == phrase(title)
        }:
            rows = [(row, {at: cells[at] for at in own if at in cells}) for row, cells in lines]
            yield title, dataclasses.replace(sheet, lines=[(top, {**own}), *rows])
