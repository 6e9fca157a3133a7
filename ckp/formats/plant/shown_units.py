"""A slitting plan's millimetres and kilograms, in the units that it is to be shown in."""

import re

from ckp.base.terminal import number
from ckp.formats.tables.values.units import LENGTHS, WEIGHTS

# A quoted name, which stays as it is, or a figure or a range with its unit.
_FIGURES = re.compile(r"""'[^']*'|"[^"]*"|(?<![\w.])([0-9][0-9,.]*(?:–[0-9][0-9,.]*)?) (mm|kg)\b""")
# Finer than any slitter is set, and than any gauge table goes.
_DECIMALS = {"mm": 6, "cm": 6, "in": 4}
_FINEST = 6


class ShownUnits:
    """Converts to a `length` and a `weight`. Totals are in `bulk`: t, where weights are kg."""

    def __init__(self, units: tuple[str, str]) -> None:
        self.length, self.weight = units
        self.bulk = "t" if self.weight == "kg" else self.weight

    def size(self, mm: float) -> float:
        value = round(mm / float(LENGTHS[self.length].size), _DECIMALS.get(self.length, _FINEST))
        return int(value) if value.is_integer() else value

    def thickness(self, mm: float | None) -> float | None:
        return None if mm is None else self.size(mm)

    def mass(self, kg: float) -> float:
        """Convert a weight, to whole units or, if it comes to few, to thousandths."""
        value = kg / float(WEIGHTS[self.weight].size)
        return round(value) if value >= 100 and self.weight in ("kg", "lb") else round(value, 3)

    def total(self, kg: float) -> float:
        return round(kg / 1000, 3) if self.weight == "kg" else self.mass(kg)

    def cost(self, cost: float, unit: str) -> tuple[float, str]:
        """Convert a cost, which is in "kg" of steel or in a currency, and name its unit."""
        if unit == "kg":
            return round(cost / float(WEIGHTS[self.weight].size), 2), f"{self.weight} of steel"
        return round(cost, 2), unit or "in the coils\u2019 currency"

    def size_text(self, mm: float) -> str:
        return f"{number(self.size(mm))} {self.length}"

    def mass_text(self, kg: float) -> str:
        return f"{number(self.mass(kg))} {self.weight}"

    def run_text(self, mm: float) -> str:
        """Write a length along a coil."""
        unit = "ft" if self.length == "in" else "m"
        length = mm / float(LENGTHS[unit].size)
        return f"{number(round(length) if length >= 10 else float(f'{length:.2g}'))} {unit}"

    def titled(self, title: str) -> str:
        """Return the header of a column of lengths. Millimetres go without saying."""
        return title if self.length == "mm" else f"{title} ({self.length})"

    def sentence(self, text: str) -> str:
        """Convert the figures in a message."""

        def converted(match: re.Match[str]) -> str:
            if match[2] in (None, self.length, self.weight):
                return match[0]
            convert, unit = (
                (self.size, self.length) if match[2] == "mm" else (self.mass, self.weight)
            )
            ends = (number(convert(float(end.replace(",", "")))) for end in match[1].split("–"))
            return f"{'–'.join(ends)} {unit}"

        return _FIGURES.sub(converted, text)
