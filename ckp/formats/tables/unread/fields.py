"""Unread columns that may be a field under another name."""

import difflib

from ckp.base.fields import shown
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.titles import Heading
from ckp.formats.tables.unread.column import UnreadColumn, unread_columns
from ckp.formats.tables.values.units import PER_CENT
from ckp.formats.tables.vocabulary import mentions, phrases

_NEARLY_THE_SAME = 0.85


def question_fields(columns: Columns) -> None:
    for unread in unread_columns(columns):
        if key := _nearly(unread, columns):
            cause = f"not a known header, but it may be the {key}"
            raise columns.doubt(unread.place, cause, columns.read_as(key, unread.place))
        if owner := _header_over(unread, columns):
            cause = f"{shown(owner.text)} seems to head this column too, which needs its own header"
            raise columns.doubt(unread.place, cause)


def question_counts(columns: Columns, key: str, most: float, cause: str) -> None:
    """Refuse an unknown column of whole numbers up to `most`, which may be the absent count."""
    for unread in unread_columns(columns):
        whole = all(1 <= number <= most and not number % 1 for number in unread.numbers)
        if whole and unread.title and unread.may_be_amounts and not unread.counts_rows:
            way = columns.read_as(key, unread.place)
            raise columns.doubt(unread.place, f"{cause}, and this column could well be it", way)


def _header_over(unread: UnreadColumn, columns: Columns) -> Heading | None:
    """Return the heading that an untitled column shares: a merged one, or a tolerance before it."""
    lines = columns.sheet.lines[columns.header.start : columns.header.end]
    if unread.title:
        return None
    for heading in columns.headings.values():
        merged = any(
            row in down and heading.place in across and unread.place in across
            for down, across in columns.sheet.merges
            for row, _ in lines
        )
        beside = heading.column.units is PER_CENT and unread.place == heading.place + 1
        if heading.column.key != "name" and (merged or (beside and unread.numbers)):
            return heading
    return None


def _nearly(unread: UnreadColumn, columns: Columns) -> str | None:
    """Return the absent field that the header names with a slip or an extra word."""
    absent = [column for column in columns.layout.columns if column.key not in columns.headings]
    for column in absent:
        suits = column.units is None or bool(unread.numbers)
        if column.giveaways and suits and mentions(unread.title, *column.giveaways):
            return column.key
    known = {
        name: column.key
        for column in absent
        if column.giveaways or column.key in ("under", "over", "strips", "group", "surplus")
        for name in column.names
        if " " not in name
    }
    near = difflib.get_close_matches(unread.key, known, n=1, cutoff=_NEARLY_THE_SAME)
    vague = not unread.unknown or unread.key in phrases("tolerance")
    return known[near[0]] if near and not vague else None
