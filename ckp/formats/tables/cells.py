"""The cells of a table as text, dates, or numbers in the unit that their field is kept in."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_VALUE
from ckp.formats.questions import Flag, Question
from ckp.formats.sheets.sheet import (
    Cell,
    Labelled,
    Line,
    Sheet,
    Unusable,
    is_blank,
    letters,
    text_of,
)
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.headless import number_in
from ckp.formats.tables.headers.titles import Field, Heading
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.values import dates, gauges, numerals, sections
from ckp.formats.tables.values.ranks import flag_of, rank_of
from ckp.formats.tables.values.units import GAUGES, MEASURES, PER_CENT, THICKNESSES, Unit, unit_of
from ckp.formats.tables.vocabulary import mentions, phrases, words

BARE = Unit("", Decimal(1))
# The "unit" of a fraction that names none, which only inches are written in.
FRACTION = "fraction"
_GAUGE_CELL = re.compile(r"(?:#|no\.? ?|ga\.? ?)([0-9]+)|([0-9]+) ?(?:g|gauge|gage|#)\.?", re.I)
# A whole number from here on is likelier a gauge than so many millimetres.
_LEAST_CLEAR_GAUGE = 7
_LEAST_GAUGE = 3
_GUARDED = ("'=", "'+", "'-", "'@")


class CellReader:
    """Reads one table's cells. The numbers that leave no doubt settle those like 12.500.

    `units_seen` gathers the units that each field came in, "" for none, each with its first row.
    A field that is not converted gives pairs of a number and its unit.
    """

    def __init__(self, columns: Columns, reading: Reading) -> None:
        self._columns, self._sheet, self._options = columns, columns.sheet, reading.options
        self._mark = numerals.MARKS[reading.options.decimal] if reading.options.decimal else None
        self._marks = {
            key: _marks_shown(_cell(cells, heading) for _, cells in columns.lines)
            for key, heading in columns.headings.items()
            if heading.column.units is not None
        }
        self._date_orders = {
            heading.place: _date_order(columns, heading, reading)
            for heading in columns.headings.values()
            if heading.column.kind == "date"
        }
        self._numbers: dict[object, tuple[Field, str, Decimal]] = {}
        self.units_seen: dict[str, dict[str, int]] = defaultdict(dict)

    def read(self, line: Line, heading: Heading, *, record: bool = True) -> tuple[str, Any]:
        """Return the field that the cell gives, and its value, which is None if it is empty."""
        row, cells = line
        cell, column = _cell(cells, heading), heading.column
        try:
            if isinstance(cell, Unusable):
                raise InputError(cell.cause)
            if column.units is None and column.kind == "plain":
                text = text_of(cell)
                for at in heading.joined:
                    text = " / ".join(filter(None, [text, text_of(cells.get(at))]))
                # An export puts a ' before a name that would be run as a formula.
                return column.key, (text[1:] if text.startswith(_GUARDED) else text) or None
            if cell is None or is_blank(cell):
                if cell is not None and column.zero_matters:
                    raise InputError(f"{shown(cell)} may mean 0 or the default. Write the number")
                return column.key, None
            if column.key == "available" and " ".join(words(text_of(cell))) in phrases("endless"):
                return column.key, None
            if column.units is None:
                return column.key, self._date_or_word(text_of(cell), heading)
            given = (heading.column.key, cell, cells.get(heading.unit_place or 0))
            if given not in self._numbers:
                self._numbers[given] = self._number(cell, heading, given[2])
            column, unit, value = self._numbers[given]
        except Question as question:
            raise question.at(place(self._sheet, row, heading)) from None
        except InputError as error:
            raise InputError(f"{place(self._sheet, row, heading)}: {error}") from None
        for at in heading.joined:
            value *= self._factor(line, heading, at)
        if record:
            self.units_seen[column.key].setdefault(unit, row)
        number = int(value) if value == int(value) else float(value)
        return column.key, number if column.convert else (number, unit.replace(FRACTION, ""))

    def _factor(self, line: Line, heading: Heading, at: int) -> Decimal:
        """Return a count that multiplies the heading's. An empty cell, 1 or ditto, is refused."""
        title = self._columns.header.titles.get(at, f"column {letters(at)}")
        own = heading._replace(place=at, text=title, joined=(), unit_place=None)
        count = self.read(line, own, record=False)[1]
        if count is None or count < 0 or count % 1:
            cause = "the cell is empty" if count is None else f"{count:g} is not a count"
            raise InputError(f"{place(self._sheet, line[0], own)}: {cause}")
        return Decimal(count)

    def _date_or_word(self, text: str, heading: Heading) -> Any:
        if heading.column.kind == "date":
            value: Any = dates.parse_date(text).get(self._date_orders[heading.place])
            wanted = f"a date ({self._date_orders[heading.place]})"
        elif heading.column.kind == "flag":
            value, wanted = flag_of(text), "yes or no"
        else:
            value, wanted = rank_of(text), "a priority, such as 1 or high"
        if value is None:
            raise Question(f"{shown(text)} is not {wanted}", self._columns.ignore(heading.place))
        return value

    def _number(
        self, cell: str | float | Labelled, heading: Heading, beside: Cell | None
    ) -> tuple[Field, str, Decimal]:
        """Return the field, the name of the unit, and the value."""
        numeral = _numeral(cell, heading.column)
        word = _unit_word(cell, numeral, heading, beside)
        column = heading.column
        if word:
            takers = (each for each in (column, *column.or_else) if word in (each.units or {}))
            if (taker := next(takers, None)) is None:
                given = f"{text_of(cell)} {word}" if not isinstance(cell, str) or beside else cell
                raise InputError(f"{shown(given)} is not a number in a unit that suits this column")
            column = taker
        unit = (column.units or {}).get(word, BARE)
        if unit.name == "ton" and self._options.units.weight in ("t", "short-ton", "long-ton"):
            unit = (column.units or {})[self._options.units.weight or ""]
        size = unit.size if column.convert else BARE.size
        value = self._settle(numeral, heading, size, cell) * size
        if not value.is_finite() or abs(value) > MAX_VALUE:
            raise InputError(f"the size of {shown(text_of(cell))} must be at most {MAX_VALUE:g}")
        if column.units is THICKNESSES and word in GAUGES:
            value = gauges.thickness(value, self._options.gauge if word == "ga" else word)
        if column.units is PER_CENT and not word and 0 < abs(value) < 1:
            raise InputError(
                f"{shown(cell)} may mean {value}% or {(value * 100).normalize():f}%. "
                "Write the % sign in the cell or in the header"
            )
        return column, unit.name or FRACTION * numeral.fraction, value

    def _settle(
        self, numeral: numerals.Numeral, heading: Heading, factor: Decimal, cell: Cell
    ) -> Decimal:
        readings = numeral.readings
        if not numeral.ambiguous:
            return next(iter(readings.values()))
        if self._mark:
            return readings[self._mark]
        if len(own := self._marks[heading.column.key]) == 1:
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
        # A weight or a count has thousands more often than three decimals.
        large = heading.column.thousands and factor <= 1
        ways = sorted(numerals.MARKS, key=lambda way: readings[numerals.MARKS[way]], reverse=large)
        usual = {";": ",", ",": "."}.get(self._sheet.delimiter or "")  # the mark beside each
        if not large:
            ways.sort(key=lambda way: numerals.MARKS[way] != usual)
        raise Question(
            f"{shown(cell)} is ambiguous: it is {point} with a decimal point, and {comma} with a "
            "decimal comma",
            *(Flag("--decimal", way) for way in ways),
        )


