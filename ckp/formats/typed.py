"""Numbers and lengths that are typed into a field. An error names the field by its `label`."""

import re
from decimal import Decimal

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_PIECES, MAX_VALUE
from ckp.formats.tables.values import numerals
from ckp.formats.tables.values.lengths import Cuboid, Length, Size, Sizes, parse_length
from ckp.formats.tables.values.units import LENGTHS, NO_UNITS, Units, unit_names, unit_of


def number(text: str, label: str, units: Units = NO_UNITS, bare: str = "") -> float:
    """Parse a number with either decimal mark. With no unit it is in `bare`, if that is given."""
    numeral = numerals.parse(text)
    unit = unit_of(numeral.unit) if numeral and numeral.unit else bare
    if numeral is None or ((numeral.unit or bare) and unit not in units):
        cause = f"{shown(text)} is not a number" if text else "a number is missing"
        raise InputError(
            f"{label}: {cause}" + f", in {unit_names(units)}" * bool(units and numeral)
        )
    if max(map(abs, numeral.readings.values())) > MAX_VALUE:
        raise InputError(f"{label}: the size of {shown(text)} must be at most {MAX_VALUE:g}")
    if numeral.ambiguous:
        either = " or ".join(written(_plain(each)) for each in numeral.readings.values())
        raise InputError(f"{label}: {shown(text)} can be read in two ways. Write {either}")
    return _plain(next(iter(numeral.readings.values())) * (units[unit].size if unit else 1))


def length(text: str, label: str, bare: str = "") -> Length:
    """Parse a length in its own unit, or else in `bare`. A bare fraction is never in mm."""
    numeral = numerals.parse(text)
    if numeral and numeral.fraction and not numeral.unit and bare == "mm":
        raise InputError(f"{label}: a fraction needs its unit, as in {text} in")
    given = parse_length(text) if numeral and numeral.unit else None
    if given is None or given.unit == "mm":
        return Length(number(text, label, LENGTHS if given else NO_UNITS), "mm" if given else bare)
    return given


def size(text: str, label: str, kind: type[Size] = Size) -> Size:
    """Parse sides, as in 2440x1220. A unit after the last holds for those that have none."""
    count, wanted = (3, "1360x245x270") if kind is Cuboid else (2, "2440x1220")
    if len(texts := re.split("[xX×*]", text)) != count:
        sides = "three" if kind is Cuboid else "two"
        raise InputError(f"{label}: {shown(text)} is not {sides} sides, such as {wanted}")
    own = [length(each.strip(), label) for each in texts]
    return kind(each._replace(unit=each.unit or own[-1].unit) for each in own)


def sizes(text: str, label: str) -> Sizes:
    return Sizes(size(each, label) for each in re.split(";|,(?=[^,;xX×*]*[xX×*])", text))


def setup_numbers(text: str) -> list[int]:
    """Parse a list of set-ups, such as 1-3,7."""
    numbers: list[int] = []
    for part in text.split(","):
        ends = re.fullmatch(r" *([0-9]{1,6}) *(?:[-–] *([0-9]{1,6}) *)?", part)
        if (
            ends is None
            or not 1 <= int(ends[1]) <= int(ends[2] or ends[1])
            or len(numbers) > MAX_PIECES
        ):
            raise InputError(f"{shown(text)} is no list of set-ups, such as 1-3,7")
        numbers += range(int(ends[1]), int(ends[2] or ends[1]) + 1)
    return numbers


def _plain(value: Decimal) -> float:
    return int(value) if value == int(value) else float(value)


def written(value: float) -> str:
    """Write a number so that `number` reads the same value."""
    text = f"{Decimal(repr(value)).normalize():f}"
    numeral = numerals.parse(text)
    return text + "0" * bool(numeral and numeral.ambiguous)
