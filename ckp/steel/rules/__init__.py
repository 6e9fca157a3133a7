"""Which coil can give which strip, and how much of an order is enough."""

import datetime
import math
import operator
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ckp.base.fields import from_micro, to_micro
from ckp.base.grid import FREE, NO_LIMIT, Grid, Ints
from ckp.mip.model import Tolerances
from ckp.steel.input.model import Order
from ckp.steel.input.plant import ORDERED, Plant, trim_share

# Quantities are doubles. One that misses an end of its window by this share still meets it.
SLACK = 1e-7
# A length of coil that is only rounding.
NEGLIGIBLE = SLACK / 100
# A bound within this share of a plan's cost proves it. The bound allows for SLACK, and the plan
# need not have used it.
PROVEN = 4 * SLACK
# Rows are scaled to about 1, so HiGHS's quantities are well within SLACK of their windows. With a
# smaller tolerance for counts, it meets numerical trouble.
TOLERANCES = Tolerances(primal=1e-9, whole=1e-8)
# The least of a coil that a pattern runs over, unless the plant has a least run of its own.
LEAST_LENGTH = 1 / 20
# A kg that is missing of the ordered weight counts for so many times what it would cost to make.
MISSING = 5


@lru_cache(maxsize=4096)
def grade_key(grade: str | None) -> str:
    """What is left of a grade without case and punctuation: sae1008 is SAE 1008."""
    return re.sub(r"[\s_.\-\u2010-\u2015]", "", unicodedata.normalize("NFKC", grade or "")).lower()


@lru_cache(maxsize=16)
def kept_by_all_passes(plant: Plant) -> Fraction:
    """The least share of a coil's thickness that rolling can leave."""
    return 1 - _share(plant.total_reduction) * plant.mill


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

    There are n - 1 cuts between n neighbours. So every strip and intermediate coil is taken to be
    one `kerf` wider than it is, and so is the room that holds them.

    The searches and the bounds ask these methods, and restate no rule. The annealer has them
    compiled in kernels/slitting/rules.pxd, and the checker states them anew on purpose.
    """

    narrowest: int  # intermediate coil
    widest: int
    loss: int
    max_strips: int
    max_pieces: int
    kerf: int

    @classmethod
    def of(cls, plant: Plant) -> "CutRules":
        kerf, loss = to_micro(plant.kerf), to_micro(plant.intermediate_loss)
        narrowest, widest = (to_micro(end) + kerf for end in (plant.mill_min, plant.mill_max))
        knives = plant.max_strips or NO_LIMIT, plant.max_pieces or NO_LIMIT
        return cls(narrowest, widest, loss, *knives, kerf)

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
        step = max((first + 1) * width + self.loss - narrowest, 1)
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


class Window(NamedTuple):
    """What to make of an order, in its own unit. A filler aims at its most, and has no least."""

    least: float
    aim: float
    most: float

    def after(self, made: float, slack: float) -> "Window":
        """What is left to make, if the whole may miss its ends by this share."""
        ends = zip(self, (1 - slack, 1 - slack, 1 + slack), strict=True)
        return Window(*(0 if made >= end * (1 - SLACK) else end * by - made for end, by in ends))


def window(order: Order, plant: Plant) -> Window:
    under, over = _factors(order.under, order.over)
    ordered = order.strips or order.kg or 0
    if order.optional:
        return Window(0, ordered, ordered)
    least: float
    most: float
    if order.strips is not None:
        least, most = math.ceil(order.strips * under), math.floor(order.strips * over)
    else:
        least = order.min_kg or ordered * under.numerator / under.denominator
        most = order.max_kg or ordered * over.numerator / over.denominator
    return Window(least, ordered if plant.aim == ORDERED else least, most)


@lru_cache(maxsize=4096)
def _factors(under: float, over: float) -> tuple[Fraction, Fraction]:
    return 1 - _share(under), 1 + _share(over)


def own_or_plants(order: Order, plant: Plant, setting: str) -> float:
    own: float | None = getattr(order, setting)
    return float(getattr(plant, setting)) if own is None else own


def rank(order: Order) -> tuple[bool, float, int]:
    """The lower comes first: firm orders before fillers, then by priority, then by due date."""
    priority = math.inf if order.priority is None else order.priority
    return order.optional, priority, (order.due or datetime.date.max).toordinal()


def most_trim(plant: Plant, widths: Ints) -> Ints:
    """The most leftover width that coils of these widths may scrap."""
    if not isinstance(plant.max_trim, str):
        most = NO_LIMIT if plant.max_trim is None else to_micro(plant.max_trim)
        return np.full_like(widths, most)
    share = trim_share(plant.max_trim)
    return widths * share.numerator // share.denominator


def kept_width(leftover: float, plant: Plant) -> float:
    """What goes back to stock of a pattern's leftover, after the cut that parts it, or 0."""
    if plant.min_leftover is None:
        return 0
    kept = to_micro(leftover) - to_micro(plant.kerf)
    return from_micro(kept) if kept >= to_micro(plant.min_leftover) else 0


@lru_cache(maxsize=4096)
def _share(per_cent: float) -> Fraction:
    return Fraction(str(per_cent)) / 100
