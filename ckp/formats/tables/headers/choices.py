"""The user's choices that name a column, applied to the titles of one table."""

import re
from collections.abc import Iterable, Mapping, Sequence

from ckp.formats.questions import Choice, letters
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import CHOSEN, Heading, heading_of, headings, unit_in
from ckp.formats.tables.options import CONDITION, FIELD, UNIT
from ckp.formats.tables.vocabulary import words

Placed = list[tuple[Choice, int]]
# The source of a unit that comes with a choice, as in "weight (t)".
BY_CHOICE = "your choice"


def place_choices(
    titles: Mapping[int, str],
    layout: TableLayout,
    choices: Sequence[Choice],
    places: Iterable[int] = (),
    *,
    lost: bool = False,
) -> Placed:
    """Pair each choice with the columns that it names. The unit in a title may be left out.

    One of the `places` may go by its letter or its number. But B may be a header of the other
    table, so the choice must name this table, unless that is `lost` or the column has no title.
    """
    placed = []
    for choice in (each for each in choices if each.header and applies(each, layout)):
        header, wanted = choice.header.casefold(), words(choice.header) or choice.header
        exact = [at for at, title in titles.items() if title.casefold() == header]
        alike = (
            at
            for at, title in titles.items()
            if wanted in (words(title), words(re.split(r"[(\[]", title)[0]))
        )
        lettered = (
            at
            for at in places
            if header.upper() in (letters(at), str(at))
            and (choice.table or lost or at not in titles)
        )
        placed += [(choice, at) for at in exact or [*alike] or lettered]
    return placed


def applies(choice: Choice, layout: TableLayout) -> bool:
    known = choice.option != FIELD or choice.value == UNIT or field_meant(choice.value, layout)
    return choice.is_for(layout.side) and bool(known)


def named_columns(titles: Mapping[int, str], layout: TableLayout, placed: Placed) -> list[Heading]:
    """Return the headings that the user chose, and then those that the other titles name."""
    chosen: dict[tuple[int, str], Heading] = {}
    for choice, at in placed:
        if choice.option == FIELD and (meant := field_meant(choice.value, layout)):
            title = titles.get(at, f"column {letters(at)}")
            own = Heading(CHOSEN, at, title, meant.field, unit_in(title, meant.field))
            if meant.unit:  # where a column is given as one field twice, this choice counts
                chosen[at, own.key] = own._replace(unit=meant.unit, source=BY_CHOICE)
            chosen.setdefault((at, own.key), own)
    others = {at: title for at, title in titles.items() if at not in taken(placed)}
    return [*chosen.values(), *headings(others, layout.columns)]


def taken(placed: Placed) -> set[int]:
    """Return the columns that choices have taken over. One that chooses rows is still read."""
    return {at for choice, at in placed if choice.option != CONDITION}


def field_meant(text: str, layout: TableLayout) -> Heading | None:
    """Return the field that is named by its key or by any of its headers, as "weight (t)"."""
    key, _, unit = text.partition("(")
    if field := layout.fields.get(key.strip()):
        return Heading(CHOSEN, 0, text, field, unit_in(f"({unit}", field))
    return heading_of(text, layout.columns)
