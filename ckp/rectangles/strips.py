"""A relaxation of a sheet of free items in two stages that keeps most of the limits.

Each strip keeps to the limits. Its *leader* is its widest item, and no item leads more strips than
its limit. Only the items that several strips share can then be too many. Where large items have a
demand of one or two, this bounds far lower than the dynamic program with no limits.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ckp.base.grid import Floats, Ints, SheetGrid
from ckp.base.work import charge
from ckp.rectangles import effort

_CELLS = 4096


class _Knapsack:
    """The best values of lots of things, within each number of cells. Sizes are rounded down."""

    def __init__(self, room: int, sizes: Ints) -> None:
        step, smallest = int(np.gcd.reduce(sizes)), int(sizes.min())
        self._cell = step * min(-(-room // step // _CELLS), smallest // step)
        self._row = np.zeros(room // self._cell + 1)
        # For each lot: what it is of, its copies, its cells, and the rooms in which it is taken.
        self.lots: list[tuple[int, int, int, np.ndarray]] = []

    @property
    def value(self) -> float:
        return float(self._row[-1])

    def add(self, thing: int, size: int, value: float, limit: int) -> None:
        row, cells, copies = self._row, size // self._cell, 1
        limit = min(limit, (len(row) - 1) // cells)
        while copies := min(copies, limit):
            taken = row[: -copies * cells] + copies * value
            self.lots.append((thing, copies, copies * cells, taken > row[copies * cells :]))
            np.maximum(row[copies * cells :], taken, out=row[copies * cells :])
            charge(effort.LOT + effort.LOT_CELL * len(row))
            limit, copies = limit - copies, 2 * copies

    def best(self, lots: int) -> Iterator[tuple[int, int]]:
        """Yield the things and the copies of the best solution among the first so many lots."""
        left = len(self._row) - 1
        for thing, copies, cells, taken in reversed(self.lots[:lots]):
            if left >= cells and taken[left - cells]:
                left -= cells
                yield thing, copies


def best_strips(grid: SheetGrid, values: Floats, limits: Ints) -> tuple[float, Counter[int]]:
    """Return a bound on the value of any pattern, and the counts of the items that reach it."""
    items = np.flatnonzero((values > 0) & (limits > 0))
    turning = items[grid.items[items, 2] > 0]
    items, sizes = (
        np.append(items, turning),
        np.vstack([grid.items[items, :2], grid.items[turning, 1::-1]]),
    )
    fits = (sizes <= grid.frame[:2]).all(axis=1)
    axes = [axis for axis in (0, 1) if grid.frame.axes >> axis & 1 and fits.any()]
    found = (_along(axis, grid.frame, items[fits], sizes[fits], values, limits) for axis in axes)
    return max(found, key=lambda pair: pair[0], default=(0.0, Counter()))


def _along(
    axis: int, room: Sequence[int], items: Ints, sizes: Ints, values: Floats, limits: Ints
) -> tuple[float, Counter[int]]:
    """Solve it for strips that lie side by side along this axis."""
    strip, sheet = (_Knapsack(room[way], sizes[:, way]) for way in (1 - axis, axis))
    for place in np.argsort(sizes[:, axis], kind="stable").tolist():
        item, size = items.item(place), sizes[place].tolist()
        strip.add(item, size[1 - axis], values.item(item), limits.item(item))
        sheet.add(len(strip.lots), size[axis], strip.value, limits.item(item))
    counts = Counter[int]()
    for lots, strips in sheet.best(len(sheet.lots)):
        for item, copies in strip.best(lots):
            counts[item] += strips * copies
    return sheet.value, counts
