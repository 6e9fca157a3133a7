"""Patterns and runs as the search states them, with orders and coils by their places."""

from collections.abc import Sequence
from typing import Any, NamedTuple

# Pairs of an order's place and its number of strips.
Strips = tuple[tuple[int, int], ...]


class CoilCut(NamedTuple):
    """A pattern for coils of one steel. A repeated intermediate coil is listed each time.

    If it is `arranged`, its pieces lie from left to right as they are listed, so as to share a
    set-up with others. Otherwise they are sorted here, and lie widest first.
    """

    steel: int  # a grade and a thickness, as `SortedStock` numbers them
    intermediates: tuple[Strips, ...]
    free: Strips
    arranged: bool = False

    def plain(self) -> "CoilCut":
        """Return the same pieces with no arrangement."""
        return CoilCut(self.steel, tuple(sorted(self.intermediates)), tuple(sorted(self.free)))

    def rolled_strips(self) -> list[tuple[int, int]]:
        return [pair for strips in self.intermediates for pair in strips]

    def strip_counts(self) -> dict[int, int]:
        """Return the number of strips of each order across one coil."""
        counts = dict(self.free)
        for strips in self.intermediates:
            for place, count in strips:
                counts[place] = counts.get(place, 0) + count
        return counts

    def renumbered(self, places: Sequence[int]) -> "CoilCut":
        """Return the cut for a longer list of orders, where order i stands at `places[i]`."""
        *held, free = (
            tuple([(places[i], n) for i, n in strips])
            for strips in (*self.intermediates, self.free)
        )
        return CoilCut(self.steel, tuple(held), free, self.arranged)


CutOnKind = tuple[CoilCut, int]  # a pattern, and a kind of coil
# For each cut, the coils to run it over: a row's place and a length. Only a partial run has a
# fraction.
Runs = dict[CoilCut, list[tuple[int, float]]]


class SearchResult(NamedTuple):
    """The runs, and the reason for each order that they do not meet.

    No plan that meets the same orders, and makes as much of each, costs less than `bound`. For
    an order that whole strips cannot make, `nearest` has the kg next to its window that they can.
    """

    runs: Runs
    bound: float
    unmet: dict[int, str]
    nearest: dict[int, tuple[float, ...]]
    stats: dict[str, Any]
