"""The cells of a table as text, dates, or numbers in the unit that their field is kept in."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_VALUE
from ckp.formats.questions import Location, Question, Unsettled, each_of
from ckp.formats.sheets.sheet import Cell, Labelled, Line, Unusable, is_blank, text_of
from ckp.formats.tables.headers.titles import Field, Heading
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values import dates, gauges, numerals, sections
from ckp.formats.tables.values.ranks import rank_of, yes_or_no
from ckp.formats.tables.values.units import GAUGES, MEASURES, PER_CENT, THICKNESSES, Unit, unit_of
from ckp.formats.tables.vocabulary import means, mentions

BARE = Unit("", Decimal(1))
# The "unit" of a fraction that names none, which only inches are written in.
FRACTION = "fraction"
_GAUGE_CELL = re.compile(r"(?:#|no\.? ?|ga\.? ?)([0-9]+)|([0-9]+) ?(?:g|gauge|gage|#)\.?", re.I)
PARSERS: dict[str, Callable[[str], Any]] = {
    "date": dates.parse_due,
    "rank": rank_of,
    "flag": yes_or_no,
}
_WANTED = {"date": "a date", "rank": "a priority, such as 1 or high", "flag": "yes or no"}


class CellReader:
    """Reads one table's cells. The numbers that leave no doubt settle those like 12.500.

    A field that is not converted gives pairs of a number and its unit.
    """

    def __init__(self, table: Table, reading: Reading) -> None:
        self._table, self._options = table, reading.options
        self._marks = {
            key: _marks_shown(cell_of(cells, heading) for cells in table.cells.values())
            for key, heading in table.headings.items()
            if heading.field.units is not None
        }
        self._date_orders = {
            heading.place: _date_order(table, heading, reading)
            for heading in table.headings.values()
            if heading.field.kind == "date"
        }
        self._numbers: dict[object, tuple[Field, str, Decimal]] = {}

    def read(self, line: Line, heading: Heading, *, record: bool = True) -> tuple[str, Any]:
        """Return the field that the cell gives, and its value, which is None if it is empty."""
        row, cells = line
        cell, field = cell_of(cells, heading), heading.field
        try:
            if isinstance(cell, Unusable):
                raise InputError(cell.cause)
            if field.units is None and field.kind == "plain":
                texts = map(text_of, [cell, *map(cells.get, heading.joined)])
                return field.key, " / ".join(filter(None, texts)) or None
            if cell is None or is_blank(cell):
                if cell is not None and field.zero_matters:
                    raise InputError(f"{shown(cell)} may mean 0 or the default. Write the number")
                return field.key, None
            if field.key == "available" and means(text_of(cell), "endless"):
                return field.key, None
            if field.units is None:
                return field.key, self._date_or_word(text_of(cell), heading)
            given = (field.key, cell, cells.get(heading.unit_place or 0))
            if given not in self._numbers:
                self._numbers[given] = self._number(cell, heading, given[2])
            field, unit, value = self._numbers[given]
        except Unsettled as unsettled:
            location = self._table.where(heading.place, row)
            raise Unsettled(unsettled.questions[0]._replace(location=location)) from None
        except InputError as error:
            raise InputError(f"{self._table.where(heading.place, row)}: {error}") from None
        for at in heading.joined:
            value *= self._factor(line, heading._replace(place=at, joined=(), unit_place=None))
        if record:
            self._table.units.setdefault(field.key, {}).setdefault(unit, row)
        number = int(value) if value == int(value) else float(value)
        return field.key, number if field.convert else (number, unit.replace(FRACTION, ""))

    def _factor(self, line: Line, heading: Heading) -> Decimal:
        """Return a count that multiplies another. An empty cell, 1 or ditto, is refused."""
        count = self.read(line, heading, record=False)[1]
        if count is None or count < 0 or count % 1:
            cause = "the cell is empty" if count is None else f"{count:g} is not a count"
            raise InputError(f"{self._table.where(heading.place, line[0])}: {cause}")
        return Decimal(count)

    def _date_or_word(self, text: str, heading: Heading) -> Any:
        value, wanted = PARSERS[heading.field.kind](text), _WANTED[heading.field.kind]
        if order := self._date_orders.get(heading.place):
            value, wanted = value.get(order), f"{wanted} ({order})"
        if value is None and not means(text, "not_known"):
            cause = f"{shown(text)} is not {wanted}"
            raise Unsettled(self._table.question("value", heading.place, cause))
        return value

    def _number(
        self, cell: str | float | Labelled, heading: Heading, beside: Cell | None
    ) -> tuple[Field, str, Decimal]:
        """Return the field, the name of the unit, and the value."""
        numeral = _numeral(cell, heading.field)
        word = _unit_word(cell, numeral, heading, beside)
        field = heading.field
        if word:
            takers = (each for each in (field, *field.or_else) if word in (each.units or {}))
            if (taker := next(takers, None)) is None:
                given = f"{text_of(cell)} {word}" if not isinstance(cell, str) or beside else cell
                raise InputError(f"{shown(given)} is not a number in a unit that suits this column")
            field = taker
        unit = (field.units or {}).get(word, BARE)
        if unit.name == "ton" and self._options.units.weight in ("t", "short-ton", "long-ton"):
            unit = (field.units or {})[self._options.units.weight or ""]
        size = unit.size if field.convert else BARE.size
        value = self._settle(numeral, heading, size, cell) * size
        if not value.is_finite() or abs(value) > MAX_VALUE:
            raise InputError(f"the size of {shown(text_of(cell))} must be at most {MAX_VALUE:g}")
        if field.units is THICKNESSES and word in GAUGES:
            table = self._options["gauge"] if word == "ga" else word
            if table in ("", gauges.NO_TABLE):
                answers = each_of("gauge", [*gauges.table_names(), gauges.NO_TABLE])
                text = f"{value} looks like a gauge number, which needs its table"
                raise Unsettled(Question("value", Location(), text, answers))
            value = gauges.thickness(value, table)
        if field.units is PER_CENT and not word and 0 < abs(value) < 1:
            raise InputError(
                f"{shown(cell)} may mean {value}% or {(value * 100).normalize():f}%. "
                "Write the % sign in the cell or in the header"
            )
        return field, unit.name or FRACTION * numeral.fraction, value

    def _settle(
        self, numeral: numerals.Numeral, heading: Heading, factor: Decimal, cell: Cell
    ) -> Decimal:
        readings = numeral.readings
        if not numeral.ambiguous:
            return next(iter(readings.values()))
        if mark := numerals.MARKS.get(self._options["decimal"]):
            return readings[mark]
        if len(own := self._marks[heading.key]) == 1:
            return readings[min(own)]
        marks = set().union(*self._marks.values())
        if not marks and self._table.sheet.delimiter == "," and readings["."] < readings[","]:
            marks = {"."}
        if len(marks) == 1:
            value = readings[min(marks)]
            # People who write 1.5 mm also type 12.500 kg for twelve and a half tonnes.
            if not (heading.field.thousands and factor <= 1 and value == min(readings.values())):
                return value
        point, comma = (f"{readings[mark].normalize():f}" for mark in ".,")
        text = f"it is {point} with a decimal point, and {comma} with a decimal comma"
        answers = each_of("decimal", numerals.MARKS)
        raise Unsettled(
            Question("value", Location(), f"{shown(cell)} is ambiguous: {text}", answers)
        )


def cell_of(cells: Mapping[int, Cell], heading: Heading) -> Cell | None:
    """Return a row's cell for the heading, or its part of a size such as 1.5 x 200."""
    cell = cells.get(heading.place)
    if (
        (not heading.section and heading.side is None)
        or is_blank(cell)
        or isinstance(cell, Unusable)
    ):
        return cell
    if heading.side is not None:
        if (sides := sections.three_sides(text_of(cell))) is None:
            return Unusable(f"{shown(text_of(cell))} is not three sides, such as 60 x 40 x 30")
        return sides[heading.side]
    if (both := sections.parts(text_of(cell))) is None:
        return Unusable(f"{shown(text_of(cell))} is not a thickness and a width, such as 1.5 x 200")
    return both[heading.key == "width"]


