"""Which coil can give which strip, and how much of an order is enough."""

import math
import operator
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ckp.base.fields import to_micro
from ckp.base.grid import FREE, NO_LIMIT, Grid, Ints
from ckp.mip.model import Tolerances
from ckp.steel.model import Order
from ckp.steel.plant import Plant

# Quantities are doubles. One that misses an end of its window by this share still meets it.
SLACK = 1e-7
# A bound within this share of a plan's cost proves it. The bound allows for SLACK, and the plan
# need not have used it.
PROVEN = 4 * SLACK
# Rows are scaled to about 1, so HiGHS's quantities are well within SLACK of their windows. With a
# smaller tolerance for counts, it meets numerical trouble.
TOLERANCES = Tolerances(primal=1e-9, whole=1e-8)


@lru_cache(maxsize=4096)
def grade_key(grade: str | None) -> str:
    """What is left of a grade without case and punctuation: sae1008 is SAE 1008."""
    return re.sub(r"[\s_.\-\u2010-\u2015]", "", unicodedata.normalize("NFKC", grade or "")).lower()


@lru_cache(maxsize=16)
def kept_by_all_passes(plant: Plant) -> Fraction:
    """The least share of a coil's thickness that rolling can leave."""
    return 1 - _share(plant.total_reduction)


@lru_cache(maxsize=16)
def kept_by_pass(plant: Plant) -> tuple[Fraction, ...]:
    """The least share that 0, 1, 2, ... passes leave, for as many as can be of use."""
    shares = [Fraction(1)]
    while shares[-1] > kept_by_all_passes(plant):
        shares.append(shares[-1] * (1 - _share(plant.pass_reduction)))
    return tuple(shares)


def passes(start: int, end: int, plant: Plant) -> int:
    """The fewest passes from one thickness to another within its reach. Both are in millionths."""
    return sum(start * kept.numerator > end * kept.denominator for kept in kept_by_pass(plant))


class CutRules(NamedTuple):
    """What the slitter and the mill allow in one pattern. Widths are in millionths.

    The searches and the bounds ask these methods, and restate no rule. The annealer has them
    compiled in kernels/slitting/rules.pxd, and the checker states them anew on purpose.
    """

    narrowest: int  # intermediate coil
    widest: int
    loss: int
    max_strips: int
    max_pieces: int

    @classmethod
    def of(cls, plant: Plant) -> "CutRules":
        widths = map(to_micro, (plant.mill_min, plant.mill_max, plant.intermediate_loss))
        return cls._make([*widths, plant.max_strips or NO_LIMIT, plant.max_pieces or NO_LIMIT])

    def intermediate_width(self, content: int) -> int:
        """The width, loss and padding included, that holds strips so wide in all."""
        return max(content + self.loss, self.narrowest)

    def most_content(self, rooms: Ints | int = NO_LIMIT) -> Ints:
        """The most width of strips in an intermediate coil within each room, or 0 for none."""
        inside = np.minimum(rooms, self.widest) - self.loss
        return np.where(np.greater_equal(rooms, self.narrowest), inside, 0)

    def strips_in_intermediate(self, widths: Ints | int) -> Ints:
        """The most strips in one intermediate coil, if none is narrower than this."""
        strips: Ints = np.minimum(self.most_content() // widths, self.max_strips)
        return strips

    def fewest_intermediates(self, widths: Sequence[int], counts: Sequence[int]) -> int:
        """A bound on those that hold so many strips of each width. Every width must fit."""
        content, inside = sum(map(operator.mul, widths, counts)), int(self.most_content())
        most = int(self.strips_in_intermediate(min(widths)))
        return max(-(-content // inside), -(-sum(counts) // most))

    def most_free_strips(self, rooms: Ints, width: int) -> Ints:
        """The most strips of one width that the first cut gives from each room."""
        return np.minimum(rooms // width, self.max_pieces)

    def most_rolled_strips(self, rooms: Ints, width: int) -> Ints:
        """The same for strips that are rolled."""
        narrowest, full = self.intermediate_width(width), int(self.strips_in_intermediate(width))
        best = np.zeros_like(rooms)
        if full < 1:
            return best
        # Every intermediate coil starts at its narrowest. One more strip then costs less than a
        # whole width, if the coil is padded, and each later one a whole width.
        first = min((narrowest - self.loss) // width, full)
        step = (first + 1) * width + self.loss - narrowest
        for coils in range(1, min(rooms.max(initial=0) // narrowest, self.max_pieces) + 1):
            spare = rooms - coils * narrowest
            grown = np.minimum(coils, spare // step) * (first < full)
            later = np.minimum((spare - grown * step) // width, grown * (full - first - 1))
            best = np.maximum(best, (coils * first + grown + later) * (spare >= 0))
        return best

    def knapsack(self, room: int, widths: Ints, groups: Ints) -> Grid:
        """A coil as a knapsack without values. Each strip has the number of its group, or FREE."""
        count = int(groups.max(initial=FREE)) + 1
        added = [self.loss, self.narrowest] if count else []
        step = int(np.gcd.reduce([*widths.tolist(), *added]))
        items = np.column_stack([widths // step, np.full(len(widths), NO_LIMIT), groups])
        group = [*(w // step for w in (*added, min(self.widest, room))), 1, self.max_strips]
        return Grid(
            room // step,
            self.max_pieces,
            items.astype(np.int64),
            np.array([group] * count, dtype=np.int64).reshape(-1, 5),
            np.zeros(len(widths)),
            np.zeros(count),
        )


def window(order: Order) -> tuple[float, float]:
    """The least and the most to make, in the order's own unit."""
    under, over = 1 - _share(order.under), 1 + _share(order.over)
    if order.strips is not None:
        return math.ceil(order.strips * under), math.floor(order.strips * over)
    kg = order.kg or 0
    least = order.min_kg or kg * under.numerator / under.denominator
    return least, order.max_kg or kg * over.numerator / over.denominator


@lru_cache(maxsize=4096)
def _share(per_cent: float) -> Fraction:
    return Fraction(str(per_cent)) / 100
