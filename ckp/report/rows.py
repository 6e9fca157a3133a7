"""Tables as lists of rows, with the header first."""

from collections.abc import Mapping, Sequence

from ckp.base import terminal
from ckp.formats.export import Rows
from ckp.formats.tables.carried import detail_columns


def with_details(
    rows: Rows, details: Sequence[Mapping[str, str] | None], owner: str, *, every: bool = False
) -> Rows:
    """Add the unread cells of each row's `owner`: `every` one, or the few that the shop needs."""
    more = detail_columns(details, rows[0], owner, every=every)
    return [[*row, *cells] for row, cells in zip(rows, more, strict=True)] if more[0] else rows


def without_empty_columns(rows: Rows) -> Rows:
    header, *body = rows
    kept = [index for index in range(len(header)) if any(row[index] is not None for row in body)]
    return [[row[index] for index in kept] for row in rows] if body else rows


def rows_text(rows: Rows) -> str:
    """Return the table for a terminal, or nothing if it has only its header."""
    return terminal.table(list(map(str, rows[0])), rows[1:]) if rows[1:] else ""
