"""Which sheets of a file hold a table, and the questions about the others."""

from collections.abc import Callable, Sequence

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.files import PathLike, decode, read_bytes
from ckp.formats.questions import Answer, Choice, Location, Question, Unsettled, some
from ckp.formats.sheets import delimited
from ckp.formats.sheets.sheet import Line, Sheet, SizeLimit
from ckp.formats.sheets.workbook import is_workbook, read_workbook
from ckp.formats.tables.headers.header_rows import find_header
from ckp.formats.tables.headers.layout import Header, TableLayout
from ckp.formats.tables.options import SHEET
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import number_in
from ckp.formats.tables.vocabulary import means, mentions

_SAMPLE_ROWS = 200


def read_sheets(path: PathLike, layout: TableLayout, reading: Reading) -> list[Sheet]:
    """Return the file's sheets, of which the text ones are split to suit the layout."""

    def score(lines: list[Line]) -> int:
        return len(_header(Sheet("", lines), layout, reading).keys)

    if str(path) not in reading.files:
        reading.files[str(path)] = read_bytes(path)
    return sheets_in(str(path), score, reading)


def sheets_in(name: str, score: delimited.Score, reading: Reading) -> list[Sheet]:
    """Return the sheets of one of the reading's files. Its content decides what kind it is."""
    content, limit = reading.files[name], SizeLimit(name, chosen=reading.options.leaves_rows_out)
    if isinstance(content, bytes) and is_workbook(content):
        content = reading.files[name] = read_workbook(content, limit)
    elif isinstance(content, bytes):
        text, encoding = decode(content, name, reading.options["encoding"])
        if not encoding.lower().startswith(("utf", "ascii")) and not reading.options["encoding"]:
            other = (Choice("encoding", "NAME"),)
            reading.note("assumed", Location(name), f"the text is read as {encoding}", other)
        if "\0" in text:
            row = text.count("\n", 0, text.index("\0")) + 1
            raise InputError(
                f"{name}, row {row}: a NUL character. The file is damaged, or no table"
            )
        # Joined files have marks inside, and DOS programs end a file with Ctrl-Z.
        content = [delimited.split(text.replace("\ufeff", "").rstrip("\x1a"), limit, score)]
    if not any(sheet.lines for sheet in content):
        raise InputError(f"{name}: the file is empty")
    return content


def sheets_for(
    sheets: Sequence[Sheet], layout: TableLayout, other: TableLayout, reading: Reading
) -> list[Sheet]:
    """Return the table's sheets, among some that hold none of the `other` table."""
    named = [s for s in sheets if any(c.is_for(layout.side) for c in _naming(s, reading))]
    own = [sheet for sheet in sheets if layout.titles_sheet(sheet) or not other.titles_sheet(sheet)]
    return named or [_likeliest(own or sheets, layout, reading)]


def stock_sheets(
    sheets: Sequence[Sheet],
    orders: TableLayout,
    stock: TableLayout,
    reading: Reading,
    *,
    sure: bool,
) -> list[Sheet]:
    """Return the stock's sheets in the orders' workbook, of which it is `sure` to have some.

    A named sheet holds orders, unless its title or that of one with its header says stock.
    """
    titled = [each for each in sheets if stock.titles_sheet(each) and not orders.titles_sheet(each)]
    headers = [_header(each, stock, reading).titles for each in titled]
    of_orders = [_header(e, stock, reading).titles for e in sheets if orders.titles_sheet(e)]

    def is_stock(sheet: Sheet, choice: Choice) -> bool:
        header = _header(sheet, stock, reading).titles
        alike = sheet in titled or (header in headers and header not in of_orders)
        return choice.is_for(stock.side) if choice.table else alike

    if named := [each for each in sheets if any(is_stock(each, c) for c in _naming(each, reading))]:
        return named
    free = [each for each in sheets if not (orders.titles_sheet(each) or _naming(each, reading))]
    possible = [each for each in titled if each in free] or free * sure
    return [_likeliest(possible, stock, reading)] if possible and len(sheets) > 1 else []


def _naming(sheet: Sheet, reading: Reading) -> list[Choice]:
    title = sheet.title and sheet.title.strip().casefold()
    return [c for c in reading.options.choices if c.option == SHEET and c.value.casefold() == title]


