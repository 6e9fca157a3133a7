"""The cells of a table as text or as numbers in a column's own unit."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats import numerals
from ckp.formats.headers import PER_CENT, Heading, unit_of
from ckp.formats.sheet import Cell, Line, Percentage, Sheet, Unusable


class CellReader:
    """Reads one table's cells. The numbers that leave no doubt settle those like 12.500."""

    def __init__(
        self, sheet: Sheet, headings: Iterable[Heading], lines: Sequence[Line], decimal: str | None
    ) -> None:
        self._sheet = sheet
        self._mark = numerals.MARKS[decimal] if decimal else None
        self._marks = {
            heading.place: _marks_shown(cells.get(heading.place) for _, cells in lines)
            for heading in headings
            if heading.column.units
        }
        self._first_unit: dict[int, Decimal] = {}

    def read(self, line: Line, heading: Heading) -> str | float | None:
        """The cell's value, or None if it is empty."""
        row, cells = line
        cell = cells.get(heading.place)
        if cell is None:
            return None
        try:
            if heading.column.units and is_blank(cell):
                if heading.column.zero_matters:
                    raise InputError(f"{shown(cell)} may mean 0 or the default. Write the number")
                return None
            if isinstance(cell, Unusable):
                raise InputError(cell.cause)
            return self._number(cell, heading) if heading.column.units else _text(cell)
        except InputError as error:
            raise InputError(f"{place(self._sheet, row, heading)}: {error}") from None

    def _number(self, cell: str | float | Percentage, heading: Heading) -> float:
        units = heading.column.units or {}
        if isinstance(cell, str):
            numeral = numerals.parse(cell)
            if numeral is None:
                raise InputError(f"{shown(cell)} is not a number")
            unit = unit_of(numeral.unit)
        else:
            unit = "%" if isinstance(cell, Percentage) else ""
            amount = cell.value if isinstance(cell, Percentage) else cell
            # Excel keeps 15 digits. Any more are the noise of its arithmetic.
            digits = f"{amount:.15g}" if isinstance(amount, float) else amount
            numeral = numerals.Numeral({".": Decimal(digits)}, unit)
        if unit and unit not in units:
            raise InputError(f"{shown(cell)} is not a number in a unit that suits this column")
        unit = unit or heading.unit
        factor = units.get(unit, Decimal(1))
        if not heading.column.convert:
            first = units.get(heading.unit, factor)
            if unit and self._first_unit.setdefault(heading.place, first) != factor:
                raise InputError(f"{shown(cell)} is in another unit than the rest of the column")
            factor = Decimal(1)
        value = self._settle(numeral, heading, factor, cell) * factor
        if units is PER_CENT and not unit and value.is_finite() and 0 < value < 1:
            raise InputError(
                f"{shown(cell)} may mean {value}% or {(value * 100).normalize():f}%. "
                "Write the % sign in the cell or in the header"
            )
        return int(value) if value.is_finite() and value == int(value) else float(value)

    def _settle(
        self, numeral: numerals.Numeral, heading: Heading, factor: Decimal, cell: Cell
    ) -> Decimal:
        readings = numeral.readings
        if not numeral.ambiguous:
            return next(iter(readings.values()))
        if self._mark:
            return readings[self._mark]
        if len(own := self._marks[heading.place]) == 1:
            return readings[min(own)]
        marks = set().union(*self._marks.values())
        if not marks and self._sheet.delimiter == "," and readings["."] < readings[","]:
            marks = {"."}
        if len(marks) == 1:
            value = readings[min(marks)]
            # People who write 1.5 mm also type 12.500 kg for twelve and a half tonnes.
            if not (heading.column.thousands and factor <= 1 and value == min(readings.values())):
                return value
        point, comma = (f"{readings[mark].normalize():f}" for mark in ".,")
        raise InputError(
            f"{shown(cell)} is ambiguous. Give --decimal point to read it as {point}, "
            f"or --decimal comma to read it as {comma}"
        )


def is_blank(cell: Cell | None) -> bool:
    """Whether a cell is empty, or holds only the dashes that stand for nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip("-–\u2014"))


def place(sheet: Sheet, row: int, heading: Heading) -> str:
    return f"{sheet.where(row, heading.place)} ({shown(heading.text)})"


def _marks_shown(cells: Iterable[Cell | None]) -> set[str]:
    parsed = (numerals.parse(cell) for cell in cells if isinstance(cell, str))
    return {min(numeral.readings) for numeral in parsed if numeral and len(numeral.readings) == 1}


def _text(cell: str | float | Percentage) -> str:
    if isinstance(cell, Percentage):
        return f"{cell.value:.15g}%"
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())
