"""Which coil can give which strip, how much a strip counts for, and what it all costs."""

import math
import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from ckp.base.fields import to_micro
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant

# Quantities are doubles. One that misses an end of its window by this share still meets it.
SLACK = 1e-7


@lru_cache(maxsize=4096)
def grade_key(grade: str | None) -> str:
    """What is left of a grade without case and punctuation: sae1008 is SAE 1008."""
    return re.sub(r"[\s_.\-\u2010-\u2015]", "", unicodedata.normalize("NFKC", grade or "")).lower()


def passes(coil: Coil, order: Order, plant: Plant) -> int | None:
    """The rolling passes from coil to strip: 0 for a free strip, None if it cannot be made."""
    if grade_key(coil.grade) != grade_key(order.grade):
        return None
    count = passes_between(coil.thickness, order.thickness, plant)
    if count is None:
        return None
    width = to_micro(order.width)
    if count == 0:
        return 0 if width <= usable_width(coil, plant) else None
    room = min(usable_width(coil, plant), to_micro(plant.mill_max))
    return count if intermediate_width(width, plant) <= room else None


@lru_cache(maxsize=4096)
def passes_between(start: float | None, end: float | None, plant: Plant) -> int | None:
    """The fewest passes from one thickness to another, or None if that is out of reach."""
    if start is None or end is None:
        return 0
    left = Fraction(to_micro(end), to_micro(start))
    if not 1 - _share(plant.total_reduction) <= left <= 1:
        return None
    count, reached = 0, Fraction(1)
    while reached > left:
        count, reached = count + 1, reached * (1 - _share(plant.pass_reduction))
    return count


def usable_width(coil: Coil, plant: Plant) -> int:
    """The width between the trimmed edges, in millionths of a millimetre."""
    return to_micro(coil.width) - 2 * to_micro(plant.edge_trim)


def intermediate_width(strips_width: int, plant: Plant) -> int:
    """The width, loss and padding included, that holds strips so wide. Both are in millionths."""
    return max(strips_width + to_micro(plant.intermediate_loss), to_micro(plant.mill_min))


def most_strips(coil: Coil, order: Order, plant: Plant) -> int:
    """The most strips of one order that one coil can give."""
    count = passes(coil, order, plant)
    if count is None:
        return 0
    room, width = usable_width(coil, plant), to_micro(order.width)
    pieces = plant.max_pieces or room
    if count == 0:
        return min(room // width, pieces)
    loss, narrowest = to_micro(plant.intermediate_loss), intermediate_width(width, plant)
    full = min((to_micro(plant.mill_max) - loss) // width, plant.max_strips or room)
    # Every intermediate coil starts at its narrowest. One more strip then costs less than a
    # whole width, if the coil is padded, and each later one a whole width.
    first = min((narrowest - loss) // width, full)
    step = (first + 1) * width + loss - narrowest
    best = 0
    for coils in range(1, min(room // narrowest, pieces) + 1):
        spare = room - coils * narrowest
        grown = min(coils, spare // step) if first < full else 0
        later = min((spare - grown * step) // width, grown * (full - first - 1))
        best = max(best, coils * first + grown + later)
    return best


def band_kg(coil: Coil, width: float) -> float:
    """The weight of a band of that width over the coil's whole length."""
    return coil.kg * width / coil.width


def strip_yield(coil: Coil, order: Order) -> float:
    """What one strip of the coil's whole length counts for, in the order's own unit."""
    return band_kg(coil, order.width) if order.strips is None else 1.0


def window(order: Order) -> tuple[float, float]:
    """The least and the most to make, in the order's own unit."""
    ordered = Fraction(str(order.kg or order.strips))
    least, most = ordered * (1 - _share(order.under)), ordered * (1 + _share(order.over))
    if order.strips is None:
        return float(order.min_kg or least), float(order.max_kg or most)
    return math.ceil(least), math.floor(most)


def is_met(order: Order, made: float) -> bool:
    least, most = window(order)
    return least * (1 - SLACK) <= made <= most * (1 + SLACK)


def _share(per_cent: float) -> Fraction:
    return Fraction(str(per_cent)) / 100
