"""Numbers written as text, with either decimal mark and thousands separators, or as fractions."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

MARKS = {"point": ".", "comma": ","}

_PARTS = re.compile(
    r"(?:[A-Z]{0,2}[$€£¥₺] ?)?(?P<sign>[-+]?)(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3})? ?(?P<unit>[^0-9]*)"
)
_LONGEST = 60
_ROUGHLY = re.compile(r"^(?:[~≈]|ca\.|approx\.?|aprox\.?) ?", re.IGNORECASE)
_FRACTION = re.compile(r"(?:([0-9]+)[ -]+)?([0-9]{1,2})/(2|4|8|16|32|64)(?![0-9]) ?([^0-9]*)")
_FEET_AND_INCHES = re.compile(
    r"""([0-9]+) ?(?:'|ft\.?|feet)[ -]*([0-9][0-9./ -]*?) ?(?:"|''|in\.?|inch|inches)?""", re.I
)
_SIGNS = str.maketrans("−\u2019\u2032\u2033\u201d\u2044", "-''\"\"/")


class Numeral(NamedTuple):
    """The value under each decimal mark that makes sense of the text, and what follows it."""

    readings: dict[str, Decimal]
    unit: str
    fraction: bool = False

    @property
    def ambiguous(self) -> bool:
        return len(self.readings) > 1 and self.readings["."] != self.readings[","]

    def under(self, mark: str) -> Decimal:
        """Return the value with this decimal mark or, failing that, with no mark for thousands."""
        return self.readings.get(mark, min(self.readings.values()))


@lru_cache(maxsize=4096)
def parse(text: str) -> Numeral | None:
    if len(text) > _LONGEST:
        return None
    if text.isascii() and text.isdigit():
        return exact(Decimal(text))
    if not text.isascii():
        # Normalising alone would turn 10² into 102, and 12¾ into 123/4.
        text = re.sub("[¼-¾⅛-⅞]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text)
        if any(unicodedata.category(sign) == "No" for sign in text):
            return None
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    # Exports keep a number as text by writing '12 or ="12".
    text = re.sub(r"""^'|^="(.*)"$""", r"\1", text).strip()
    text = _ROUGHLY.sub("", text)
    return _decimal(text) or _fraction(text) or _feet_and_inches(text)


def exact(value: Decimal, unit: str = "", *, fraction: bool = False) -> Numeral:
    """Return a number that says nothing about the decimal mark."""
    return Numeral(dict.fromkeys(MARKS.values(), value), unit, fraction)


def _fraction(text: str) -> Numeral | None:
    """Parse a ruler's fraction. Others do not count: 1200/1250 is two widths, and 3/12 a date."""
    parts = _FRACTION.fullmatch(text)
    if parts is None or int(parts[2]) >= int(parts[3]):
        return None
    value = int(parts[1] or 0) + Decimal(parts[2]) / int(parts[3])
    return exact(value, parts[4].strip(), fraction=True)


def _feet_and_inches(text: str) -> Numeral | None:
    parts = _FEET_AND_INCHES.fullmatch(text)
    inches = parts and (_decimal(parts[2]) or _fraction(parts[2]))
    if not parts or not inches or inches.unit or inches.readings.get(".", 12) >= 12:
        return None
    return exact(12 * int(parts[1]) + inches.readings["."], "in")


def _decimal(text: str) -> Numeral | None:
    parts = _PARTS.fullmatch(text)
    if parts is None:
        return None
    readings = {
        mark: Decimal(parts["sign"] + digits + (parts["exponent"] or ""))
        for mark in MARKS.values()
        if (digits := _plain(parts["digits"], mark, grouped=not parts["exponent"]))
    }
    return Numeral(readings, parts["unit"].strip()) if readings else None


def _plain(digits: str, mark: str, *, grouped: bool) -> str | None:
    whole, _, fraction = digits.partition(mark)
    if grouped and re.fullmatch(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(\1[0-9]{3})*", whole):
        whole = re.sub(r"[^0-9]", "", whole)
    return f"{whole}.{fraction}" if (whole + fraction).isdigit() else None
