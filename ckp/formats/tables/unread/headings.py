"""Rows that were read as records, and that may be headings or totals."""

from collections.abc import Sequence

from ckp.base.errors import InputError
from ckp.formats.questions import Question, flags
from ckp.formats.sheets.sheet import listed_rows
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.options import MATERIAL_PART
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.totals import Entry, likely_totals
from ckp.formats.tables.unread.column import UnreadColumn, some
from ckp.formats.tables.vocabulary import mentions


def judge_records(columns: Columns, entries: Sequence[Entry], reading: Reading) -> None:
    """Ask about headings and totals with no width, which cannot be planned. Warn of the others."""
    headings = [each for each in entries if each.width is None and each.amount is None]
    totals, side = likely_totals(
        [each for each in entries if (each.width, each.amount) != (None,) * 2]
    )
    bare = {each.row for each in (*headings, *totals) if each.width is None}
    # A record that lacks its width would be left out with them.
    if bare and all(each.row in bare or each.amount == 0 for each in entries if each.width is None):
        _question_bare(
            columns, [each for each in entries if each.row in bare], side * (not headings)
        )
    if planned := [each for each in totals if each.width is not None]:
        what = "pieces" if "demand" in columns.headings else columns.layout.name
        reading.log.warn(
            f"{columns.sheet.where()}, {listed_rows([each.row for each in planned])}: planned as "
            f"{what}, though they add up the rows {side} them. If they are totals, "
            f"{_leaving_out(columns, planned)}delete them"
        )


def warn_of_labels(columns: Columns, subtotals: Sequence[Entry], reading: Reading) -> None:
    """Warn of skipped subtotals whose labels may be all that names the materials."""
    stated = columns.headings.keys() & {"material", "grade"} or columns.used_for(MATERIAL_PART)
    labels = list(
        dict.fromkeys(each.label for each in subtotals if not mentions(each.label, "total"))
    )
    if len(labels) > 1 and not stated:
        reading.log.warn(
            f"{columns.sheet.where()}, {listed_rows([each.row for each in subtotals])}: not read, "
            f"as subtotals: {some(labels)}. If these name materials, give those a column"
        )


def _question_bare(columns: Columns, bare: Sequence[Entry], side: str) -> None:
    width = columns.headings["width"]
    labels = [each.label for each in bare if each.label]
    if not labels or len(bare) == len(columns.lines):
        return
    like = f"a total of the rows {side}" if side else "a heading"
    cause = (
        f"{columns.sheet.where(bare[0].row, width.place)} ({some([width.text])}): the cell is "
        f"empty, as in {like}: {some(labels)}"
    )
    said, way = UnreadColumn(0, "", labels), columns.answer("--where", width.place, after="!=")
    if len(said.values) > 1 and (said.gives_sections or said.names_materials):
        raise InputError(
            f"{cause}. If these are materials, give them a column, filled in for each row, and "
            f"delete {listed_rows([each.row for each in bare])}. If not, give {flags([way])}"
        )
    raise Question(f"{cause}. Such rows can be left out, unless they name a material", way)


def _leaving_out(columns: Columns, totals: Sequence[Entry]) -> str:
    """Return the flags that leave the totals out, if some column tells them from other rows."""
    rows, labels = {each.row for each in totals}, [each.label for each in totals]
    for at in columns.header.titles:
        if {row for row, cells in columns.lines if cells.get(at) in labels} == rows:
            ways = (columns.answer("--where", at, after=f"!={label}") for label in labels)
            return f"give {flags(ways)}, or "
    return ""
