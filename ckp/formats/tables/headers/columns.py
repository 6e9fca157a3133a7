"""Which column gives which field. What the headers' words leave open is a question."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import combinations, islice

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Choice, Question, some
from ckp.formats.sheets.sheet import Line, Sheet, is_blank, text_of
from ckp.formats.tables.cells import PARSERS
from ckp.formats.tables.headers import choices
from ckp.formats.tables.headers.header_rows import find_header
from ckp.formats.tables.headers.headless import is_numeric, unknown_header, usual_columns
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.headers.titles import (
    CHOSEN,
    LOOSE,
    VAGUE,
    Field,
    Heading,
    heading_of,
    headings,
)
from ckp.formats.tables.options import MATERIAL_PART, ON, ONE_PIECE
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.dittos import spell_out_dittos
from ckp.formats.tables.values.units import LENGTHS, number_in, unit_names
from ckp.formats.tables.vocabulary import mentions, phrases

# Two columns that give one size in two units differ by their rounding.
_ROUNDING = 0.01
_MOST_CANDIDATES = 8
_ANY_SIZE = Field("size", [phrases("width", "length", "height", "size_vague")], LENGTHS)
_COUNTED = {1: "one", 2: "two", 3: "three"}
# A column under one of these words is not the size or the amount that a table lacks.
_OTHER_THINGS = ("money", "measures", "for_the_shop", "area", "thickness", "diameter", "angles")


def open_table(sheet: Sheet, layout: TableLayout, reading: Reading) -> Table:
    """Return the sheet's table with its headings, and ask about those that are left open."""
    table, found = _with_header(sheet, layout, reading)
    reading.log.tables.append(table)
    found = _ranked(_borne_out(found, table), layout)
    for heading in found:
        first = table.headings.setdefault(heading.key, heading)
        if first.place != heading.place:
            _weigh_rival(table, first, heading)
    table.layout.settle(table, reading)
    for question in (*([*_further_sizes(table)] or _missing_columns(table)), *_odd_units(table)):
        reading.ask(question)
    return table


def _with_header(
    sheet: Sheet, layout: TableLayout, reading: Reading
) -> tuple[Table, list[Heading]]:
    given = reading.options.choices
    header = find_header(sheet, layout, given)
    own = [cell for _, cells in sheet.lines[header.start : header.end] for cell in cells.values()]
    lost = bool(layout.missing(header.found))
    if lost and (not header.found or any(number_in(cell) is not None for cell in own)):
        header = unknown_header(sheet)
    places = sorted({at for _, cells in sheet.lines[header.start :] for at in cells})
    placed = choices.place_choices(header.titles, layout, given, places, lost=lost)
    found, taken = choices.named_columns(header.titles, layout, placed), choices.taken(placed)
    repeats = [cells for _, cells in sheet.lines[header.start : header.end]]
    lines = spell_out_dittos([line for line in sheet.lines[header.end :] if line[1] not in repeats])
    if not found and not header.titles and (found := usual_columns(lines, taken, layout)):
        order = ", ".join(heading.key for heading in found)
        reading.note("assumed", sheet.where(), f"no header, so the columns are taken as {order}")
    return Table(sheet, layout, header, placed, lines, settled=taken), found


def _ranked(found: list[Heading], layout: TableLayout) -> list[Heading]:
    """Sort the headings, surest first. Among orders, a "Coil weight" comes after any weight."""

    def is_foreign(heading: Heading) -> bool:
        plain = heading.rank == CHOSEN or heading.field.units is None
        return not plain and mentions(heading.text, *layout.foreign)

    return sorted(found, key=lambda heading: (is_foreign(heading), *heading[:2]))


def _borne_out(found: list[Heading], table: Table) -> list[Heading]:
    """Return the headings that the cells do not belie: Nombre may be a name or a count.

    A loose one counts only where it is the one column for a size, an amount or the thickness.
    """
    kept, textual = [], tuple(each for each in table.layout.columns if each.units is None)
    for heading in found:
        texts, parse = table.texts(heading.place), PARSERS.get(heading.field.kind)
        if heading.rank == CHOSEN or (not parse and (heading.rank < VAGUE or not texts)):
            kept.append(heading)
        elif parse:
            kept += [heading] * any(parse(text) not in (None, {}) for text in texts)
        elif heading.field.units is None or any(re.match(r"\D{0,4}[0-9¼-¾]", t) for t in texts):
            rivalled = [each.key for each in found].count(heading.key) > 1 and heading.field.units
            kept += [heading] * (not rivalled or any(map(number_in, texts)))
        else:
            kept += filter(None, [heading_of(heading.text, textual, heading.place)])
    sure = [heading for heading in kept if heading.rank < LOOSE]
    wanted = [*table.layout.missing(sure), *{("thickness",)} - {(each.key,) for each in sure}]
    loose = ([h for h in kept if h.rank >= LOOSE and h.key in either] for either in wanted)
    return sure + [own[0] for own in loose if len(own) == 1]


