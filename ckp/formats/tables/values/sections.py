"""Sections as people write them: a strip's 1.5 x 200, a board's 2x4, a beam's IPE 200."""

import re
from collections.abc import Container
from functools import lru_cache

from ckp.formats.tables.values import numerals
from ckp.formats.tables.values.units import GAUGES, LENGTHS, THICKNESSES, unit_of

_TIMES = r"\s*[x×*\u0445]\s*"
_NUMBER = r"[0-9]{1,6}(?:[.,/][0-9]{1,6})?"
_SECTION = re.compile(
    rf"(?<![0-9]){_NUMBER}(?: ?(?:mm|\"))?(?:{_TIMES}{_NUMBER}(?: ?(?:mm|\"))?){{1,4}}"
    rf"|(?:\b(?:ipe|ipn|he ?[abm]|upn|upe|unp|dn)|[ø⌀φ]) ?{_NUMBER}",
    re.IGNORECASE,
)
# A strip is at least so many times as wide as it is thick.
_LEAST_RATIO = 5


@lru_cache(maxsize=4096)
def parts(text: str) -> tuple[str, str] | None:
    """Return a strip's thickness and width, given in either order. A last "x C" is for coil."""
    both = re.split(_TIMES, text[:100], flags=re.IGNORECASE)
    if len(both) == 3 and both[2].casefold() in ("c", "coil"):
        del both[2]
    numbers = [number for part in both if (number := numerals.parse(part))]
    units = [unit_of(number.unit) for number in numbers]
    if len(both) != 2 or len(numbers) != 2 or any(u and u not in THICKNESSES for u in units):
        return None
    if units[1] in LENGTHS and not units[0]:
        both[0], units[0] = f"{both[0]} {numbers[1].unit}", units[1]
    if units[0] in GAUGES or units[1] in GAUGES:
        return (both[0], both[1]) if units[0] in GAUGES else (both[1], both[0])
    factors = [THICKNESSES[unit].size if all(units) else 1 for unit in units]
    # A thickness of 1.250 has decimals, and a width of 1.250 has thousands.
    for thin, wide in sorted(((0, 1), (1, 0)), key=lambda o: min(numbers[o[0]].readings.values())):
        least, most = min(numbers[thin].readings.values()), max(numbers[wide].readings.values())
        if most * factors[wide] >= _LEAST_RATIO * least * factors[thin]:
            return both[thin], both[wide]
    return None


@lru_cache(maxsize=4096)
def three_sides(text: str) -> list[str] | None:
    """Return the sides of a box. A unit after the last holds for those that have none."""
    sides = re.split(_TIMES, text[:100], flags=re.IGNORECASE)
    numbers = [number for side in sides if (number := numerals.parse(side))]
    if len(sides) != 3 or len(numbers) != 3:
        return None
    pairs = zip(sides, numbers, strict=True)
    return [side if own.unit else f"{side} {numbers[2].unit}".strip() for side, own in pairs]


def bare(size: str) -> str:
    """Return a size without its spaces and its unit, and with a decimal point."""
    return re.sub(r'\s|mm|"', "", size.casefold()).replace(",", ".")


def section_in(text: str, *sides: Container[str]) -> str:
    """Return the section in a description, in one spelling and without a piece's `bare` sides."""
    found = _SECTION.search(text[:200])
    if found is None:
        return ""
    sizes = re.split(_TIMES, bare(found[0]))
    for side in sides:
        if own := [size for size in sizes if size in side]:
            sizes.remove(max(own, key=len))
    return "x".join(sizes)
