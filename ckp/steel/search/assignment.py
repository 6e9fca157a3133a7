"""The assignment of a plan's runs to rows of the stock list, the oldest first."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ckp.base.grid import Floats
from ckp.steel.input.runs import CoilCut, Runs
from ckp.steel.local_search.annealing import EvaluatedPlan
from ckp.steel.part.cut_summary import CutSummary, suits, summary_of
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.part.working_solution import lots_of
from ckp.steel.rules.tolerances import NEGLIGIBLE
from ckp.steel.search.resumption import RowLot

# Coils of one thickness, width and price are alike if their weights differ by this share at most.
LIKE_WEIGHT = 0.02
OLDER_COILS_TRIED = 8
# Looking for a lot's older coils is a step, and so is trying one. A plan gets a step for each of
# its lots, and at least so many.
LEAST_STEPS = 2000

Lengths = defaultdict[tuple[CoilCut, int], float]


def assigned(
    part: PlantPart, plan: EvaluatedPlan, high: Floats, earlier: Sequence[RowLot] = ()
) -> tuple[Runs, Floats]:
    """Return the runs, by the places of their orders and coils, and what they make.

    Where the plan still has one of the `earlier` lots, that stays on its row.
    """
    left, kinds = part.rows.counts.tolist(), part.rows.kinds.tolist()
    lengths: Lengths = defaultdict(float)  # by kind
    lots: Lengths = defaultdict(float)  # by row
    runs: Runs = {}
    places = part.rows.places
    for cut, kind, length in lots_of(part, plan.solution):
        if part.kinds.single[kind] and summary_of(part, cut).least_weight:
            # Each such piece must keep its own weight, so equal ones are not joined.
            runs.setdefault(cut, []).append((places[row := part.rows.starts[kind]], length))
            left[row] -= length
        else:
            lengths[cut, kind] += length
    for cut, row, length in earlier:
        if length := min(length, lengths.get((cut, kinds[row]), 0)):
            lengths[cut, kinds[row]] -= length
            lots[cut, row], left[row] = lots[cut, row] + length, left[row] - length
    kept, next_row, ends = set(lots), part.rows.starts[:-1].tolist(), part.rows.starts[1:].tolist()
    for (cut, kind), length in lengths.items():
        while length > 0:
            row = next_row[kind]
            last = row + 1 == ends[kind]
            taken = length if last or length <= left[row] + NEGLIGIBLE else max(left[row], 0)
            lots[cut, row] += taken
            left[row], length = left[row] - taken, length - taken
            next_row[kind] += left[row] <= NEGLIGIBLE and not last
    days, made = part.stock.days[part.rows.indices], plan.made.copy()
    if days.min() < days.max():
        _OlderCoils(part, plan, made, high, np.array(left)).take_older(lots, kept)
    for (cut, row), length in lots.items():
        if length > NEGLIGIBLE * bool(earlier):
            runs.setdefault(cut, []).append((places[row], length))
    return {cut.renumbered(part.orders.places): coils for cut, coils in runs.items()}, made


class _OlderCoils:
    """Swaps coils for older ones of a like weight, where no order and no rule is the worse for it.

    `made` is kept up to date.
    """

    def __init__(
        self, part: PlantPart, plan: EvaluatedPlan, made: Floats, high: Floats, left: Floats
    ) -> None:
        stock, rows = part.stock, part.rows.indices
        self._part, self._left, self._made = part, left, made
        self._least, self._most = np.minimum(part.windows.target, made), np.maximum(high, made)
        self._annealing_left = part.most_annealed - plan.annealed
        self._kg, self._days, self._prices = stock.kg[rows], stock.days[rows], stock.prices[rows]
        self._kg_per_mm = part.kinds.kg_per_mm[part.rows.kinds]
        sizes = np.array([stock.steels[rows], stock.widths[rows]])
        self._families = np.cumsum(np.append(False, np.diff(sizes).any(axis=0)))

    def take_older(self, lots: Lengths, kept: set[tuple[CoilCut, int]]) -> None:
        steps, kinds = max(len(lots), LEAST_STEPS), self._part.rows.kinds.tolist()
        on_kind: Lengths = defaultdict(float)
        for (cut, row), length in lots.items():
            on_kind[cut, kinds[row]] += length
        for (cut, row), length in sorted(lots.items(), key=lambda lot: -self._days[lot[0][1]]):
            if (steps := steps - 1) < 0:
                return
            rows = self._older(row) if length and (cut, row) not in kept else []
            for older in rows:
                steps, summary = steps - 1, summary_of(self._part, cut)
                given, taken = self._swap(summary, row, older, length, on_kind[cut, kinds[row]])
                on_kind[cut, kinds[row]] -= given
                on_kind[cut, kinds[older]] += taken
                lots[cut, row] -= given
                lots[cut, older] += taken
                if (length := length - given) <= 0:
                    break

    def _older(self, row: int) -> list[int]:
        """Return the oldest like rows with coils left. Within a family, rows rise in weight."""
        first, end = self._families.searchsorted([self._families[row], self._families[row] + 1])
        limits = self._kg[row] * np.array([1 - LIKE_WEIGHT, 1 + LIKE_WEIGHT])
        like = np.arange(*(first + self._kg[first:end].searchsorted(limits)))
        older = (self._days[like] < self._days[row]) & (self._left[like] > NEGLIGIBLE)
        like = like[older & (self._prices[like] == self._prices[row])]
        oldest: list[int] = like[np.argsort(self._days[like], kind="stable")].tolist()
        return oldest[:OLDER_COILS_TRIED]

    def _swap(
        self, summary: CutSummary, row: int, older: int, length: float, on_kind: float
    ) -> tuple[float, float]:
        """Move a lot to an older row, and return the lengths given back and taken, or zeros.

        `on_kind` is the length of all the cut's lots on this row's kind.
        """
        part, orders, strips = self._part, summary.orders, summary.strips
        ratio = self._kg[row] / self._kg[older] if part.partial else 1
        given = min(length, self._left[older] / ratio)
        heavier = given * (ratio * self._kg_per_mm[older] - self._kg_per_mm[row])
        if not self._keeps_rules(summary, older, heavier, given * ratio, on_kind - given):
            return 0, 0
        made = self._made[orders] + strips * given * (
            ratio * part.strip_kg(orders, self._kg_per_mm[older])
            - part.strip_kg(orders, self._kg_per_mm[row])
        )
        low, high = self._least[orders] * (1 - NEGLIGIBLE), self._most[orders] * (1 + NEGLIGIBLE)
        if not ((low <= made) & (made <= high)).all():
            return 0, 0
        self._made[orders] = made
        self._annealing_left -= heavier * summary.rolled_mm
        self._left[row] += given
        self._left[older] -= given * ratio
        return float(given), float(given * ratio)

    def _keeps_rules(
        self, summary: CutSummary, older: int, heavier: float, taken: float, stays: float
    ) -> bool:
        """Return whether a swap that adds `heavier` kg for each mm keeps the shop's rules."""
        part = self._part
        if part.partial:
            short = taken < part.least_length or NEGLIGIBLE < stays < part.least_length
            if short or summary.least_weight:
                return False
        elif heavier * summary.rolled_mm > max(0, self._annealing_left) or (
            heavier < 0 and part.plant.min_run_kg
        ):
            return False
        return suits(part, summary, part.rows.kinds[older])