def _weigh_rival(table: Table, first: Heading, second: Heading) -> None:
    """Join a second column for one field to the first, or leave it to be judged as unread."""
    offset = second.place - first.place
    if second.rank == CHOSEN and (first.field.units is None or first.key == "demand"):
        table.headings[first.key] = first._replace(joined=(*first.joined, second.place))
    elif second.rank == CHOSEN:
        raise InputError(
            f"{table.where(second.place)}: this column and {shown(first.text)} are both given "
            f"as the {first.key}. Give only one"
        )
    elif len(second.text) == 1:  # a "t" may as well be a thickness
        return
    elif _agree(table.lines, first, second):
        table.settled.add(second.place)
    elif sum(table.title(h.place + offset) == h.text for h in table.headings.values()) > 1:
        raise InputError(
            f"{table.where(second.place)}: the header repeats, as that of two tables side by "
            "side. Put the second table below the first"
        )
    elif first.field.units is not None:
        table.rivals[second.place] = second


def _agree(lines: Sequence[Line], first: Heading, second: Heading) -> bool:
    """Return whether the second column says nothing that the first does not."""
    units = first.field.units or {}
    sizes = [float(units[each.unit].size) if each.unit in units else 1 for each in (first, second)]
    for _, cells in lines:
        one, other = cells.get(first.place), cells.get(second.place)
        if is_blank(other) or (text_of(one) == text_of(other) and sizes[0] == sizes[1]):
            continue
        these, those = (number_in(one) or 0) * sizes[0], (number_in(other) or 0) * sizes[1]
        if sizes[0] == sizes[1] or not math.isclose(these, those, rel_tol=_ROUNDING):
            return False
    return True


def _missing_columns(table: Table) -> Iterator[Question]:
    """Yield a question for each size or amount with no column. It lists those that could be it."""
    layout, found = table.layout, [*table.headings.values()]
    named = [each.place for each in found if each.key == "name" and each.rank != CHOSEN]
    places = [
        at
        for at in sorted({*table.unread(), *named} - table.settled)
        if is_numeric(table.texts(at)) and not mentions(table.title(at), *_OTHER_THINGS)
    ]
    for either in layout.missing(found):
        if either == ("demand",) and not table.header.titles and len(found) > len(places) == 0:
            continue  # a list of nothing but lengths
        others = {"kg": ("length", "width"), "demand": ("weight", "length", "width")}
        suiting = [
            at for at in places if not mentions(table.title(at), *others.get(either[0], ["weight"]))
        ]
        answers = [table.read_as(either[0], at) for at in suiting[:_MOST_CANDIDATES]]
        answers += [(Choice(ONE_PIECE, ON),)] * (either == ("demand",))
        has = "has" if layout.name == "stock" else "have"
        text = f"the {layout.name} {has} no {' or '.join(map(repr, either[:2]))} column"
        if titles := list(table.header.titles.values()):
            text += f". The header holds {some(titles, 20)}"
        else:
            text = f"found no header row, so {text}"
        yield Question("field", table.where(), text, answers)


def _further_sizes(table: Table) -> Iterator[Question]:
    """Yield a question if more columns are sizes than the layout has, until the user picks."""
    own = [table.headings[key] for key in table.layout.sizes if key in table.headings]
    titles = {at: table.title(at) for at in table.unread() if at not in table.settled}
    more = [
        each
        for each in headings(titles, [_ANY_SIZE])
        if is_numeric(table.texts(each.place))
        and not mentions(each.text, *table.layout.foreign, *table.layout.harmless)
        and not (own and own[0].field.convert and each.place in table.rivals)
    ]
    more, cut = [each for each in more if each.rank < LOOSE] or more, len(table.layout.sizes)
    if len(own) + len(more) <= cut or any(each.rank == CHOSEN for each in own):
        return
    places = sorted(each.place for each in (*own, *more))
    answers = []
    for picked in islice(combinations(places, cut), _MOST_CANDIDATES):
        others = [at for at in places if at not in picked and "material" in table.layout.fields]
        read = (table.read_as(key, at) for key, at in zip(table.layout.sizes, picked, strict=True))
        answers.append(sum((*read, *(table.answer(MATERIAL_PART, at) for at in others)), ()))
    text = (
        f"the rows have {_COUNTED.get(len(places), len(places))} sizes, "
        f"{some([table.title(at) for at in places])}, and this kind of plan cuts {_COUNTED[cut]}. "
        + "Panels are cut from stock that has two sides. " * (cut == 1)
        + "If the other sizes are those of the stock already, say which "
        + ("are cut" if cut > 1 else "one is cut")
    )
    yield Question("sizes", table.where(), text, answers)


def _odd_units(table: Table) -> Iterator[Question]:
    for key, heading in table.headings.items():
        if heading.unit and heading.unit not in (units := heading.field.units or {}):
            text = f"{shown(heading.unit)} is not a unit of this column"
            names = unit_names(units).split(", ")
            answers = [table.read_as(f"{key} ({name})", heading.place) for name in names[:5]]
            yield table.question("value", heading.place, text, *answers)
