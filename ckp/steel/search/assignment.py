"""Giving each run its rows of the stock list, the oldest first."""

import numpy as np

from ckp.base.grid import Floats
from ckp.steel.local_search.annealing import Evaluated
from ckp.steel.part import PlantPart
from ckp.steel.rules import SLACK
from ckp.steel.runs import CoilCut, Runs
from ckp.steel.working_solution import lots_of

# Coils of one thickness, width and price are alike if their weights differ by this share at most.
LIKE_WEIGHT = 0.02
OLDER_COILS_TRIED = 8
# Looking for a lot's older coils is a step, and so is trying one. A plan gets a step for each of
# its lots, and at least so many.
LEAST_STEPS = 2000
# A length of coil that is only rounding.
NEGLIGIBLE = SLACK / 100


def assigned(part: PlantPart, plan: Evaluated, high: Floats) -> tuple[Runs, Floats]:
    """The runs, by the places of orders and coils in the user's lists, and what they make."""
    stock = part.stock
    left = stock.counts[part.rows].tolist()
    next_row, ends = part.row_starts[:-1].tolist(), part.row_starts[1:].tolist()
    lots: dict[tuple[CoilCut, int], float] = {}
    for cut, kind, length in lots_of(part, plan.solution):
        while length > 0:
            row = next_row[kind]
            last = row + 1 == ends[kind]
            taken = length if last or length <= left[row] + NEGLIGIBLE else left[row]
            lots[cut, row] = lots.get((cut, row), 0) + taken
            left[row], length = left[row] - taken, length - taken
            next_row[kind] += left[row] <= NEGLIGIBLE and not last
    days, made = stock.days[part.rows], plan.made.copy()
    if days.min() < days.max():
        _OlderCoils(part, made, high, np.array(left, dtype=np.float64)).take_older(lots)
    runs: Runs = {}
    places = stock.places[part.rows].tolist()
    for (cut, row), length in lots.items():
        if length > 0:
            runs.setdefault(cut, {})[places[row]] = length
    return {cut.renumbered(part.places): coils for cut, coils in runs.items()}, made


class _OlderCoils:
    """Swaps coils for older ones of a like weight, where no order is the worse for it.

    `made` is kept up to date.
    """

    def __init__(self, part: PlantPart, made: Floats, high: Floats, left: Floats) -> None:
        stock, rows = part.stock, part.rows
        self._part, self._left, self._made = part, left, made
        self._least, self._most = np.minimum(part.low, made), np.maximum(high, made)
        self._kg, self._days, self._prices = (
            stock.kg[rows],
            stock.days[rows],
            stock.prices[rows],
        )
        self._kg_per_mm = np.repeat(part.kg_per_mm, np.diff(part.row_starts))
        sizes = np.array([stock.thicknesses[rows], stock.widths[rows]])
        self._families = np.cumsum(np.append(False, np.diff(sizes).any(axis=0)))

    def take_older(self, lots: dict[tuple[CoilCut, int], float]) -> None:
        steps = max(len(lots), LEAST_STEPS)
        for (cut, row), length in sorted(lots.items(), key=lambda lot: -self._days[lot[0][1]]):
            if (steps := steps - 1) < 0:
                return
            for older in self._older(row):
                steps -= 1
                given, taken = self._swap(cut, row, older, length)
                lots[cut, row] -= given
                lots[cut, older] = lots.get((cut, older), 0) + taken
                if (length := length - given) <= 0:
                    break

    def _older(self, row: int) -> list[int]:
        """The oldest like rows that have coils left. Within a family, rows rise in weight."""
        first, end = self._families.searchsorted([self._families[row], self._families[row] + 1])
        limits = self._kg[row] * np.array([1 - LIKE_WEIGHT, 1 + LIKE_WEIGHT])
        like = np.arange(*(first + self._kg[first:end].searchsorted(limits)))
        older = (self._days[like] < self._days[row]) & (self._left[like] > NEGLIGIBLE)
        like = like[older & (self._prices[like] == self._prices[row])]
        oldest: list[int] = like[np.argsort(self._days[like], kind="stable")].tolist()
        return oldest[:OLDER_COILS_TRIED]

    def _swap(self, cut: CoilCut, row: int, older: int, length: float) -> tuple[float, float]:
        """The lengths given back and taken, which are 0 if the orders do not allow the swap."""
        part, counts = self._part, cut.strip_counts()
        orders, strips = np.fromiter(counts, np.int64), np.fromiter(counts.values(), np.float64)
        ratio = self._kg[row] / self._kg[older] if part.partial else 1
        given = min(length, self._left[older] / ratio)
        made = self._made[orders] + strips * given * (
            ratio * part.strip_kg(orders, self._kg_per_mm[older])
            - part.strip_kg(orders, self._kg_per_mm[row])
        )
        low, high = self._least[orders] * (1 - NEGLIGIBLE), self._most[orders] * (1 + NEGLIGIBLE)
        if not ((low <= made) & (made <= high)).all():
            return 0, 0
        self._made[orders] = made
        self._left[row] += given
        self._left[older] -= given * ratio
        return float(given), float(given * ratio)
