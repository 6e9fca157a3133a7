"""The work of the set-ups that have been run."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_PIECES

OPEN, BOOKED, GONE = "open", "booked", "gone"


@dataclass(frozen=True)
class DoneRow:
    """What a set-up that has been run took of a coil, or made of an order.

    Attributes:
        setup, run: The set-up's number, and a number that a coil's row shares with its orders'.
        kind, name, width: The "coil" or the "order".
        kg, count: The weight, and the number of coils or of strips.
        listed: The quantity that the sheet had before this was booked: the kg of the row's coils,
            or the kg or the strips ordered.
        state: "open" while the sheet does not show the work, then "booked", and "gone" once the
            sheet has lost the row.
        leftover: The width of the coil that goes back to stock.
        cells, was: Those by which a row with no name is known again; the name that the coil had
            before the sheet renamed its rest.
    """

    name: str
    _: KW_ONLY
    setup: int
    run: int
    kind: Literal["coil", "order"]
    width: float
    kg: float
    count: float
    listed: float | None = None
    state: str = OPEN
    leftover: float = 0
    cells: tuple[tuple[str, str], ...] = ()
    was: str | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "done work on", _CHECKS)


class DoneWork(NamedTuple):
    """What the sheets do not show yet: coils `taken`, and `kg` and `strips` made, by their names.

    What has been `booked` of an order is part of the whole that its tolerances are shares of.
    The coils that are taken have left `leftover_kg` for the stock.
    """

    taken: Mapping[str, float] = MappingProxyType({})
    kg: Mapping[str, float] = MappingProxyType({})
    strips: Mapping[str, float] = MappingProxyType({})
    booked: Mapping[str, float] = MappingProxyType({})
    leftover_kg: float = 0


def _one_of(*words: str) -> fields.Check:
    def check(value: Any, where: str) -> Any:
        if value not in words:
            raise InputError(f"{where} must be {' or '.join(words)}, not {fields.shown(value)}")
        return value

    return check


def _cells(value: Any, where: str) -> tuple[tuple[str, str], ...]:
    pairs = [fields.sequence(each, where, 2) for each in fields.sequence(value, where, MAX_PIECES)]
    if any(len(pair) < 2 for pair in pairs):
        raise InputError(f"{where} must be pairs of a header and a text")
    return tuple((str(header), str(text)) for header, text in pairs)


_AMOUNT = partial(fields.number, low=1e-30, high=1e30)
_CHECKS: dict[str, fields.Check] = {
    **dict.fromkeys(("setup", "run"), partial(fields.count, low=1)),
    "kind": _one_of("coil", "order"),
    **dict.fromkeys(("width", "kg", "count"), _AMOUNT),
    "listed": fields.optional(partial(_AMOUNT, low=0)),
    "state": _one_of(OPEN, BOOKED, GONE),
    "leftover": partial(_AMOUNT, low=0),
    "cells": _cells,
    "was": fields.optional(fields.name),
}
