"""Tables as people save them, in CSV or a workbook, read into rows of clean values."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.files import PathLike, read_bytes
from ckp.formats.sheets import delimited
from ckp.formats.sheets.decoding import decode
from ckp.formats.sheets.sheet import Line, Sheet, letters
from ckp.formats.sheets.workbook import is_workbook, read_workbook
from ckp.formats.tables.cells import CellReader, mark_gauges, place
from ckp.formats.tables.headers import doubts, stated_units
from ckp.formats.tables.headers.columns import Columns, choose_columns
from ckp.formats.tables.headers.header_rows import choose_sheet, find_header
from ckp.formats.tables.headers.layout import Layout
from ckp.formats.tables.headers.titles import Heading
from ckp.formats.tables.reading import IGNORE, Reading
from ckp.formats.tables.rows import Row, read_rows, refuse_overflow, set_aside
from ckp.formats.tables.vocabulary import phrases, words

T = TypeVar("T")


@dataclass(frozen=True)
class Table:
    """A table's columns, its rows, the units that each field came in, and the text around it."""

    columns: Columns
    rows: list[Row]
    units: dict[str, dict[str, int]]
    asides: list[Line]

    @property
    def sheet(self) -> Sheet:
        return self.columns.sheet

    @property
    def headings(self) -> dict[str, Heading]:
        return self.columns.headings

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

    def score(lines: list[Line]) -> int:
        return len(find_header(Sheet("", lines), layout, reading.choices).keys)

    def text_score(text: str) -> int:
        return delimited.best_delimiter(text, score)[0]

    data = read_bytes(path)
    if is_workbook(data):
        sheets = read_workbook(data, str(path))
    else:
        text = decode(data, str(path), reading.encoding, reading.note, text_score)
        sheets = [delimited.split(text, str(path), score)]
    if not any(sheet.lines for sheet in sheets):
        raise InputError(f"{path}: the file is empty")
    return sheets


def not_titled(other: Layout, own: Layout, sheets: list[Sheet]) -> list[Sheet]:
    """The sheets that are not named for the other table."""
    return [sheet for sheet in sheets if own.titles_sheet(sheet) or not other.titles_sheet(sheet)]


def read_table(sheets: Sequence[Sheet], layout: Layout, reading: Reading) -> Table:
    """The table of that layout, from whichever of the sheets holds it."""
    sheet = choose_sheet(sheets, layout, reading.choices)
    columns = choose_columns(sheet, layout, reading)
    asides = set_aside(columns, reading)
    if len(columns.lines) > layout.most_rows:
        raise InputError(f"{sheet.where()}: the table has more than {layout.most_rows:,} rows")
    refuse_overflow(columns)
    stated_units.attach_unit_columns(columns)
    stated_units.apply_statements(columns, asides, reading)
    stated_units.apply_chosen_units(columns, reading)
    mark_gauges(columns, reading)
    _note_unread(columns, reading)
    cells = CellReader(columns, reading)
    table = Table(columns, list(read_rows(columns, cells, reading)), cells.units_seen, asides)
    if not table.rows:
        what = "rows" if layout.name == "stock" else layout.name
        raise InputError(f"{sheet.where()}: there are no {what} below the header")
    reading.seen(table)
    doubts.question_unread(columns)
    return table


def _note_unread(columns: Columns, reading: Reading) -> None:
    titles, unread = columns.header.titles, columns.unread()
    if not unread:
        return
    listed = ", ".join(shown(titles[at]) if at in titles else letters(at) for at in unread[:20])
    names = [
        at for at in unread if " ".join(words(titles.get(at, ""))) in phrases("name_on_request")
    ]
    if names and "name" not in columns.headings:
        listed += f". To name the rows, give {columns.flag_for('name', names[0])}"
    reading.note(f"{columns.sheet.where()}: columns not used: {listed}")


def refuse_idle_choices(tables: Sequence[Table], reading: Reading) -> None:
    """A --column with a slip in it would leave the sheet to be read in another way."""
    applied = {choice for table in tables for choice, _ in table.columns.placed}
    for choice in reading.choices:
        if choice not in applied and not choice.standing:
            use = IGNORE if choice.field == IGNORE else f"read as {shown(choice.field)}"
            titles = [title for table in tables for title in table.columns.header.titles.values()]
            raise InputError(
                f"no table has a column {shown(choice.header)} to {use}. "
                f"There are {', '.join(map(shown, titles[:30]))}"
            )
