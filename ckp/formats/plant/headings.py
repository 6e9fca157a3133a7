"""A plant's columns whose meaning depends on their cells, or on the columns beside them."""

import re
from dataclasses import replace

from ckp.formats.questions import Question, some
from ckp.formats.sheets.sheet import is_blank
from ckp.formats.tables.headers.titles import CHOSEN, VAGUE, Heading, heading_of, headings
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.column import unread_columns
from ckp.formats.tables.values import sections
from ckp.formats.tables.values.units import LENGTHS, WEIGHTS, number_in
from ckp.formats.tables.vocabulary import mentions, phrases

# In millimetres. A tube mill's orders give the diameter of the tube.
LARGEST_TUBE = 280
CORES = range(250, 1000)
# No slitter is allowed more millimetres, and few orders are allowed so few per cent.
_WIDTH_TOLERANCE = 3
_SAMPLE = 200


def is_for_each(header: str) -> bool:
    return mentions(header, "each") or "/" in header


def is_of_one_coil(header: str) -> bool:
    """Return whether a header is such as "Coil weight": in orders, that of a finished coil."""
    return mentions(header, "of_coils", "coil_weight")


def settle_coils(table: Table, reading: Reading) -> None:
    _split_sections(table)
    if "kg" in table.headings:
        _drop(table, "total_kg")


def settle_orders(table: Table, reading: Reading) -> None:
    _split_sections(table)
    _find_tolerances(table)
    _ask_about_tolerances(table, reading)
    _settle_amounts(table)
    _settle_rules(table, reading)


def _drop(table: Table, key: str) -> None:
    """Carry a field's column through, since it changes no plan."""
    if key in table.headings:
        table.settled.add(table.headings.pop(key).place)


def _split_sections(table: Table) -> None:
    """Let a size such as 1.5 x 200 give whichever of the two fields no other column does."""
    fields, given = table.layout.fields, table.headings
    candidates = [given[key] for key in ("width", "thickness") if key in given]
    if "width" not in given:
        titles = {at: table.title(at) for at in table.unread() if at not in table.settled}
        candidates += headings(titles, [replace(fields["width"], names=[phrases("section")])])
    for heading in candidates:
        texts = [
            text for text in table.texts(heading.place)[:_SAMPLE] if not mentions(text, "total")
        ]
        if 2 * sum(sections.parts(text) is not None for text in texts) > len(texts):
            # Its brackets are as likely to hold the order of the two as a unit.
            own = heading._replace(section=True, unit=heading.unit * (heading.unit in LENGTHS))
            for key in ("width", "thickness"):
                if given.get(key, own).place == own.place:
                    given[key] = own._replace(field=fields[key])
            return


def _find_tolerances(table: Table) -> None:
    """Read a Tolerance by the % in its cells, and one over columns of -10 and +2 by their signs."""
    for column in unread_columns(table):
        heading = heading_of(f"{column.title} %", table.layout.columns, column.place)
        if heading and heading.unit and all("%" in text for text in column.values):
            table.headings.setdefault(heading.key, heading._replace(text=column.title, unit=""))
    if (both := table.headings.get("tolerance")) and not table.title(both.place + 1):
        for under, over in ((both.place, both.place + 1), (both.place + 1, both.place)):
            below, above = (
                [number_in(text) or 0 for text in table.texts(at)] for at in (under, over)
            )
            if below and above and min(below) < 0 <= min(above) and max(below) <= 0:
                del table.headings["tolerance"]
                for key, at in (("under", under), ("over", over)):
                    table.headings[key] = both._replace(field=table.layout.fields[key], place=at)


def _ask_about_tolerances(table: Table, reading: Reading) -> None:
    """Ask whether a tolerance with no % sign is in per cent of the weight, or mm of a size."""
    bare = [
        each
        for each in map(table.headings.get, ("under", "over"))
        if each and each.rank != CHOSEN and not each.unit and mentions(each.text, "tolerance")
        if not mentions(each.text, "weight", "quantity", "harmless", "for_the_shop")
        if not any("%" in text for text in table.texts(each.place))
    ]
    texts = list(dict.fromkeys(text for heading in bare for text in table.texts(heading.place)))
    if not (most := max((abs(number_in(text) or 0) for text in texts), default=0)):
        return
    first = min(heading.place for heading in bare)
    before = max(
        ((h.place, h.key) for h in table.headings.values() if h.place < first), default=(0, "")
    )
    size = before[1] if before[1] in ("width", "thickness") else ""
    if size or most < _WIDTH_TOLERANCE:
        text = f"{some(texts)} may be mm of the {size or 'width'}, or per cent of the weight"
        read = tuple(c for each in bare for c in table.read_as(f"{each.key} (%)", each.place))
        answers = [table.ignore(*(each.place for each in bare)), read]
        reading.ask(Question("value", table.where(first), text, answers))


def _settle_amounts(table: Table) -> None:
    """Drop a length or a number of coils beside a weight, and keep the weight beside a balance."""
    given = table.headings
    weights = [
        each.place for each in given.values() if each.field.amount and each.field.units is WEIGHTS
    ]
    if weights and (length := given.get("length")):
        run = (cells for _, cells in table.lines if not is_blank(cells.get(length.place)))
        if not any(all(is_blank(cells.get(at)) for at in weights) for cells in run):
            _drop(table, "length")
    if (kg := given.get("kg")) is None:
        return
    whole = not (is_for_each(kg.text) or is_of_one_coil(kg.text) or "unit_kg" in given)
    if whole and "strips" in given and given["strips"].rank > VAGUE + 1:
        _drop(table, "strips")
    for each in table.rivals.values():
        is_balance = mentions(kg.text, "balance", "balance_vague") or mentions(each.text, "ordered")
        if each.key == "kg" and kg.rank == CHOSEN and is_balance and not is_of_one_coil(each.text):
            given.setdefault("ordered_kg", each._replace(field=table.layout.fields["ordered_kg"]))


def _settle_rules(table: Table, reading: Reading) -> None:
    """Drop the columns of a shop's rules that limit nothing, and ask about a core under ID."""
    given = table.headings
    if (tolerance := given.get("thickness_tolerance")) and tolerance.rank != CHOSEN:
        texts = table.texts(tolerance.place)  # such as +0/-0.1, or a standard
        if all(re.match(r"-|\+[^/-]", t) or number_in(t.lstrip("±+/- ")) is None for t in texts):
            _drop(table, "thickness_tolerance")
    inches = "width" in given and LENGTHS.get(given["width"].unit) == LENGTHS["in"]
    for key in ("max_diameter", "core_diameter"):
        if inches and key in given and not given[key].unit and _largest(table, given[key]) < 100:
            given[key] = given[key]._replace(unit="in", source="the widths")
    if "max_diameter" not in given:
        _drop(table, "core_diameter")
        for column in unread_columns(table):
            is_tube = column.numbers and not inches and max(column.numbers) <= LARGEST_TUBE
            if column.says("inner") or (column.says_only("diameter") and is_tube):
                table.settled.add(column.place)
    elif "core_diameter" not in given:
        for at in (at for at in table.header.titles if mentions(table.title(at), "inner")):
            cores = [round(number_in(text) or 0) in CORES for text in table.texts(at)]
            if cores and all(cores) and at not in table.settled:
                text = "this may be the diameter of the core"
                reading.ask(
                    table.question("field", at, text, table.read_as("core_diameter (mm)", at))
                )


def _largest(table: Table, heading: Heading) -> float:
    return max((number_in(text) or 0 for text in table.texts(heading.place)), default=0)
