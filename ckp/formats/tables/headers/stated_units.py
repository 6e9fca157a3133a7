"""Units that stand apart from a column's header: in a column, a sentence, or an option."""

import re
from collections.abc import Iterator

from ckp.base.fields import shown
from ckp.formats.sheets.sheet import text_of
from ckp.formats.tables.cells import cell_of
from ckp.formats.tables.headers.choices import BY_CHOICE
from ckp.formats.tables.headers.titles import VAGUE, Field, Heading, heading_of, spelt_out
from ckp.formats.tables.options import FIELD, UNIT
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.gauges import NO_TABLE
from ckp.formats.tables.values.units import IMPERIAL, LENGTHS, MEASURES, PIECES, number_in, unit_of
from ckp.formats.tables.vocabulary import means, mentions, phrases, words

BY_OPTION = "your units"
# They are no other words, so they count wherever they stand in a title.
_UNMISTAKABLE = frozenset({"inches", "tonnes", "tons", "lbs", "toneladas", "polegadas", "pulgadas"})
_CLOSING = frozenset({"lb", "pounds", "t", "cm", "inch", "ft", "feet", "metres", "meters"})
_OF_RUNS = ("m", "ft", "yd")
# From here on, a whole number may be a gauge. From the second, it is likelier one than so many mm.
_LEAST_GAUGE, _LEAST_CLEAR_GAUGE = 3, 7


def find_units(table: Table, reading: Reading) -> None:
    """Give the columns whose headers name no unit the one that is stated elsewhere."""
    chosen = {at for choice, at in table.placed if choice[:2] == (FIELD, UNIT)}
    for at in table.unread():
        if at in chosen or not (at in table.settled or at in table.rivals):
            _attach_unit_column(table, at, at in chosen, reading)
    _apply_statements(table, reading)
    _apply_chosen_units(table, reading)
    _mark_gauges(table, reading)


def _attach_unit_column(table: Table, at: int, chosen: bool, reading: Reading) -> None:
    """Give a column, if it is one of units, to the numbers that it belongs to."""
    title = table.title(at)
    given = {unit_of(text) for text in set(table.texts(at)) if not text[:1].isdigit()} - {""}
    known = {unit for unit in given if unit in MEASURES or unit in PIECES}
    likely = 2 * len(known) > len(given) and _could_be_units(title, known)
    if not (given and (chosen or likely or _is_unit_title(title))):
        return
    table.settled.add(at)
    # After a price that is not read, it is the unit of that. Only one per pound raises a doubt.
    priced = at - 1 not in table.places and mentions(table.title(at - 1), "price", "cost")
    priced = priced and not chosen and means(title, "unit")
    owners = [] if priced else _owners(table, at, title, known)
    table.headings |= {each.key: each._replace(unit_place=at) for each in owners}
    measures = {MEASURES[unit].name for unit in known - PIECES.keys()}
    doubtful = measures & IMPERIAL if priced else measures or not known
    bare = (
        h.field for h in table.headings.values() if h.field.units and not (h.unit or h.unit_place)
    )
    matters = any(any(_takes(each, u) for u in known) if known else each.amount for each in bare)
    if doubtful and matters and not owners:
        text = f"cannot tell which numbers {shown(min(given))} is the unit of"
        reading.ask(table.question("value", at, f"{text}. If it is one, write it in their header"))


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
    return telling and not mentions(
        title, "harmless", "for_the_shop", "traits", "finishes", "status"
    )


def _takes(field: Field, unit: str) -> bool:
    return any(unit in (each.units or {}) for each in (field, *field.or_else))


