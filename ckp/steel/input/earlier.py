"""An earlier plan to start from: set-ups that are locked, and others to keep if possible."""

from collections.abc import Sequence
from typing import NamedTuple

from ckp.steel.input.runs import CoilCut


class EarlierPattern(NamedTuple):
    """A pattern of an earlier plan, without the orders and the coil that are gone.

    Orders and coils are given by their places in today's lists. The cut's pieces lie from left to
    right, and it has no steel. `parts` holds those of the pattern and of each intermediate coil, or
    None where the plan does not say.
    """

    setup: int
    cut: CoilCut
    coil: int | None
    length: float
    parts: tuple[int | None, ...]


class Earlier(NamedTuple):
    locked: Sequence[EarlierPattern] = ()
    others: Sequence[EarlierPattern] = ()
