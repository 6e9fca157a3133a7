"""Priorities as people write them. The lowest number comes first."""

import re

from ckp.formats.tables.vocabulary import phrases, words

_WORDED = range(1, 5)


def rank_of(text: str) -> float | None:
    """The number of 2, P2, "2 - high", B or high. None if the text is none of these."""
    if number := re.fullmatch(r"[Pp]?(-?[0-9]{1,9}(?:[.,][0-9]+)?)(?:[ -]+[^0-9]+)?", text):
        return float(number[1].replace(",", "."))
    if re.fullmatch("[A-Ea-e]", text):
        return "abcde".index(text.lower()) + 1
    said = " ".join(words(text))
    return next((rank for rank in _WORDED if said in phrases(f"priority_{rank}")), None)
