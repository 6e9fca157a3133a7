"""How a plan is put into words: as its order list does, where it has one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ckp.base.terminal import Spelt, number

_FINEST_FRACTION = 64


@dataclass(frozen=True)
class Wording:
    """A list `by_length` is cut from bars. `details` holds each item's unread cells."""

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
        """As a ruler has it, if the list does."""
        whole, part = divmod(Fraction(size), 1)
        if not (self.fractions and 1 < part.denominator <= _FINEST_FRACTION):
            return number(size)
        return f"{whole:,} {part}" if whole else str(part)

    def cell(self, size: float) -> float:
        return Spelt(size, self.text(size)) if self.fractions else size


PLAIN = Wording()
