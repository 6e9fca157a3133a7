"""An earlier plan, as planning again takes it: set-ups that are locked, and others to keep."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ckp.steel import rules
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import Plant
from ckp.steel.input.runs import CoilCut


class EarlierPattern(NamedTuple):
    """Orders and coils are given by their places in today's lists. What is gone is left out.

    The cut's pieces lie from left to right, and it has no steel. `parts` holds those of the pattern
    and of each intermediate coil, or None where the plan does not say.
    """

    setup: int
    cut: CoilCut
    coil: int | None
    length: float
    parts: tuple[int | None, ...]


class Earlier(NamedTuple):
    locked: Sequence[EarlierPattern] = ()
    others: Sequence[EarlierPattern] = ()


class Locked:
    """What the locked set-ups take of each coil, make of each order, and send to the furnaces."""

    def __init__(
        self,
        patterns: Sequence[EarlierPattern],
        orders: Sequence[Order],
        coils: Sequence[Coil],
        partial: bool,
    ) -> None:
        # Whole coils may have met an order only by its slack, and must do so again.
        self._slack = 0 if partial else rules.SLACK / 2
        self.taken: dict[int, float] = {}
        self.begun: set[int] = set()  # the rows of which they cut a coil across
        self.annealed = 0.0
        self._made: dict[int, float] = {}
        for _, cut, place, length, _ in patterns:
            assert place is not None
            self.taken[place] = self.taken.get(place, 0) + length
            self.begun.update([place] * bool(length % 1))
            per_mm = length * coils[place].kg / coils[place].width
            for order, count in cut.strip_counts().items():
                each = length if orders[order].strips else per_mm * orders[order].width
                self._made[order] = self._made.get(order, 0) + count * each
            rolled = (orders[o].width * n for strips in cut.intermediates for o, n in strips)
            self.annealed += per_mm * sum(rolled)

    @property
    def orders(self) -> Iterable[int]:
        return self._made.keys()

    def window(self, order: Order, place: int, plant: Plant) -> rules.Window:
        """What the other set-ups are to make."""
        window = rules.window(order, plant)
        return window.after(self._made[place], self._slack) if place in self._made else window
