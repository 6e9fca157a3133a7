"""Units that stand apart from a column's header: in a column, a sentence, or --units."""

import re
from collections.abc import Iterable, Iterator

from ckp.base.fields import shown
from ckp.formats.sheets.sheet import Line, text_of
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.titles import Field, Heading, heading_of, spelt_out
from ckp.formats.tables.options import UNIT
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.values.units import IMPERIAL, LENGTHS, MEASURES, PIECES, unit_of
from ckp.formats.tables.vocabulary import mentions, phrases, words

BY_FLAG = "--units"
# They are no other words, so they count wherever they stand in a title.
_UNMISTAKABLE = frozenset({"inches", "tonnes", "tons", "lbs", "toneladas", "polegadas", "pulgadas"})
_CLOSING = frozenset({"lb", "pounds", "t", "cm", "inch", "ft", "feet", "metres", "meters"})
_OF_RUNS = ("m", "ft", "yd")


def attach_unit_columns(columns: Columns) -> None:
    """Give each column of units to the numbers that it belongs to."""
    chosen = {at for choice, at in columns.placed if choice.field == UNIT}
    for at in columns.unread():
        title = columns.header.titles.get(at, "")
        given = {unit_of(text) for text in set(columns.texts(at)) if not text[:1].isdigit()} - {""}
        known = {unit for unit in given if unit in MEASURES or unit in PIECES}
        titled = at in chosen or _is_unit_title(title)
        if not given or at in columns.displaced or (at in columns.settled and at not in chosen):
            continue
        if titled or (2 * len(known) > len(given) and _could_be_units(title, known)):
            priced = at not in chosen and _of_a_price(columns, at)
            owners = [] if priced else _owners(columns, at, title, known)
            # A price per tonne says nothing of the weights, but one per pound raises a doubt.
            if priced and not any(MEASURES[u].name in IMPERIAL for u in known - PIECES.keys()):
                known = set(PIECES)
            if not owners and (known - PIECES.keys() or not known) and _matters(columns, at, known):
                raise columns.doubt(
                    at,
                    f"cannot tell which numbers {shown(min(given))} is the unit of. "
                    "If it is a unit, write it in their header",
                )
            for heading in owners:
                columns.headings[heading.column.key] = heading._replace(unit_place=at)
            columns.settled.add(at)


def _is_unit_title(title: str) -> bool:
    """Return whether it is such as Unit or "Weight unit", not "Unit price" or "Business unit"."""
    said = words(spelt_out(title))
    rest = set(said) - phrases(
        "unit", "fillers", "weight", "width", "length", "thickness", "quantity"
    )
    return " ".join(said) in phrases("unit") or (not rest and mentions(" ".join(said), "unit"))


def _could_be_units(title: str, given: set[str]) -> bool:
    """Return whether a column may hold units. One of only M, or of GA for a coating, does not."""
    if mentions(title, "unit"):
        return not mentions(title, "price", "cost")
    telling = bool(given - {"m", "ga", "in"}) or not title
    return telling and not mentions(title, "harmless", "traits", "status")


def _takes(column: Field, unit: str) -> bool:
    return any(unit in (each.units or {}) for each in (column, *column.or_else))


def _owners(columns: Columns, at: int, title: str, given: set[str]) -> list[Heading]:
    fitting = [
        heading
        for heading in columns.headings.values()
        if given and heading.unit_place is None and all(_takes(heading.column, u) for u in given)
    ]
    subject = " ".join(word for word in words(spelt_out(title)) if word not in phrases("unit"))
    if named := heading_of(subject, columns.layout.columns):
        return [heading for heading in fitting if heading.column is named.column]
    fitting = [heading for heading in fitting if not heading.unit] or fitting
    amounts = [heading for heading in fitting if heading.column.amount]
    sizes = [each for each in fitting if each not in amounts and each.column.kind != "price"]
    beside = [heading for heading in fitting if heading.place == at - 1]
    # A column of mm or in holds for all the sizes before it, unless it follows a strip's length.
    if sizes and given.isdisjoint(_OF_RUNS) and not (beside and beside[0].column.kind == "run"):
        return [heading for heading in sizes if heading.place < at] or sizes
    own = [heading for heading in amounts if given <= (heading.column.units or {}).keys()]
    return beside or own or amounts or sizes


