"""An earlier plan to start from: set-ups that are locked, and others to keep if possible."""

from collections.abc import Sequence
from typing import NamedTuple

from ckp.steel.input.runs import CoilCut


class EarlierPattern(NamedTuple):
    """A pattern of an earlier plan, without the orders and the coil that are gone.

    Orders and coils are given by their places in today's lists. The cut's pieces lie from left to
    right, and it has no steel. `parts` holds those of the pattern and of each intermediate coil, or
    None where the plan does not say. `setup` is the place of its set-up in that plan's run list.
    """

    setup: int
    cut: CoilCut
    coil: int | None
    length: float
    parts: tuple[int | None, ...]
    lost_strips: bool = False  # of an order that is gone


class Earlier(NamedTuple):
    """The patterns of an earlier plan, and the orders that it left `short` and are as they were.

    The `partial_runs` stay like locked patterns, in a plan that otherwise has whole coils. If it
    `freezes`, the `others` of a material stay too, unless a change touches that material.
    """

    locked: Sequence[EarlierPattern] = ()
    others: Sequence[EarlierPattern] = ()
    partial_runs: Sequence[EarlierPattern] = ()
    short: frozenset[int] = frozenset()
    freezes: bool = False
