"""Which sheets of a workbook hold a table, and what is said of the others."""

from collections.abc import Callable, Iterator, Sequence

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Flag, FlagSet, Question
from ckp.formats.sheets.sheet import Sheet
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.header_rows import find_header
from ckp.formats.tables.headers.headless import number_in
from ckp.formats.tables.headers.layout import Header, TableLayout
from ckp.formats.tables.options import SheetChoice
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.unread.column import some
from ckp.formats.tables.vocabulary import mentions, phrase

_SAMPLE_ROWS = 200


def sheets_for(
    sheets: Sequence[Sheet], layout: TableLayout, other: TableLayout, reading: Reading
) -> list[Sheet]:
    """Return the table's sheets, in a file that is given for this table alone."""
    return named_sheets(sheets, layout, None, reading) or [
        likeliest_sheet(not_titled(other, layout, sheets) or sheets, layout, reading)
    ]


def named_sheets(
    sheets: Sequence[Sheet], layout: TableLayout, other: TableLayout | None, reading: Reading
) -> list[Sheet]:
    """Return the sheets that --sheet gives to the table. `other` shares its workbook."""
    return [
        sheet
        for sheet in sheets
        if any(
            _names(choice, sheet)
            and (choice.table or _side(sheet, sheets, [layout, other or layout], reading))
            == layout.side
            for choice in reading.options.sheets
        )
    ]


def _names(choice: SheetChoice, sheet: Sheet) -> bool:
    return sheet.title is not None and choice.title.casefold() == sheet.title.strip().casefold()


def _side(
    sheet: Sheet, sheets: Sequence[Sheet], layouts: Sequence[TableLayout], reading: Reading
) -> str:
    """Return a sheet's side: orders, unless its title or a sheet with its header says stock."""
    orders, stock = sorted(layouts, key=lambda each: each.side)
    if orders is stock:
        return orders.side
    titles = {each: find_header(each, stock, reading.options.choices).titles for each in sheets}
    alike = [each for each in sheets if titles[sheet] and titles[each] == titles[sheet]]
    for group in ([sheet], alike):
        for each in (orders, stock):
            if any(map(each.titles_sheet, group)):
                return each.side
    return orders.side


def not_titled(other: TableLayout, own: TableLayout, sheets: Sequence[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if own.titles_sheet(sheet) or not other.titles_sheet(sheet)]


def likeliest_sheet(
    sheets: Sequence[Sheet], layout: TableLayout, reading: Reading, *, among_orders: bool = False
) -> Sheet:
    """Return the one sheet that holds the table, going by titles first and by headers after.

    If it is stock `among_orders`, the sheets are not likely all to be its own.
    """

    def header(sheet: Sheet) -> Header:
        return find_header(sheet, layout, reading.options.choices)

    tests: list[Callable[[Sheet], bool]] = [
        lambda sheet: phrase(sheet.title or "") in layout.titles,
        layout.titles_sheet,
        lambda sheet: bool(sheet.lines),
        lambda sheet: not layout.missing(header(sheet).found),
        lambda sheet: _has_table(sheet) or not layout.missing(header(sheet).found),
        lambda sheet: not sheet.hidden,
        lambda sheet: (
            not layout.missing(header(sheet).found)
            and not header(sheet).keys.isdisjoint(layout.telltale)
        ),
    ]
    for test in tests:
        if len(sheets) > 1:
            sheets = [sheet for sheet in sheets if test(sheet)] or sheets
    if len(sheets) > 1:
        tables = [sheet for sheet in sheets if _has_table(sheet)] or list(sheets)
        current = [sheet for sheet in tables if not _is_past(sheet)] or tables
        choices = [current[-1:], current[:1]] if among_orders else [current, current[:1]]
        raise Question(
            f"{sheets[0].path}: the {layout.name} could be on any of the sheets "
            f"{some([sheet.title or '' for sheet in sheets], 10)}",
            *dict.fromkeys(_choosing(layout, choice) for choice in choices),
        )
    return sheets[0]


def judge_unread_sheets(read: Sequence[Columns], reading: Reading) -> None:
    """Ask or warn about unread sheets with tables, unless the user has named the sheets."""
    books = [sheets for sheets in reading.files.values() if isinstance(sheets, list)]
    _refuse_idle([sheet for sheets in books for sheet in sheets], read, reading)
    used = [columns.sheet for columns in read]
    for sheets in books:
        tables = [columns for columns in read if columns.sheet in sheets]
        for sheet in sheets if tables else ():
            if sheet not in used and _has_table(sheet):
                _judge(sheet, tables, reading)


def _refuse_idle(sheets: list[Sheet], read: Sequence[Columns], reading: Reading) -> None:
    for choice in reading.options.sheets:
        if not choice.standing and not any(_names(choice, columns.sheet) for columns in read):
            titles = some([sheet.title or "" for sheet in sheets], 20)
            raise InputError(
                f"--sheet: no table is on a sheet {shown(choice.title)}. "
                + (f"There are {titles}" if sheets else "Only a workbook has sheets")
            )


def _judge(sheet: Sheet, tables: list[Columns], reading: Reading) -> None:
    def likeness(columns: Columns) -> tuple[bool, bool, bool]:
        header = find_header(sheet, columns.layout, reading.options.choices)
        whole = not columns.layout.missing(header.found)
        return columns.layout.titles_sheet(sheet), header.titles == columns.header.titles, whole

    nearest = max(tables, key=likeness)
    (titled, _, whole), layout = likeness(nearest), nearest.layout
    own = [columns.sheet for columns in tables if columns.layout is layout]
    chosen = reading.options.sheets
    named = [each.layout for each in tables if any(_names(choice, each.sheet) for choice in chosen)]
    if layout in named or (named and not whole):
        reading.log.note(f"{sheet.where()}: not read")
        return
    ways = [_choosing(layout, own), *[_choosing(layout, [*own, sheet])] * whole]
    urgent = layout.side == "orders" and mentions(sheet.title or "", "priority_1")
    if (titled or urgent) and whole and not sheet.hidden and not _is_past(sheet):
        raise Question(f"{sheet.where()}: this sheet holds {layout.name} too", *reversed(ways))
    reading.log.warn(Question(f"{sheet.where()}: this sheet holds a table, and is not read", *ways))


def _choosing(layout: TableLayout, sheets: Sequence[Sheet]) -> FlagSet:
    return tuple(Flag("--sheet", (sheet.title or "").strip(), layout.name) for sheet in sheets)


def _is_past(sheet: Sheet) -> bool:
    return mentions(sheet.title or "", "past", "finished", "withdrawn", "unfit")


def _has_table(sheet: Sheet) -> bool:
    """Return whether a later row has two numbers, or two have three cells and a number."""

    def sizes() -> Iterator[int]:
        for _, cells in sheet.lines[1:_SAMPLE_ROWS]:
            numbers = sum(number_in(cell) is not None for cell in cells.values())
            yield 2 if numbers > 1 else numbers * (len(cells) > 2)

    return sum(sizes()) > 1
