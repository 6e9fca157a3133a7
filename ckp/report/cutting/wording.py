"""How a plan is put into words: as its order list does, where it has one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ckp.base.terminal import Spelt, number
from ckp.formats.export import Rows
from ckp.report.rows import with_details

_FINEST_FRACTION = 64


@dataclass(frozen=True)
class Wording:
    """A list's unit and words. One `by_length` is of bars. `details` has unread cells by item."""

    unit: str = ""
    by_length: bool = False
    fractions: bool = False
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @property
    def size(self) -> str:
        return "length" if self.by_length else "width"

    @property
    def stock(self) -> str:
        return "bar" if self.by_length else "stock"

    @property
    def item(self) -> str:
        return "part" if self.by_length else "item"

    def text(self, size: float) -> str:
        """Write a size, with a ruler's fractions if the list uses them."""
        whole, part = divmod(Fraction(size), 1)
        if not (self.fractions and 1 < part.denominator <= _FINEST_FRACTION):
            return number(size)
        return f"{whole:,} {part}" if whole else str(part)

    def cell(self, size: float) -> float:
        return Spelt(size, self.text(size)) if self.fractions else size

    def with_details(self, rows: Rows, items: Iterable[str], *, every: bool = False) -> Rows:
        return with_details(rows, [*map(self.details.get, items)], "order", every=every)


PLAIN = Wording()
