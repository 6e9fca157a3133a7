"""Totals and subtotals under any word, above or below their rows, told by their arithmetic."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ckp.formats.tables.vocabulary import phrases, words

# A total that was saved as text is rounded.
ROUNDED_TOTAL = 1e-6
# The last row, with no size, may add up fewer rows by chance.
_LEAST_UNDER_ONE_TOTAL = 3
_MOST_TRIED, _MOST_NESTED = 20, 50

# What sets totals apart from other rows: a word of their label, or the place of an empty cell.
Mark = str | int


class Entry(NamedTuple):
    """A row's width and amount, where it has them, its first text, and its empty cells."""

    row: int
    width: float | None
    amount: float | None
    label: str = ""
    gaps: frozenset[int] = frozenset()

    @property
    def marks(self) -> set[Mark]:
        return {*words(self.label), *self.gaps}


class Totals(NamedTuple):
    """All their `rows`, and the `subtotals` among them, which each have a block of records."""

    rows: set[int]
    subtotals: list[Entry]


def sure_totals(entries: Sequence[Entry]) -> Totals:
    """Return the totals that share a mark. One row may add up by chance, but not all those."""
    for ordered in (list(entries), list(reversed(entries))):
        # A grand total may stand at the other end than the subtotals do.
        for outer, inner in (([], ordered), (ordered[:1], ordered[1:])):
            for mark in _likely_marks(inner):
                if found := _marked_totals(inner, mark, outer):
                    return found
    *records, last = entries or [Entry(0, None, None)]
    closing = len(records) >= _LEAST_UNDER_ONE_TOTAL and last.width is None
    return Totals({last.row} if closing and _adds_up(last, records) else set(), [])


def likely_totals(entries: Sequence[Entry]) -> tuple[list[Entry], str]:
    """Return the rows that add up all since the last such row, and on which side those stand."""
    for side, ordered in (("above", entries), ("below", entries[::-1])):
        found: list[Entry] = []
        sums = _Sums()
        for entry in ordered:
            if sums.rows > (0 if found else 1) and sums.are_in(entry):
                found.append(entry)
                sums = _Sums()
            else:
                sums.add(entry)
        if found:
            return sorted(found, key=lambda entry: entry.row), side
    return [], ""


class _Sums:
    """The sums of some rows. Widths are summed as they stand, and each times its count."""

    def __init__(self, entries: Sequence[Entry] = ()) -> None:
        self.rows, self._amount, self._width, self._length = 0, 0.0, 0.0, 0.0
        for entry in entries:
            self.add(entry)

    def add(self, entry: Entry) -> None:
        self.rows += 1
        self._amount += entry.amount or 0
        self._width += entry.width or 0
        self._length += (entry.width or 0) * (entry.amount or 0)

    def has_amount(self, entry: Entry) -> bool:
        return _same(entry.amount, self._amount)

    def are_in(self, entry: Entry) -> bool:
        """Return whether the row has at least one of the sums, and no other figure."""
        summed = _same(entry.width, self._width) or _same(entry.width, self._length)
        if entry.amount is None:
            return summed and self._amount > 0
        return self.has_amount(entry) and (summed or entry.width is None)


def _same(figure: float | None, total: float) -> bool:
    return figure is not None and total > 0 and math.isclose(figure, total, rel_tol=ROUNDED_TOTAL)


def _adds_up(total: Entry, records: Sequence[Entry]) -> bool:
    """Return whether a row sums the records. The subtotal of one width may repeat that width."""
    sums = _Sums(records)
    of_one_width = sums.has_amount(total) and all(each.width == total.width for each in records)
    return of_one_width or sums.are_in(total)


def _likely_marks(entries: Sequence[Entry]) -> list[Mark]:
    """Return the marks of the rows that could be the first subtotal, words first."""

    def firsts() -> Iterator[Entry]:
        sums = _Sums()
        for entry in entries:
            if sums.has_amount(entry) or sums.are_in(entry):
                yield entry
            sums.add(entry)

    marks = {mark for entry in islice(firsts(), _MOST_TRIED) for mark in entry.marks}
    return sorted(marks, key=lambda mark: (isinstance(mark, int), str(mark)))


def _marked_totals(entries: Sequence[Entry], mark: Mark, outer: list[Entry]) -> Totals | None:
    """Return the rows with the mark and any grand totals, if all add up, and hardly by chance."""
    totals, records, starts = list[Entry](), list[Entry](), [0]
    subtotals, several, telling = list[Entry](), 0, 0
    for entry in entries:
        if mark not in entry.marks:
            records.append(entry)
            continue
        if block := records[starts[-1] :]:
            if not _adds_up(entry, block):
                return None
            several += len(block) > 1
            telling += len(block) > 1 and _Sums(block).are_in(entry)
            starts.append(len(records))
            subtotals.append(entry)
        elif not any(_adds_up(entry, records[at:]) for at in {0, *starts[-_MOST_NESTED:]}):
            return None
        totals.append(entry)
    rest = records[starts[-1] :]
    if len(rest) == 1 and len(totals) > 1 and _adds_up(rest[0], records[:-1]):
        totals.append(records.pop())
        rest = []
    if not all(_adds_up(entry, records) for entry in outer):
        return None
    repeated = len(subtotals) > 1 or mark in phrases("total")
    sure = telling > 1 or (repeated and not rest and (telling > 0 or several > 1))
    subtotals.sort(key=lambda entry: entry.row)
    return Totals({entry.row for entry in (*outer, *totals)}, subtotals) if sure else None