def _owners(table: Table, at: int, title: str, given: set[str]) -> list[Heading]:
    fitting = [
        heading
        for heading in table.headings.values()
        if given and heading.unit_place is None and all(_takes(heading.field, u) for u in given)
    ]
    subject = " ".join(word for word in words(spelt_out(title)) if word not in phrases("unit"))
    if named := heading_of(subject, table.layout.columns):
        return [heading for heading in fitting if heading.field is named.field]
    fitting = [heading for heading in fitting if not heading.unit] or fitting
    amounts = [heading for heading in fitting if heading.field.amount]
    sizes = [each for each in fitting if each not in amounts and each.field.kind != "price"]
    beside = [heading for heading in fitting if heading.place == at - 1]
    # A column of mm or in holds for all the sizes before it, unless it follows a strip's length.
    if sizes and given.isdisjoint(_OF_RUNS) and not (beside and beside[0].field.kind == "run"):
        return [heading for heading in sizes if heading.place < at] or sizes
    own = [heading for heading in amounts if given <= (heading.field.units or {}).keys()]
    return beside or own or amounts or sizes


def _apply_statements(table: Table, reading: Reading) -> None:
    """Give bare columns the units of a title or a remark, as in "All weights in tonnes"."""
    sentences = [table.sheet.title or ""]
    for _, cells in table.asides:
        sentences += re.split(r"[.;] ", " ".join(map(text_of, cells.values())))
    for sentence in sentences:
        for subjects, unit in _statements(sentence, table):
            for key, heading in table.headings.items():
                field = heading.field
                meant = field in subjects if subjects else _is_general(field, unit)
                if meant and not heading.unit and _suits(field, unit):
                    table.headings[key] = heading._replace(unit=unit, source=shown(sentence))
                    text = f"taken in {MEASURES[unit].name}, as {shown(sentence)} says"
                    reading.note("assumed", table.where(heading.place), text)


def _suits(field: Field, unit: str) -> bool:
    return field.kind != "price" and unit in (field.units or {})


def _is_general(field: Field, unit: str) -> bool:
    """Return whether a unit for all sizes holds for the field: no coil's width is in m or ft."""
    return MEASURES[unit].name not in _OF_RUNS or field.kind == "run" or not field.convert


def _statements(sentence: str, table: Table) -> Iterator[tuple[list[Field], str]]:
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
            named = heading_of(word, table.layout.columns) or heading_of(
                word.removesuffix("s"), table.layout.columns
            )
            measured = named and named.field.units is not None and not named.unit
            if named and measured and (named.field.kind == "run" or not named.field.amount):
                subjects.append(named.field)
            led_up = word in phrases("before_unit") or bool(
                named and measured and named.rank < VAGUE
            )


def _apply_chosen_units(table: Table, reading: Reading) -> None:
    """Give the columns that are still bare the chosen units, which also say what a ton is."""
    length, weight, run = reading.options.units
    for key, heading in table.headings.items():
        units = heading.field.units or {}
        unit = run if heading.field.kind == "run" else length if "mm" in units else weight
        if heading.field.kind == "price" and not heading.field.convert:
            continue  # a bare cost of stock is that of one piece
        some_ton = heading.unit in ("ton", "tons") and weight in ("t", "short-ton", "long-ton")
        if unit and unit in units and (some_ton or not heading.unit):
            table.headings[key] = heading._replace(unit=unit, source=BY_OPTION)


def _mark_gauges(table: Table, reading: Reading) -> None:
    """Give a column of thicknesses the unit "ga" if its bare numbers are gauges."""
    heading, gauges = table.headings.get("thickness"), reading.options["gauge"]
    if heading is None or gauges == NO_TABLE or heading.unit_place:
        return
    cells = {text_of(cell_of(cells, heading)) for _, cells in table.lines}
    bare = (number_in(text) for text in cells if not re.search("[^0-9.,]", text))
    numbers = [number for number in bare if number and number >= 1]
    named = heading.unit and heading.source in ("the header", BY_CHOICE)
    if named or not numbers or any(number % 1 for number in numbers):
        return
    units = (heading.unit, table.headings["width"].unit)
    likely = bool(gauges) or any(LENGTHS.get(unit) == LENGTHS["in"] for unit in units)
    if mentions(heading.text, "gauge"):
        likely = max(numbers) >= (_LEAST_GAUGE if likely else _LEAST_CLEAR_GAUGE)
    elif min(numbers) < _LEAST_CLEAR_GAUGE:
        return
    if likely:
        table.headings["thickness"] = heading._replace(unit="ga", source="its numbers")
        reading.note("assumed", table.where(heading.place), "read as gauge numbers")
