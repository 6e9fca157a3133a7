"""Priorities, and yes and no, as people write them."""

import re

from ckp.formats.tables.vocabulary import phrase, phrases, words

_WORDED = range(1, 5)


def rank_of(text: str) -> float | None:
    """Return the number of 2, P2, "2 - high", B or high. None if the text is none of these.

    The lowest number comes first.
    """
    if number := re.fullmatch(r"[Pp]?(-?[0-9]{1,9}(?:[.,][0-9]+)?)(?:[ -]+[^0-9]+)?", text):
        return float(number[1].replace(",", "."))
    if re.fullmatch("[A-Ea-e]", text):
        return "abcde".index(text.lower()) + 1
    said = " ".join(words(text))
    return next((rank for rank in _WORDED if said in phrases(f"priority_{rank}")), None)


def flag_of(text: str) -> bool | None:
    """Return whether the text says yes, or None if it says neither yes nor no."""
    if phrase(text) in {*phrases("yes", "optional"), "1"} or text in ("✓", "✔"):
        return True
    return False if phrase(text) in {*phrases("no"), "0", "firm"} else None