def _header(sheet: Sheet, layout: TableLayout, reading: Reading) -> Header:
    return find_header(sheet, layout, reading.options.choices)


def _likeliest(sheets: Sequence[Sheet], layout: TableLayout, reading: Reading) -> Sheet:
    """Return the one sheet that holds the table, going by titles first and by headers after."""

    def is_whole(sheet: Sheet) -> bool:
        return not layout.missing(_header(sheet, layout, reading).found)

    tests: list[Callable[[Sheet], bool]] = [
        lambda sheet: means(sheet.title or "", layout.title),
        layout.titles_sheet,
        lambda sheet: bool(sheet.lines),
        is_whole,
        lambda sheet: _has_table(sheet) or is_whole(sheet),
        lambda sheet: not sheet.hidden,
        lambda sheet: not _header(sheet, layout, reading).keys.isdisjoint(layout.telltale),
    ]
    for test in tests:
        if len(sheets) > 1:
            sheets = [sheet for sheet in sheets if test(sheet)] or sheets
    if len(sheets) > 1:
        titles = some([sheet.title or "" for sheet in sheets], 10)
        answers = [_choosing(layout, each) for each in (sheets, *zip(sheets[:10]))]
        text = f"the {layout.name} could be on any of the sheets {titles}"
        raise Unsettled(Question("sheet", Location(sheets[0].path), text, answers))
    return sheets[0]


def ask_about_sheets(tables: Sequence[Table], reading: Reading) -> None:
    """Ask about each unread sheet with a table, unless the user has named the sheets."""
    books = [sheets for sheets in reading.files.values() if isinstance(sheets, list)]
    used = [table.sheet for table in tables]
    applied = {*reading.options.standing, *(c for sheet in used for c in _naming(sheet, reading))}
    for choice in (c for c in reading.options.choices if c.option == SHEET and c not in applied):
        titles = some([sheet.title or "" for sheets in books for sheet in sheets], 20)
        there = f"There are {titles}" if titles else "Only a workbook has sheets"
        raise InputError(f"no table is on a sheet {shown(choice.value)}. {there}")
    for sheets in books:
        own = [table for table in tables if table.sheet in sheets]
        for sheet in sheets if own else ():
            if sheet not in used and _has_table(sheet):
                _judge(sheet, own, reading)


def _judge(sheet: Sheet, tables: list[Table], reading: Reading) -> None:
    def likeness(table: Table) -> tuple[bool, bool, bool]:
        header = _header(sheet, table.layout, reading)
        whole = not table.layout.missing(header.found)
        return table.layout.titles_sheet(sheet), header.titles == table.header.titles, whole

    nearest, title = max(tables, key=likeness), sheet.title or ""
    (titled, _, whole), layout = likeness(nearest), nearest.layout
    named = [table.layout for table in tables if _naming(table.sheet, reading)]
    if layout in named or (not whole and (named or mentions(title, "other_sheet", "money"))):
        reading.note("skipped", sheet.where(), "not read")
        return
    own = [table.sheet for table in tables if table.layout is layout]
    answers = [_choosing(layout, own), _choosing(layout, [*own, sheet])]
    past = mentions(title, "past", "finished", "withdrawn", "unfit")
    urgent = whole and titled and not (past or sheet.hidden) and mentions(title, "priority_1")
    text = "this sheet holds a table too"
    reading.ask(
        Question("sheet", sheet.where(), text, answers[:: -1 if urgent else 1], past or urgent)
    )


def _choosing(layout: TableLayout, sheets: Sequence[Sheet]) -> Answer:
    return tuple(Choice(SHEET, (sheet.title or "").strip(), layout.name) for sheet in sheets)


def _has_table(sheet: Sheet) -> bool:
    """Return whether a later row has two numbers, or two have three cells and a number."""
    rows = (cells.values() for _, cells in sheet.lines[1:_SAMPLE_ROWS])
    counts = ((sum(number_in(cell) is not None for cell in row), len(row)) for row in rows)
    return sum(min(numbers, 2) for numbers, cells in counts if numbers > 1 or cells > 2) > 1
