"""The answers to the questions that come of setting an earlier plan beside newer sheets."""

from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.questions import Choice

ASSUME = "assume"
MEANINGS = {
    "orders-closed": "Plan without these orders",
    "rows-moved": "The rows have moved, or are gone",
    "rows-edited": "These rows still hold the same",
    "rush-listed": "The sheet now has the rush order",
    "rush-extra": "The rush order is still to be added",
    "coils-booked": "The sheet no longer counts the coil",
    "coils-listed": "The sheet still counts the coil",
    "strips-booked": "The sheet has taken these strips off",
    "strips-listed": "The sheet still asks for these strips",
}
ORDERS_CLOSED, ROWS_MOVED, ROWS_EDITED, RUSH_LISTED, RUSH_EXTRA, *_BOOKING = (
    Choice(ASSUME, value) for value in MEANINGS
)
COILS_BOOKED, COILS_LISTED = ON_COILS = _BOOKING[:2]
STRIPS_BOOKED, STRIPS_LISTED = ON_STRIPS = _BOOKING[2:]


def checked_assumptions(given: Any) -> list[Choice]:
    values = [given] if isinstance(given, str) else () if given is None else given
    answers: dict[str, Choice] = {}
    for value in fields.sequence(values, "assume", 100):
        if not isinstance(value, str) or value not in MEANINGS:
            raise InputError(f"assume takes {', '.join(MEANINGS)}, not {fields.shown(value)}")
        if (other := answers.setdefault(value.split("-")[0], Choice(ASSUME, value)).value) != value:
            raise InputError(f"assume has both {other} and {value}. Give one of them")
    return list(answers.values())
