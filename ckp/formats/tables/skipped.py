"""The lines of a sheet that are no records: titles, remarks, and rows with nothing to read."""

import re

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.sheets.sheet import Line, is_blank, listed_rows, text_of
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.headless import number_in
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.unread.column import is_date, some
from ckp.formats.tables.values import numerals
from ckp.formats.tables.vocabulary import mentions

_SEPARATORS = {";": ";", "\t": "\t", "|": r"\|", ",": ",", " ": r"\s+"}
# As in "plus 2 x 1400" or "another 4 t of A".
_AMOUNT = re.compile(r"[0-9] ?[x×] ?[0-9]|[0-9] ?(?:kg|t|lbs?|pcs|off)\b", re.IGNORECASE)


def set_aside(columns: Columns, reading: Reading) -> list[Line]:
    """Take out the lines that hold nothing to read. Returns the text above and below the table."""
    places, every = columns.record_places, columns.lines
    lines = [line for line in every if not all(is_blank(line[1].get(at)) for at in places)]
    while lines and _is_remark(lines[-1], columns.places):
        lines.pop()
    columns.keep(lines)
    kept, last = {row for row, _ in lines}, lines[-1][0] if lines else 0
    others = [line for line in every if line[0] not in kept and _text(line)]
    for line in others:
        _refuse_joined(columns, line)
    above = columns.sheet.lines[: columns.header.start]
    doubtful = [line for line in above if _has_amounts(columns, line)]
    doubtful += [line for line in others if _may_count(columns, line, inside=line[0] < last)]
    if doubtful:
        rows = listed_rows([row for row, _ in doubtful])
        reading.log.warn(
            f"{columns.sheet.where()}, {rows}: not read, as no part "
            f"of the table: {some(list(map(_text, doubtful)))}. Mend what should be planned, and "
            "delete what should not"
        )
    rows_warned = {row for row, _ in doubtful}
    if remarks := [row for row, _ in others if row not in rows_warned]:
        reading.log.note(f"{columns.sheet.where()}, {listed_rows(remarks)}: skipped, as a remark")
    return above + [line for line in every if lines and line[0] > last]


def _text(line: Line) -> str:
    return " ".join(text_of(cell) for cell in line[1].values() if not is_blank(cell)).strip()


def _is_remark(line: Line, places: set[int]) -> bool:
    """Return whether a line is a text or two, as "Printed on, Monday", and too bare for a row."""
    cells = line[1].values()
    return len(cells) < min(3, len(places)) and all(
        isinstance(cell, str) and numerals.parse(cell) is None for cell in cells
    )


def _refuse_joined(columns: Columns, line: Line) -> None:
    """Refuse a row typed with other separators, which lies in one cell, or two with a comma."""
    text = (columns.sheet.delimiter or " ").join(str(cell) for cell in line[1].values())
    for separator, pattern in _SEPARATORS.items():
        parts = dict(enumerate(re.split(pattern, text), min(line[1])))
        whole = separator != " " or len(parts) == len(columns.header.titles)
        if len(parts) > len(line[1]) and whole and _has_amounts(columns, (0, {**parts})):
            raise InputError(
                f"{columns.sheet.where(line[0])}: {shown(text)} is split by {separator!r}, unlike "
                "the other rows. Give each value a cell of its own"
            )


def _has_amounts(columns: Columns, line: Line) -> bool:
    return all(
        any(number_in(line[1].get(columns.headings[key].place)) for key in present)
        for either in columns.layout.required
        if (present := [key for key in either if key in columns.headings])
    ) and len(line[1]) >= min(len(columns.places), 3)


def _may_count(columns: Columns, line: Line, *, inside: bool) -> bool:
    """Return whether a line may be an order, or a heading that changes the rows below it."""
    text, width = _text(line), text_of(line[1].get(columns.headings["width"].place))
    if mentions(text, "total"):
        return False
    titles = [columns.header.titles.get(at, "") for at in line[1]]
    heading = inside and not all(mentions(each or text, "harmless") for each in titles)
    slipped = width[:1].isdigit() and not is_date(width) and ":" not in width
    return heading or slipped or _AMOUNT.search(text) is not None