def place(sheet: Sheet, row: int, heading: Heading) -> str:
    return f"{sheet.where(row, heading.place)} ({shown(heading.text)})"


def _cell(cells: Mapping[int, Cell], heading: Heading) -> Cell | None:
    cell = cells.get(heading.place)
    if not heading.section or is_blank(cell) or isinstance(cell, Unusable):
        return cell
    if (both := sections.parts(text_of(cell))) is None:
        return Unusable(f"{shown(text_of(cell))} is not a thickness and a width, such as 1.5 x 200")
    return both[heading.column.key == "width"]


def _marks_shown(cells: Iterable[Cell | None]) -> set[str]:
    parsed = (numerals.parse(cell) for cell in set(cells) if isinstance(cell, str))
    return {min(numeral.readings) for numeral in parsed if numeral and len(numeral.readings) == 1}


def _numeral(cell: str | float | Labelled, column: Field) -> numerals.Numeral:
    if isinstance(cell, str):
        if column.units is THICKNESSES and (gauge := _GAUGE_CELL.fullmatch(cell)):
            return numerals.exact(Decimal(gauge[1] or gauge[2]), "ga")
        either_way = column.key in ("tolerance", "thickness_tolerance")
        numeral = numerals.parse(re.sub(r"^(±|\+/?-) ?", "", cell) if either_way else cell)
        if numeral is None:
            raise InputError(f"{shown(cell)} is not a number")
        return numeral
    label = ""
    if isinstance(cell, Labelled):
        word = "ga" if mentions(cell.label, "gauge") else unit_of(cell.label)
        # A label that is no unit, such as a currency, says nothing.
        known = word == "%" or word in MEASURES or word in (column.units or {})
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
    units = heading.column.units or {}
    if len({units[word].size if word in units else word for word in said}) > 1:
        raise InputError(
            f"{text_of(cell)} is given both in {said[0]} and in {said[-1]}, by its header, "
            "its number format or a column of units. Make them agree"
        )
    return said[0] if said else heading.unit


