"""Tables as people save them, in CSV or a workbook, read into rows of clean values."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.files import PathLike, read_bytes
from ckp.formats.sheets import delimited
from ckp.formats.sheets.decoding import decode
from ckp.formats.sheets.row_count import refuse_many_rows
from ckp.formats.sheets.sheet import Line, Sheet, letters
from ckp.formats.sheets.workbook import is_workbook, read_workbook
from ckp.formats.tables.cells import CellReader, mark_gauges, place
from ckp.formats.tables.headers import stated_units
from ckp.formats.tables.headers.columns import Columns, choose_columns
from ckp.formats.tables.headers.header_rows import find_header
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import Heading
from ckp.formats.tables.options import CONDITION, IGNORE, MATERIAL_PART
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.rows import Row, read_rows, refuse_overflow
from ckp.formats.tables.selection import choose_rows
from ckp.formats.tables.skipped import set_aside
from ckp.formats.tables.unread.amounts import question_amounts
from ckp.formats.tables.unread.fields import question_fields
from ckp.formats.tables.unread.states import question_states

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Table:
    """One sheet's columns, its rows, the units that each field came in, and the text around it.

    `left_out` holds the rows that are not to be planned. `records` fills in `names`.
    """

    columns: Columns
    rows: list[Row]
    left_out: list[Row]
    units: dict[str, dict[str, int]]
    asides: list[Line]
    names: dict[int, str] = field(default_factory=dict)
    from_title: list[str] = field(default_factory=list)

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

    def take_title_as(self, key: str, reading: Reading) -> None:
        reading.log.note(f"{self.sheet.where()}: the sheet's title is taken as its {key}")
        self.from_title.append(key)
        for _, values in self.rows:
            values[key] = self.sheet.title

    def drop(self, unwanted: Callable[[dict[str, Any]], bool]) -> list[int]:
        """Take out the rows with such values, and return their numbers."""
        dropped = [row for row, values in self.rows if unwanted(values)]
        gone = set(dropped)
        self.rows[:] = [each for each in self.rows if each[0] not in gone]
        self.columns.keep([line for line in self.columns.lines if line[0] not in gone])
        return dropped


def records(tables: Sequence[Table], build: Callable[..., T], *, repeats: bool = False) -> list[T]:
    """Build one record a row, from all the sheets. A row with no name is named by its number.

    A column such as Order or Product only stands in for names, so its values may repeat. With
    `repeats`, those of any column may.
    """
    built = []
    uses = Counter(values.get("name") for table in tables for _, values in table.rows)
    places: dict[str, str] = {}
    for table in tables:
        may_repeat = repeats or ("name" in table.headings and table.headings["name"].vague)
        sheet = f"{table.sheet.title}, " if len(tables) > 1 else ""
        for row, values in table.rows:
            name = values.get("name", f"{sheet}{row}")
            own = f"{sheet}row {row}"
            if may_repeat and uses[name] > 1:
                name = f"{name} ({own})"
            if places.setdefault(name, own) != own:
                raise InputError(
                    f"{table.where(row, 'name')}: the name {shown(name)} is already "
                    f"in {places[name]}. Give each row its own name"
                )
            table.names[row] = name
            try:
                built.append(build(**values | {"name": name}))
            except InputError as error:
                # A record's message opens with its kind and name, and then the field at fault.
                cause = str(error).partition(f" {shown(name)}: ")[2]
                key = cause.partition(" ")[0] or "name"
                raise InputError(f"{table.where(row, key)}: {cause or error}") from None
    return built


def read_sheets(path: PathLike, layout: TableLayout, reading: Reading) -> list[Sheet]:
    """Return the file's sheets. Its content decides what it is, whatever its name ends in."""

    def score(lines: list[Line]) -> int:
        return len(find_header(Sheet("", lines), layout, reading.options.choices).keys)

    def text_score(text: str) -> int:
        return delimited.best_delimiter(text, score)[0]

    if (name := str(path)) not in reading.files:
        data = read_bytes(path)
        if not reading.options.leaves_rows_out:
            refuse_many_rows(data, name)
        reading.files[name] = read_workbook(data, name) if is_workbook(data) else data
    if isinstance(sheets := reading.files[name], bytes):
        text = decode(sheets, name, reading.options.encoding, reading.log.note, text_score)
        sheets = [delimited.split(text, name, score)]
    if not any(sheet.lines for sheet in sheets):
        raise InputError(f"{path}: the file is empty")
    return sheets


def read_tables(sheets: Sequence[Sheet], layout: TableLayout, reading: Reading) -> list[Table]:
    """Return a table for each of the sheets, even an empty one. One must have rows."""
    every = [choose_columns(sheet, layout, reading) for sheet in sheets]
    asides = [set_aside(columns, reading) for columns in every]
    lines = [columns.lines for columns in every]
    for columns in every:
        refuse_overflow(columns)
    choose_rows(every, reading)
    for columns in every:
        question_states(columns)
    if sum(len(columns.lines) for columns in every) > layout.most_rows:
        raise InputError(f"{sheets[0].where()}: the table has more than {layout.most_rows:,} rows")
    tables = [_read_table(*parts, reading) for parts in zip(every, lines, asides, strict=True)]
    if not any(table.rows for table in tables):
        what = "rows" if layout.name == "stock" else layout.name
        place = "among the chosen rows" if any(t.left_out for t in tables) else "below the header"
        raise InputError(f"{sheets[0].where()}: there are no {what} {place}")
    reading.log.tables.extend(tables)
    for table in tables:
        question_amounts(table.columns)
        question_fields(table.columns)
    return tables


def _read_table(columns: Columns, lines: list[Line], asides: list[Line], reading: Reading) -> Table:
    stated_units.attach_unit_columns(columns)
    stated_units.apply_statements(columns, asides, reading)
    stated_units.apply_chosen_units(columns, reading)
    mark_gauges(columns, reading)
    columns.layout.question(columns, reading)
    titles, used = columns.header.titles, columns.used_for(CONDITION, MATERIAL_PART)
    if unread := [at for at in columns.unread() if at not in used]:
        listed = ", ".join(shown(titles[at]) if at in titles else letters(at) for at in unread[:20])
        reading.log.note(f"{columns.sheet.where()}: columns not used: {listed}")
    if (demand := columns.headings.get("demand")) and demand.joined:
        factors = (titles.get(at, letters(at)) for at in (demand.place, *demand.joined))
        reading.log.note(
            f"{columns.sheet.where()}: the demand is {' × '.join(map(shown, factors))}"
        )
    cells = CellReader(columns, reading)
    return Table(columns, *read_rows(columns, lines, cells, reading), cells.units_seen, asides)


def refuse_idle_choices(tables: Sequence[Table], reading: Reading) -> None:
    """Refuse a choice that names no column, since the sheet would be read in another way."""
    applied = {choice for table in tables for choice, _ in table.columns.placed}
    uses = {IGNORE: IGNORE, CONDITION: "choose rows by", MATERIAL_PART: "add to the material"}
    for choice in reading.options.choices:
        if choice not in applied and not choice.standing:
            use = uses.get(choice.field, f"read as {shown(choice.field)}")
            titles = [title for table in tables for title in table.columns.header.titles.values()]
            raise InputError(
                f"no table has a column {shown(choice.header)} to {use}. "
                f"There are {', '.join(map(shown, titles[:30]))}"
            )
