"""How a plan is put into words: as its order list does, where it has one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ckp.base.terminal import Spelt, number
from ckp.formats.export import Rows
from ckp.report.rows import Details, with_details

_FINEST_FRACTION = 64


@dataclass(frozen=True)
class Wording:
    """A list's unit and words. One `by_length` is of bars.

    The details are the unread cells of each item and stock. A list for sheets may give its items
    `edges`, two along the length and two along the width, and has a sentence on the `grain`.
    """

    unit: str = ""
    by_length: bool = False
    fractions: bool = False
    details: Mapping[str, Details] = field(default_factory=dict)
    stock_details: Mapping[str, Details] = field(default_factory=dict)
    edges: Mapping[str, Sequence[str]] = field(default_factory=dict)
    grain: str = ""
    weight_unit: str = ""

    @property
    def size(self) -> str:
        return "length" if self.by_length else "width"

    def text(self, *sides: float) -> str:
        """Write a size, with a ruler's fractions if the list uses them."""
        return " × ".join(map(self._side, sides))

    def cell(self, size: float) -> float:
        return Spelt(size, self.text(size)) if self.fractions else size

    def share(self, part: float, whole: float) -> str:
        return f"{self.text(part)} ({part / (whole or 1):.1%})"

    def with_details(self, rows: Rows, items: Iterable[str], *, every: bool = False) -> Rows:
        return with_details(rows, [*map(self.details.get, items)], "order", every=every)

    def _side(self, size: float) -> str:
        whole, part = divmod(Fraction(size), 1)
        if not (self.fractions and 1 < part.denominator <= _FINEST_FRACTION):
            return number(size)
        return f"{whole:,} {part}" if whole else str(part)


PLAIN = Wording()
