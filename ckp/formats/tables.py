"""Tables as people save them, in CSV or Excel, read into rows of clean values."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats import delimited, numerals
from ckp.formats.cells import CellReader, is_blank, place
from ckp.formats.decoding import decode
from ckp.formats.files import PathLike, read_bytes
from ckp.formats.headers import Heading, unit_of, words
from ckp.formats.layout import Layout, choose_columns, choose_sheet, find_header
from ckp.formats.sheet import Line, Sheet, Unusable
from ckp.formats.workbook import is_workbook, read_workbook

T = TypeVar("T")

_TOTAL = re.compile(r"\b(sub)?(totals?|totais|sum|soma)\b")


@dataclass(frozen=True)
class Reading:
    """What the user says about the files, and who is told of anything assumed or left out."""

    decimal: str | None = None
    encoding: str | None = None
    note: Callable[[str], None] = lambda message: None

    def __post_init__(self) -> None:
        if self.decimal not in (None, *numerals.MARKS):
            raise InputError(f"decimal must be 'point' or 'comma', not {shown(self.decimal)}")
        if not isinstance(self.encoding, str | None):
            raise InputError(f"encoding must be a name, not {shown(self.encoding)}")


@dataclass(frozen=True)
class Table:
    """Each row's number, and its values by column key. Empty cells are left out."""

    sheet: Sheet
    headings: dict[str, Heading]
    rows: list[tuple[int, dict[str, Any]]]

    def where(self, row: int, key: str | None = None) -> str:
        heading = self.headings.get(key or "")
        return place(self.sheet, row, heading) if heading else self.sheet.where(row)

    def require(self, *keys: str) -> None:
        """Refuse an empty cell in those of the columns that the table has."""
        for row, values in self.rows:
            for key in keys:
                if key in self.headings and key not in values:
                    raise InputError(f"{self.where(row, key)}: the cell is empty")

    def records(self, build: Callable[..., T]) -> list[T]:
        """One record a row. A row with no name is named by its number.

        A column such as Order or Product only stands in for names, so its values may repeat.
        """
        built = []
        stand_in = "name" in self.headings and self.headings["name"].vague
        uses = Counter(values.get("name") for _, values in self.rows)
        rows_named: dict[str, int] = {}
        for row, values in self.rows:
            name = values.get("name", str(row))
            if stand_in and uses[name] > 1:
                name = f"{name} (row {row})"
            if rows_named.setdefault(name, row) != row:
                raise InputError(
                    f"{self.where(row, 'name')}: the name {shown(name)} is already "
                    f"in row {rows_named[name]}. Give each row its own name"
                )
            try:
                built.append(build(**values | {"name": name}))
            except InputError as error:
                # A record's message opens with its kind and name, and then the field at fault.
                cause = str(error).partition(f" {shown(name)}: ")[2]
                key = cause.partition(" ")[0] or "name"
                raise InputError(f"{self.where(row, key)}: {cause or error}") from None
        return built


def read_sheets(path: PathLike, layout: Layout, reading: Reading) -> list[Sheet]:
    """The file's sheets. Its content decides what it is, whatever its name ends in."""
    data = read_bytes(path)
    if is_workbook(data):
        sheets = read_workbook(data, str(path))
    else:
        text = decode(data, str(path), reading.encoding, reading.note)
        sheets = [
            delimited.split(text, str(path), lambda lines: len(find_header(lines, layout).keys))
        ]
    if not any(sheet.lines for sheet in sheets):
        raise InputError(f"{path}: the file is empty")
    return sheets


