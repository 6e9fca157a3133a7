"""A length as a flag, a setting or a cutting list gives it: a number, and perhaps a unit."""

import contextlib
import math
from decimal import ROUND_HALF_EVEN, Context, Decimal
from typing import NamedTuple

from ckp.formats.tables.values import numerals
from ckp.formats.tables.values.units import LENGTHS, unit_of

_MILLIONTH = Decimal("0.000001")
_DIGITS = Context(prec=400)


class Length(NamedTuple):
    number: float
    unit: str = ""

    def to(self, unit: str, *, bare: str = "", rounding: str = ROUND_HALF_EVEN) -> float:
        """Convert to a unit, to six decimals. With no unit of its own, it is in `bare`."""
        own = self.unit or bare or unit
        if own == unit or not math.isfinite(self.number):
            return self.number
        millimetres = _DIGITS.multiply(Decimal(repr(self.number)), LENGTHS[own].size)
        value = _DIGITS.divide(millimetres, LENGTHS[unit].size).quantize(
            _MILLIONTH, rounding, _DIGITS
        )
        return int(value) if value == int(value) else float(value)


class Size(tuple[Length, ...]):
    """A length and a width."""


class Cuboid(Size):
    """A length, a width and a height."""


class Sizes(tuple[Size, ...]):
    """Several sizes, of which any one will do."""


def parse_length(text: str) -> Length | None:
    """Parse such as 96, 1/8, 2.4 m or 8' 6". Return None for anything else."""
    with contextlib.suppress(ValueError):
        return Length(float(text))
    numeral = numerals.parse(text)
    if numeral is None or not (numeral.unit or numeral.fraction):
        return None
    word = unit_of(numeral.unit)
    if (numeral.unit and word not in LENGTHS) or ("," in text and numeral.ambiguous):
        return None
    number = float(next(iter(numeral.readings.values())))
    return Length(number, LENGTHS[word].name if word else "")
