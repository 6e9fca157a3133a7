"""A plant's orders or coils, and which of them a record in an earlier plan stands for.

A row with no name of its own goes by its number, which changes when a sheet is sorted or grows. So
such a row is known again by its sizes and its other cells.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from ckp.base.terminal import safe
from ckp.check.stated import KnownRow, RowKind
from ckp.formats.sheets.sheet import text_of
from ckp.formats.tables.carried import details_of
from ckp.formats.tables.table import Table
from ckp.steel.input.model import Coil, Order

# A plan's tables round their widths, and their weights, by less than this.
ROUNDING = {"width": 0.01, "kg": 1}
_Key = tuple[object, ...]


class SheetRows:
    """Today's orders or coils, and the tables that they were read from, if any."""

    def __init__(
        self, kind: RowKind, rows: Sequence[Order | Coil], tables: Sequence[Table]
    ) -> None:
        self.kind, self._tables = kind, tables
        self.rows = {row.name: row for row in rows}
        self._indexes: dict[_Key, dict[_Key, list[KnownRow]]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.rows

    @cached_property
    def left_out(self) -> set[str]:
        """The names in the rows that the user has chosen not to plan."""
        return {values.get("name", "") for table in self._tables for _, values in table.left_out}

    @cached_property
    def has_first_quantities(self) -> bool:
        """Whether the sheet says what was first ordered, beside the balance that is planned."""
        return any("ordered_kg" in table.headings for table in self._tables)

    def is_numbered(self, name: str) -> bool:
        return name in self._numbered

    @cached_property
    def _numbered(self) -> dict[str, None]:
        """The names that are, or end in, a row's number."""
        pairs = ((t.names[row], values) for t in self._tables for row, values in t.rows)
        return dict.fromkeys(name for name, values in pairs if name != values.get("name"))

    @cached_property
    def _details(self) -> tuple[dict[str, dict[str, str]], list[str]]:
        details = details_of(self._tables)
        return details, list(dict.fromkeys(title for each in details.values() for title in each))

    def record(self, name: str) -> KnownRow:
        row, (details, titles) = self.rows[name], self._details
        cells = tuple((title, details.get(name, {}).get(title, "")) for title in titles)
        if isinstance(row, Coil):
            return KnownRow(name, row.width, row.kg, cells, row.count)
        return KnownRow(name, row.width, None, cells, row.kg or row.strips)

    def moves(self, records: Iterable[KnownRow]) -> dict[str, str | None]:
        """Return today's name of each record that has lost its own, or None if no row is like it.

        A name that is simply gone, and was no row's number, is left out.
        """
        if not self._numbered:
            return {}
        own = {e.name: e for e in records if e.name in self._numbered or e.name not in self}
        taken = {name for name, old in own.items() if name in self and self._is_like(name, old)}
        moves: dict[str, str | None] = {}
        for name in [name for name in own if name not in taken]:
            new = next((each for each in self._alike(own[name]) if each not in taken), None)
            taken |= {new} if new else set()
            moves |= {name: new} if new or name in self else {}
        return moves

    def _is_like(self, name: str, old: KnownRow) -> bool:
        """Return whether the row agrees with all that the record has, which must be something."""
        cells, new = self._cells_of(old), self.record(name)
        same = _key(name, dict(new.cells), cells) == _key(old.name, cells, cells)
        return same and _has_sizes(new, old) and bool(cells or old.width)

    def _alike(self, old: KnownRow) -> Iterator[str]:
        """Yield the numbered rows that are like the record, from an index by cells and size."""
        cells, size = self._cells_of(old), "kg" if old.kg else "width" if old.width else ""
        if (index := self._indexes.get((size, *cells))) is None:
            index = self._indexes[(size, *cells)] = {}
            for new in map(self.record, self._numbered):
                key = _key(new.name, dict(new.cells), cells), round(getattr(new, size, 0))
                index.setdefault(key, []).append(new)
        for offset in (0, -1, 1):
            key = _key(old.name, cells, cells), round(getattr(old, size, 0)) + offset
            yield from (e.name for e in index.get(key, ()) if self._is_like(e.name, old))

    def _cells_of(self, old: KnownRow) -> dict[str, str]:
        """Return its cells under today's headers. A plan's table may have added the kind to one."""
        cells = dict(old.cells)
        known = ((t, cells.get(f"{t} ({self.kind})", cells.get(t))) for t in self._details[1])
        return {title: text for title, text in known if text is not None}


def _key(name: str, cells: Mapping[str, str], titles: Iterable[str]) -> _Key:
    """Return the name without its number, and the cells as a plan's tables give them back."""
    texts = (text_of(safe(cells[title])).lstrip("'") for title in titles)
    return re.sub(r"[0-9]+\)?$", "", name), *texts


def _has_sizes(new: KnownRow, old: KnownRow) -> bool:
    pairs = ((getattr(new, key), getattr(old, key), most) for key, most in ROUNDING.items())
    return all(then is None or math.isclose(now, then, abs_tol=most) for now, then, most in pairs)
