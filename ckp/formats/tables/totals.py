"""Rows that add up others, above or below them, and so may be totals."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ckp.formats.tables.vocabulary import mentions

# A total is that of the figures before they were rounded.
_ROUNDING = 5e-4
_MOST_LABELS, _MOST_LEVELS = 5, 3


class Entry(NamedTuple):
    """A row's size and amount, where it has them, its first text, and its number of cells."""

    row: int
    size: float | None
    amount: float | None
    label: str
    filled: int


class _Sums:
    """The sums of some rows. Sizes are summed as they stand, and each times its count."""

    def __init__(self) -> None:
        self.rows, self._amount, self._size, self._length = 0, 0.0, 0.0, 0.0
        self._sizes, self._filled = set[float | None](), math.inf

    def add(self, entry: Entry) -> None:
        self.rows += 1
        self._amount += entry.amount or 0
        self._size += entry.size or 0
        self._length += (entry.size or 0) * (entry.amount or 0)
        self._sizes.add(entry.size)
        self._filled = min(self._filled, entry.filled)

    def are_in(self, entry: Entry, labelled: bool) -> bool:
        """Return whether the row has at least one of the sums, and no other figure.

        The subtotal of one size may repeat that, if its label or an empty cell sets it apart.
        """
        summed = _same(entry.size, self._size) or _same(entry.size, self._length)
        if entry.amount is None:
            return summed and self._amount > 0
        repeated = self._sizes == {entry.size} and (labelled or entry.filled < self._filled)
        return _same(entry.amount, self._amount) and (summed or repeated or entry.size is None)


def _same(figure: float | None, total: float) -> bool:
    return figure is not None and total > 0 and math.isclose(figure, total, rel_tol=_ROUNDING)


def rows_that_add_up(entries: Sequence[Entry]) -> set[int]:
    """Return the subtotals, and then the totals that are found once those are taken out."""
    found: set[int] = set()
    for _ in range(_MOST_LEVELS):
        rest = [each for each in entries if each.row not in found]
        if not (more := max(_findings(rest), key=len)):
            break
        found |= more
    return found


def _findings(entries: list[Entry]) -> Iterator[set[int]]:
    labels = Counter(each.label for each in entries).most_common(_MOST_LABELS)
    for ordered in (entries, entries[::-1]):
        yield _scan(ordered, None)
        for label in (label for label, count in labels if count > 1):
            # A grand total may stand at the other end than the subtotals do.
            yield _scan(ordered, label) or _scan(ordered[1:], label)


def _scan(entries: Sequence[Entry], label: str | None) -> set[int]:
    """Return the rows that add up all before them, or all since the last such row.

    Every row with the `label` must. Repeating a single row, or one size once, may be chance.
    """
    found, block, whole, telling = set[int](), _Sums(), _Sums(), 0
    for entry in entries:
        worded = mentions(entry.label, "total")
        labelled = worded or entry.label == label
        least = 1 if labelled or found or entry.size is None else 2
        sums = [each for each in (block, whole) if each.rows >= least]
        if matching := [each for each in sums if each.are_in(entry, labelled)]:
            several, plain = matching[0].rows > 1, matching[0].are_in(entry, False)
            telling += 2 if worded or entry.size is None or (several and plain) else several
            found.add(entry.row)
            block = _Sums()
        elif entry.label == label:
            return set()
        else:
            block.add(entry)
            whole.add(entry)
    return found if telling > 1 else set()
