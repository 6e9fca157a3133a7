"""Priorities, and yes and no, as people write them."""

import re

from ckp.formats.tables.vocabulary import means

_WORDED = range(1, 5)


def rank_of(text: str) -> float | None:
    """Return the number of 2, P2, "2 - high", B or high. None if the text is none of these.

    The lowest number comes first.
    """
    if number := re.fullmatch(r"[Pp]?(-?[0-9]{1,9}(?:[.,][0-9]+)?)(?:[ -]+[^0-9]+)?", text):
        return float(number[1].replace(",", "."))
    if re.fullmatch("[A-Ea-e]", text):
        return "abcde".index(text.lower()) + 1
    return next((rank for rank in _WORDED if means(text, f"priority_{rank}")), None)


def yes_or_no(text: str) -> bool | None:
    """Return whether the text says yes, or None if it says neither yes nor no."""
    if means(text, "yes", "optional") or text in ("1", "✓", "✔"):
        return True
    return False if means(text, "no") or text.lower() in ("0", "firm") else None