def _of_a_price(columns: Columns, at: int) -> bool:
    """Return whether the column follows a price that is not read, and so gives the unit of that."""
    title = columns.header.titles.get(at - 1, "")
    vague = " ".join(words(columns.header.titles.get(at, ""))) in phrases("unit")
    return vague and at - 1 not in columns.places and mentions(title, "price", "cost")


def _matters(columns: Columns, at: int, known: set[str]) -> bool:
    """Return whether the table has bare numbers that the column might speak of."""
    return any(
        heading.column.units
        and not heading.unit
        and heading.unit_place is None
        and (
            any(_takes(heading.column, unit) for unit in known) if known else heading.column.amount
        )
        for heading in columns.headings.values()
    )


def apply_statements(columns: Columns, asides: Iterable[Line], reading: Reading) -> None:
    """Give bare columns the units of a title or a remark, as in "All weights in tonnes"."""
    sentences = [columns.sheet.title or ""]
    for _, cells in asides:
        sentences += re.split(r"[.;] ", " ".join(map(text_of, cells.values())))
    for sentence in sentences:
        for subjects, unit in _statements(sentence, columns):
            for key, heading in columns.headings.items():
                column = heading.column
                meant = column in subjects if subjects else _is_general(column, unit)
                if meant and not heading.unit and _suits(column, unit):
                    columns.headings[key] = heading._replace(unit=unit, source=shown(sentence))
                    reading.log.note(
                        f"{columns.sheet.where()}: {shown(heading.text)} is taken in "
                        f"{MEASURES[unit].name}, as {shown(sentence)} says"
                    )


def _suits(column: Field, unit: str) -> bool:
    return column.kind != "price" and unit in (column.units or {})


def _is_general(column: Field, unit: str) -> bool:
    """Return whether a unit for all sizes holds for the field: no coil's width is in m or ft."""
    return MEASURES[unit].name not in _OF_RUNS or column.kind == "run" or not column.convert


def _statements(sentence: str, columns: Columns) -> Iterator[tuple[list[Field], str]]:
    """Yield each unit that a sentence states, with the sizes that it names before it."""
    if mentions(sentence, "price", "cost"):
        return
    bracketed = {unit_of(text) for text in re.findall(r"[(\[\uff08]([^)\]\uff09]*)", sentence)}
    said = ("", *words(sentence), "")
    subjects: list[Field] = []
    led_up = False
    for before, word, after in zip(said, said[1:], said[2:], strict=False):
        # A title may end in its unit, but capitals there are someone's initials.
        closes = not after and word in _CLOSING and word in sentence
        led_up = led_up or closes or word in bracketed or word in _UNMISTAKABLE
        # The word "in" is a unit only where it cannot be the preposition.
        inches = word in bracketed or not after or before in ("in", *phrases("unit"))
        if word in MEASURES and (word != "in" or (inches and after not in LENGTHS)):
            if led_up and not before[:1].isdigit():
                yield [each for each in subjects if _suits(each, word)], word
            subjects = []
        elif word not in ("and", "e", "metric"):
            named = heading_of(word, columns.layout.columns) or heading_of(
                word.removesuffix("s"), columns.layout.columns
            )
            measured = named is not None and named.column.units is not None and not named.unit
            if named and measured and (named.column.kind == "run" or not named.column.amount):
                subjects.append(named.column)
            led_up = word in phrases("before_unit") or bool(named and measured and not named.vague)


def apply_chosen_units(columns: Columns, reading: Reading) -> None:
    """Give the columns that are still bare the units of --units, which also says what a ton is."""
    length, weight, run = reading.options.units
    for key, heading in columns.headings.items():
        units = heading.column.units or {}
        unit = run if heading.column.kind == "run" else length if "mm" in units else weight
        if heading.column.kind == "price" and not heading.column.convert:
            continue  # a bare cost of stock is that of one piece
        some_ton = heading.unit in ("ton", "tons") and weight in ("t", "short-ton", "long-ton")
        if unit and unit in units and (some_ton or not heading.unit):
            columns.headings[key] = heading._replace(unit=unit, source=BY_FLAG)
