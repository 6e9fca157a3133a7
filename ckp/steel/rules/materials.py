"""Which grades are the same, and how far the mill can roll a thickness down."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from ckp.steel.input.plant import Plant


@lru_cache(maxsize=4096)
def grade_key(grade: str | None) -> str:
    """Return a grade without case and punctuation, so that sae1008 equals SAE 1008."""
    return re.sub(r"[\s_.\-\u2010-\u2015]", "", unicodedata.normalize("NFKC", grade or "")).lower()


@lru_cache(maxsize=16)
def kept_by_all_passes(plant: Plant) -> Fraction:
    """Return the least share of a coil's thickness that rolling can leave."""
    return 1 - from_per_cent(plant.total_reduction) * plant.mill


@lru_cache(maxsize=16)
def kept_by_pass(plant: Plant) -> tuple[Fraction, ...]:
    """Return the least share that 0, 1, 2, ... passes leave, for as many as can be of use."""
    shares = [Fraction(1)]
    while shares[-1] > kept_by_all_passes(plant):
        shares.append(shares[-1] * (1 - from_per_cent(plant.pass_reduction)))
    return tuple(shares)


def fewest_passes(start: int, end: int, plant: Plant) -> int:
    """Return the passes from one thickness to another within its reach, both in millionths."""
    return sum(start * kept.numerator > end * kept.denominator for kept in kept_by_pass(plant))


@lru_cache(maxsize=4096)
def from_per_cent(per_cent: float) -> Fraction:
    return Fraction(str(per_cent)) / 100