def read_table(sheets: Sequence[Sheet], layout: Layout, reading: Reading) -> Table:
    """The table of that layout, from whichever of the sheets holds it."""
    sheet = choose_sheet(sheets, layout)
    header = find_header(sheet.lines, layout)
    columns = choose_columns(sheet, header, layout)
    (_, titles), *lines = sheet.lines[header.position :]
    if lines and (with_units := _units_row(lines[0], columns)):
        columns, lines = with_units, lines[1:]
    places = {heading.place for heading in columns.values()}
    if ignored := [shown(title) for column, title in titles.items() if column not in places]:
        reading.note(f"{sheet.where()}: columns not used: {', '.join(ignored[:20])}")
    lines = [
        (row, cells)
        for row, cells in lines
        if cells != titles and not all(is_blank(cells.get(column)) for column in places)
    ]
    while lines and _is_remark(lines[-1], places):
        reading.note(f"{sheet.where(lines.pop()[0])}: skipped, as a remark below the table")
    if len(lines) > layout.most_rows:
        raise InputError(f"{sheet.where()}: the table has more than {layout.most_rows:,} rows")
    if sheet.delimiter:
        _refuse_overflow(sheet, lines, max(titles))
    reader = CellReader(sheet, columns.values(), lines, reading.decimal)
    rows = list(_rows(sheet, lines, columns, reader, reading))
    if not rows:
        raise InputError(f"{sheet.where()}: there are no {layout.titles[0]} below the header")
    return Table(sheet, columns, rows)


def _units_row(line: Line, columns: dict[str, Heading]) -> dict[str, Heading] | None:
    """The columns with their units, if the line below the header holds nothing else."""
    given = {}
    for key, heading in columns.items():
        if not is_blank(cell := line[1].get(heading.place)):
            if not isinstance(cell, str) or unit_of(cell) not in (heading.column.units or {}):
                return None
            given[key] = heading._replace(unit=unit_of(cell))
    return columns | given if given else None


def _is_remark(line: Line, places: set[int]) -> bool:
    """Whether a line is a text or two, as in "Printed on, Monday", and too bare for a row."""
    cells = line[1].values()
    return len(cells) < min(3, len(places)) and all(
        isinstance(cell, str) and numerals.parse(cell) is None for cell in cells
    )


def _refuse_overflow(sheet: Sheet, lines: Sequence[Line], last: int) -> None:
    """An unquoted delimiter, such as a decimal comma, moves every later value one column on."""
    for row, cells in lines:
        if max(cells) > last:
            raise InputError(
                f"{sheet.where(row, max(cells))}: this cell has no header. If a value holds "
                f"a {sheet.delimiter!r}, put it in quotes. If not, give the column a header"
            )


def _rows(
    sheet: Sheet,
    lines: Sequence[Line],
    columns: dict[str, Heading],
    cells: CellReader,
    reading: Reading,
) -> Iterator[tuple[int, dict[str, Any]]]:
    sums = {key: 0.0 for key, heading in columns.items() if heading.column.units}
    at_last_total = dict(sums)
    for line in lines:
        if _is_total(line, columns, cells, sums, at_last_total):
            at_last_total = dict(sums)
            reading.note(f"{sheet.where(line[0])}: skipped, as a row of totals")
            continue
        read = {key: cells.read(line, heading) for key, heading in columns.items()}
        values: dict[str, Any] = {key: value for key, value in read.items() if value is not None}
        for key in sums.keys() & values.keys():
            sums[key] += min(max(values[key], -1e100), 1e100)
        yield line[0], values


def _is_total(
    line: Line,
    columns: dict[str, Heading],
    cells: CellReader,
    sums: dict[str, float],
    at_last_total: dict[str, float],
) -> bool:
    """Whether a row sums up those above it, or those since the last total.

    A real order may be named "Total", too.
    """

    def value(key: str) -> str | float | None:
        with contextlib.suppress(InputError):
            return cells.read(line, columns[key])
        return None

    def adds_up(key: str) -> bool:
        amount = value(key)
        if isinstance(amount, str | None) or not 0 < amount < 1e100:
            return False
        totals = (sums[key], sums[key] - at_last_total[key])
        return any(math.isclose(amount, total, rel_tol=1e-6) for total in totals)

    first = line[1][min(line[1])]
    labelled = isinstance(first, str) and _TOTAL.search(" ".join(words(first)))
    if labelled:
        width = line[1].get(columns["width"].place)
        if is_blank(width) or width == first:
            return True
        amounts = [key for key in sums if columns[key].column.thousands and value(key) is not None]
        return all(map(adds_up, amounts)) and (value("width") is None or adds_up("width"))
    filled = [key for key, heading in columns.items() if heading.place in line[1]]
    return "width" not in filled and all(
        key in sums and (adds_up(key) or isinstance(line[1][columns[key].place], Unusable))
        for key in filled
    )
