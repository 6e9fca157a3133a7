"""The user's flags that name a column, applied to the titles of one table."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.sheets.sheet import letters
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import CHOSEN, Heading, heading_of, headings, unit_in
from ckp.formats.tables.options import CONDITION, IGNORE, MATERIAL_PART, UNIT, ColumnChoice
from ckp.formats.tables.vocabulary import words

_USES = (IGNORE, UNIT, MATERIAL_PART, CONDITION)

Placed = list[tuple[ColumnChoice, int]]


def by_title(
    titles: Mapping[int, str], layout: TableLayout, choices: Sequence[ColumnChoice]
) -> Placed:
    """Pair each choice with the column that it names. The unit in a title may be left out."""
    placed = []
    for choice in _for(layout, choices):
        wanted = words(choice.header) or choice.header
        exact = [at for at, title in titles.items() if title.casefold() == choice.header.casefold()]
        alike = [
            at
            for at, title in titles.items()
            if wanted in (words(title), words(re.split(r"[(\[]", title)[0]))
        ]
        placed += [(choice, at) for at in exact or alike]
    return placed


def by_letter(
    places: Sequence[int], layout: TableLayout, choices: Sequence[ColumnChoice], *, lost: bool
) -> Placed:
    """Return the choices that give a column's letter or number.

    B may be a header of the other table, so they count only where they name this table, or where
    it is `lost` without them.
    """
    return [
        (choice, at)
        for choice in _for(layout, choices)
        for at in places
        if (choice.table or lost) and choice.header.upper() in (letters(at), str(at))
    ]


def named_columns(titles: Mapping[int, str], layout: TableLayout, placed: Placed) -> list[Heading]:
    """Return the headings that the user chose, and then those that the other titles name."""
    chosen = []
    for choice, at in placed:
        if choice.field not in _USES and (meant := field_meant(choice.field, layout)):
            title = titles.get(at, f"column {letters(at)}")
            unit = meant.unit or unit_in(title, meant.column)
            source = "--column" if meant.unit else meant.source
            chosen.append(Heading(CHOSEN, at, title, meant.column, unit, source))
    others = {at: title for at, title in titles.items() if at not in taken(placed)}
    # Where a column is given as one field twice, the choice with a unit counts.
    chosen.sort(key=lambda heading: heading.source == "--column")
    once = {(heading.place, heading.column): heading for heading in chosen}
    return [*once.values(), *headings(others, layout.columns)]


def taken(placed: Placed) -> set[int]:
    """Return the columns that choices have taken over. One that chooses rows is still read."""
    return {at for choice, at in placed if choice.field != CONDITION}


def field_meant(field: str, layout: TableLayout) -> Heading | None:
    """Return the field that is named by its key or by any of its headers, as "weight (t)"."""
    key, _, unit = field.partition("(")
    if column := layout.fields.get(key.strip()):
        return Heading(CHOSEN, 0, field, column, unit_in(f"({unit}", column))
    return heading_of(field, layout.columns)


def refuse_unknown_fields(choices: Sequence[ColumnChoice], layouts: Sequence[TableLayout]) -> None:
    for choice in choices:
        own = [layout for layout in layouts if choice.table in (None, layout.side)]
        if choice.field not in _USES and not any(
            field_meant(choice.field, layout) for layout in own
        ):
            keys = dict.fromkeys(column.key for layout in own for column in layout.columns)
            raise InputError(
                f"--column: no field is named {shown(choice.field)}"
                f"{fields.suggestion(choice.field, keys)}. Write FIELD=HEADER"
            )


def _for(layout: TableLayout, choices: Sequence[ColumnChoice]) -> Iterator[ColumnChoice]:
    for choice in choices:
        if choice.table in (None, layout.side) and (
            choice.field in _USES or field_meant(choice.field, layout)
        ):
            yield choice
