"""Tables as lists of rows, with the header first."""

import re
from collections.abc import Iterable, Mapping, Sequence

from ckp.base import terminal
from ckp.formats.export import Rows
from ckp.formats.tables.headers.titles import spelt_out
from ckp.formats.tables.values.units import CURRENCY_SIGN, number_in
from ckp.formats.tables.vocabulary import mentions, phrase, words

# A row's unread cells, by their headers.
Details = Mapping[str, str]
# Beside the columns that a shop needs, others are shown while there are fewer than so many.
_USUAL_COLUMNS, _MOST_COLUMNS, _LONGEST_CELL = 4, 8, 200
_NEEDED = ("angles", "for_the_shop", "status", "condition")
_CURRENCY = re.compile(CURRENCY_SIGN)


def with_details(
    rows: Rows,
    details: Sequence[Details | None],
    owner: str,
    *,
    every: bool = False,
    reserved: Iterable[str] = (),
) -> Rows:
    """Add the unread cells of each row's `owner`: `every` one, or those that the shop needs.

    The owner is added to a title that the table has already, or that is `reserved` for it.
    """
    titles = list(dict.fromkeys(title for each in details for title in each or ()))
    if not (titles := titles if every else _for_the_shop(titles, [*filter(None, details)])):
        return rows
    taken = {phrase(str(title)) for title in (*rows[0], *reserved)}
    header = [f"{title} ({owner})" if phrase(title) in taken else title for title in titles]
    more: list[Sequence[str | None]] = [
        header,
        *([each.get(title) if each else None for title in titles] for each in details),
    ]
    return [
        [
            *row,
            *(text if every or not text else terminal.shorten(text, _LONGEST_CELL) for text in own),
        ]
        for row, own in zip(rows, more, strict=True)
    ]


def _for_the_shop(titles: list[str], details: Sequence[Details]) -> list[str]:
    """Return the titles to print, angles first. Money is never among them."""

    def says(title: str, *meanings: str) -> bool:
        return mentions(spelt_out(title), *meanings)

    def may_be_money(title: str) -> bool:
        texts = [each[title] for each in details if title in each]
        figures = all(number_in(text) is not None for text in texts)
        known = says(title, *_NEEDED, "name_vague", "name_of_part", "batch", "traits", "diameter")
        signs = _CURRENCY.search(title) or (figures and any(map(_CURRENCY.search, texts)))
        priced = all(
            re.match(r"[\d.,' ]+\w{3}$", text) and mentions(words(text)[-1], "money")
            for text in texts
        )
        return bool(says(title, "money") or signs or priced or (figures and not known))

    fit = [title for title in titles if not (says(title, "private") or may_be_money(title))]
    needed = [title for title in fit if says(title, *_NEEDED)]
    others = [title for title in fit if title not in needed][: max(0, _USUAL_COLUMNS - len(needed))]
    shown = (title for title in fit if title in needed or title in others)
    return sorted(shown, key=lambda title: not says(title, "angles"))[:_MOST_COLUMNS]


def without_empty_columns(rows: Rows) -> Rows:
    header, *body = rows
    kept = [index for index in range(len(header)) if any(row[index] is not None for row in body)]
    return [[row[index] for index in kept] for row in rows] if body else rows


def rows_text(rows: Rows) -> str:
    """Return the table for a terminal, or nothing if it has only its header."""
    return terminal.table(list(map(str, rows[0])), rows[1:]) if rows[1:] else ""


def blocks_text(*blocks: str) -> str:
    return terminal.printable("\n\n".join(block for block in blocks if block))