def _marks_shown(cells: Iterable[Cell | None]) -> set[str]:
    parsed = (numerals.parse(cell) for cell in set(cells) if isinstance(cell, str))
    return {min(numeral.readings) for numeral in parsed if numeral and len(numeral.readings) == 1}


def _numeral(cell: str | float | Labelled, field: Field) -> numerals.Numeral:
    if isinstance(cell, str):
        if field.units is THICKNESSES and (gauge := _GAUGE_CELL.fullmatch(cell)):
            return numerals.exact(Decimal(gauge[1] or gauge[2]), "ga")
        either_way = field.key in ("tolerance", "thickness_tolerance")
        numeral = numerals.parse(re.sub(r"^(±|\+/?-) ?", "", cell) if either_way else cell)
        if numeral is None:
            sizes = ". It gives several sizes, and one is cut" * bool(sections.section_in(cell))
            raise InputError(f"{shown(cell)} is not a number{sizes}")
        return numeral
    label = ""
    if isinstance(cell, Labelled):
        word = "ga" if mentions(cell.label, "gauge") else unit_of(cell.label)
        # A label that is no unit, such as a currency, says nothing.
        known = word == "%" or word in MEASURES or word in (field.units or {})
        cell, label = (cell.displayed, word) if known else (cell.stored, "")
    # Excel keeps 15 digits. Any more are the noise of its arithmetic.
    return numerals.exact(Decimal(f"{cell:.15g}" if isinstance(cell, float) else cell), label)


def _unit_word(cell: Cell, numeral: numerals.Numeral, heading: Heading, beside: Cell | None) -> str:
    """Return a cell's unit: the typed one, or what its format, column and header agree on."""
    own = unit_of(numeral.unit)
    if own and isinstance(cell, str):
        return own
    in_header = heading.unit if heading.source == "the header" else ""
    said = [word for word in (own, unit_of(text_of(beside)), in_header) if word]
    units = heading.field.units or {}
    if len({units[word].size if word in units else word for word in said}) > 1:
        raise InputError(
            f"{text_of(cell)} is given both in {said[0]} and in {said[-1]}, by its header, "
            "its number format or a column of units. Make them agree"
        )
    return said[0] if said else heading.unit


def _date_order(table: Table, heading: Heading, reading: Reading) -> str:
    """Return the order of day and month. Orders that rank the dates alike need no asking."""
    if reading.options["dates"]:
        return reading.options["dates"]
    parsed = {text: dates.parse_due(text) for text in dict.fromkeys(table.texts(heading.place))}
    column = [readings for readings in parsed.values() if readings]
    orders, suiting = dates.common_orders(column), dates.suiting_orders(column)
    unsure = [text for text, days in parsed.items() if days and len({days[o] for o in suiting}) > 1]
    where, answers = table.where(heading.place), each_of("dates", suiting)
    if len(orders) > 1:
        reading.ask(Question("value", where, f"the date {shown(unsure[0])} is ambiguous", answers))
    elif unsure:
        text = f"dates such as {shown(unsure[0])} are taken as {orders[0]}, which changes no plan"
        reading.note("assumed", where, text, *answers[1:])
    return orders[0] if orders else "day-first"