def mark_gauges(columns: Columns, reading: Reading) -> None:
    """Give a column of thicknesses the unit "ga" if its bare numbers are gauges."""
    heading, table = columns.headings.get("thickness"), reading.options.gauge
    if heading is None or table == gauges.NO_TABLE or heading.unit_place:
        return
    if heading.unit and heading.source in ("the header", "--column"):
        return
    cells = {text_of(_cell(cells, heading)) for _, cells in columns.lines}
    texts = (text for text in cells if not re.search("[^0-9.,]", text))
    numbers = [number for text in texts if (number := number_in(text)) and number >= 1]
    titled = mentions(heading.text, "gauge")
    width = columns.headings["width"].unit
    in_inches = any(THICKNESSES.get(unit, BARE).name == "in" for unit in (heading.unit, width))
    least = _LEAST_GAUGE if titled and (table or in_inches) else _LEAST_CLEAR_GAUGE
    if not numbers or any(number % 1 for number in numbers):
        return
    if max(numbers) >= least if titled else min(numbers) >= least and (table or in_inches):
        columns.headings["thickness"] = heading._replace(unit="ga", source="its numbers")
        if table:
            reading.log.note(
                f"{columns.sheet.where()}: {shown(heading.text)} is read as gauge numbers, "
                f"by the table {table!r}"
            )


def _date_order(columns: Columns, heading: Heading, reading: Reading) -> str:
    """Return the order of day and month. Orders that rank the dates alike need no asking."""
    if reading.options.dates:
        return reading.options.dates
    parsed = {text: dates.parse_date(text) for text in dict.fromkeys(columns.texts(heading.place))}
    column = [readings for readings in parsed.values() if readings]
    orders, suiting = dates.common_orders(column), dates.suiting_orders(column)
    unsure = [text for text, days in parsed.items() if days and len({days[o] for o in suiting}) > 1]
    if len(orders) > 1:
        raise Question(
            f"{columns.where(heading.place)}: the date {shown(unsure[0])} is ambiguous",
            *(Flag("--dates", order) for order in suiting),
        )
    if unsure:
        reading.log.note(
            f"{columns.sheet.where()}: dates such as {shown(unsure[0])} are taken as {orders[0]}. "
            "The plan is the same either way, and --dates settles it"
        )
    return orders[0] if orders else "day-first"
