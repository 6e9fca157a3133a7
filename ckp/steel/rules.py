"""Which coil can give which strip, and how much of an order is enough."""

import math
import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ckp.base.fields import to_micro
from ckp.base.grid import Ints
from ckp.base.limits import MAX_PIECES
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


def intermediate_width(strips_width: int, plant: Plant) -> int:
    """The width, loss and padding included, that holds strips so wide. Both are in millionths."""
    return max(strips_width + to_micro(plant.intermediate_loss), to_micro(plant.mill_min))


def most_rolled_strips(rooms: Ints, width: int, plant: Plant) -> Ints:
    """The most rolled strips of one width that coils with so much room can give."""
    loss, narrowest = to_micro(plant.intermediate_loss), intermediate_width(width, plant)
    full = min((to_micro(plant.mill_max) - loss) // width, plant.max_strips or MAX_PIECES)
    if full < 1:
        return np.zeros_like(rooms)
    # Every intermediate coil starts at its narrowest. One more strip then costs less than a
    # whole width, if the coil is padded, and each later one a whole width.
    first = min((narrowest - loss) // width, full)
    step = (first + 1) * width + loss - narrowest
    best = np.zeros_like(rooms)
    for coils in range(
        1, min(rooms.max(initial=0) // narrowest, plant.max_pieces or MAX_PIECES) + 1
    ):
        spare = rooms - coils * narrowest
        grown = np.minimum(coils, spare // step) * (first < full)
        later = np.minimum((spare - grown * step) // width, grown * (full - first - 1))
        best = np.maximum(best, (coils * first + grown + later) * (spare >= 0))
    return best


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
