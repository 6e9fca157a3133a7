"""Numbers and lengths that are typed into a field. An error names the field by its `label`."""

from decimal import Decimal

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.tables.values import numerals
from ckp.formats.tables.values.lengths import Length, parse_length


def number(text: str, label: str) -> float:
    """With a decimal point or a decimal comma."""
    numeral = numerals.parse(text)
    if numeral is None or numeral.unit:
        cause = f"{shown(text)} is not a number" if text else "a number is missing"
        raise InputError(f"{label}: {cause}")
    values = [int(each) if each == int(each) else float(each) for each in numeral.readings.values()]
    if numeral.ambiguous:
        either = " or ".join(map(written, values))
        raise InputError(f"{label}: {shown(text)} can be read in two ways. Write {either}")
    return values[0]


def length(text: str, label: str) -> Length:
    """With a unit, or bare. As in a flag, a point is a decimal point."""
    return parse_length(text) or Length(number(text, label))


def written(value: float) -> str:
    """So that `number` reads the same value."""
    text = f"{Decimal(repr(value)).normalize():f}"
    numeral = numerals.parse(text)
    return text + "0" * bool(numeral and numeral.ambiguous)
