"""What an Excel number format adds to a number: a per cent sign, or a label such as t."""

import re
from functools import lru_cache

from ckp.formats.sheets.sheet import Cell, Labelled

# Quoted text, an escaped sign, a currency, and then what shows nothing: colours and padding.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|General|E[-+]|(.)')


def formatted(value: float, number_format: str) -> Cell:
    scale, label = _meaning(number_format)
    return Labelled(value, value * scale, label) if label else value


@lru_cache(maxsize=256)
def _meaning(number_format: str) -> tuple[float, str]:
    """Return the factor by which a positive number is displayed, and its label."""
    label = code = ""
    for quoted, escaped, currency, sign in _TOKEN.findall(number_format):
        if sign == ";":
            break
        if sign and sign in "0#?.,/%@":
            code += sign
        else:
            label += quoted + escaped + currency + sign
    # Only a bare % scales. A quoted one is a label like any other.
    if "%" in code:
        return 100, "%"
    # Each comma after the last digit shows the number in thousands.
    return 1000.0 ** (len(code.rstrip(",")) - len(code)), label.strip(" ()-")
