"""Numbers written as text, with either decimal mark and with or without thousands separators."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

MARKS = {"point": ".", "comma": ","}

_PARTS = re.compile(
    r"(?:[A-Z]{0,2}[$€£] ?)?(?P<sign>[-+]?)(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3})? ?(?P<unit>[^0-9]*)"
)
_LONGEST = 60


class Numeral(NamedTuple):
    """The value under each decimal mark that makes sense of the text, and what follows it."""

    readings: dict[str, Decimal]
    unit: str

    @property
    def ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def parse(text: str) -> Numeral | None:
    """None if the text is no number."""
    if len(text) > _LONGEST or any(unicodedata.category(sign) == "No" for sign in text):
        return None  # normalising would turn 10² into 102
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u2019", "'")
    # Exports keep a number as text by writing '12 or ="12".
    parts = _PARTS.fullmatch(re.sub(r"""^'|^="(.*)"$""", r"\1", text).strip())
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
