"""What a kernel gives back: a solution's figures, and its pieces as packed numbers."""

import math
from array import array
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ckp.base.grid import FREE, Floats


class Piece(NamedTuple):
    """`repeat` equal compartments of a group, or the free items, as (item, count) pairs."""

    group: int
    repeat: int
    contents: tuple[tuple[int, int], ...]


class Answer(NamedTuple):
    value: float  # minus infinity if rules leave no solution to give
    cost: float
    bound: float
    optimal: bool
    packed: bytes  # 64-bit integers: group, repeat, number of pairs, the pairs, and so on

    @classmethod
    def of(
        cls, items: Mapping[int, int], groups: Mapping[int, int], values: Floats, costs: Floats
    ) -> "Answer":
        """Return the answer that has so many of each item and compartment, with no bound yet."""
        charges = [n * costs.item(group) for group, n in groups.items()]
        worth = (n * values.item(item) for item, n in items.items())
        value = math.fsum([*worth, *(-each for each in charges)])
        numbers = [FREE, 1, len(items), *(number for pair in items.items() for number in pair)]
        numbers += [number for group, n in groups.items() for number in (group, n, 0)]
        packed = array("q", numbers if items else []).tobytes()
        return cls(value, math.fsum(charges), math.inf, False, packed)

    def pieces(self) -> Iterator[Piece]:
        numbers = memoryview(self.packed).cast("q").tolist()
        start = 0
        while start < len(numbers):
            group, repeat, pairs = numbers[start : start + 3]
            start += 3 + 2 * pairs
            flat = numbers[start - 2 * pairs : start]
            yield Piece(group, repeat, tuple(sorted(zip(flat[::2], flat[1::2], strict=True))))

    def items(self) -> set[int]:
        """Return the items that the solution holds."""
        return set(self.counts())

    def counts(self) -> dict[int, int]:
        """Return the count of each item that the solution holds."""
        numbers = memoryview(self.packed).cast("q").tolist()
        counts: dict[int, int] = {}
        start = 0
        while start < len(numbers):
            repeat, end = numbers[start + 1], start + 3 + 2 * numbers[start + 2]
            for at in range(start + 3, end, 2):
                counts[numbers[at]] = counts.get(numbers[at], 0) + repeat * numbers[at + 1]
            start = end
        return counts

    def with_bound(self, bound: float) -> "Answer":
        """Return the same solution under a bound that another search has proven."""
        return self._replace(bound=max(bound, self.value), optimal=self.value >= bound)
