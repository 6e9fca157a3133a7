"""The columns of an order sheet that hold a shop's rules: dates, finished coils, fillers.

Their headers also stand over other things, such as a week or a tube's diameter. So unless the user
has chosen one, it is read only if its cells bear it out.
"""

import re
from collections.abc import Iterator
from itertools import product

from ckp.base.fields import shown
from ckp.formats.questions import Flag, Question
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.headless import number_in
from ckp.formats.tables.headers.titles import CHOSEN, Field, Heading
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.values import dates, numerals
from ckp.formats.tables.values.ranks import flag_of
from ckp.formats.tables.values.units import LENGTHS, WEIGHTS, unit_of
from ckp.formats.tables.vocabulary import mentions, paired, phrases, with_unit

# In millimetres. A tube mill's orders give the diameter of the tube.
LARGEST_TUBE = 280
LARGEST_IN_INCHES = 100
_CORES = range(250, 1000)
# A greater share of the thickness is no tolerance in the same unit.
_MOST_TOLERANCE = 0.25


def _finished_weight(key: str, end: str) -> Field:
    named = paired(phrases(end), phrases("finished_weight"))
    by_unit = with_unit(paired(phrases(end), phrases("finished_coil")))
    # As in "peso máximo da bobina".
    between = product(phrases("weight"), phrases(end), phrases("finished_coil"))
    return Field(key, named | by_unit | set(map(" ".join, between)), WEIGHTS, thousands=True)


_OUTSIDE = phrases("diameter", "outer_diameter")
FIELDS = (
    Field("due", phrases("due"), vague=phrases("due_vague"), kind="date", first_counts=True),
    _finished_weight("min_coil_kg", "least"),
    _finished_weight("max_coil_kg", "most"),
    Field("max_diameter", paired(phrases("most"), _OUTSIDE), LENGTHS, thousands=True),
    Field("core_diameter", phrases("core_diameter"), LENGTHS, first_counts=True),
    Field(
        "thickness_tolerance",
        paired(phrases("thickness", "gauge"), phrases("tolerance")),
        LENGTHS,
        first_counts=True,
    ),
    Field("optional", phrases("optional"), kind="flag", first_counts=True),
    Field("filler_share", frozenset({"filler share"}), {}),
)


def settle_rule_columns(columns: Columns, reading: Reading) -> None:
    for key in ("max_diameter", "core_diameter"):
        _mark_inches(columns, key)
    checks = {
        "due": _due_doubts,
        "optional": _flag_doubts,
        "thickness_tolerance": _tolerance_doubts,
        "max_diameter": _diameter_doubts,
        "core_diameter": _core_doubts,
    }
    for key, doubts in checks.items():
        heading = columns.headings.get(key)
        if heading and heading.rank != CHOSEN:
            for doubt in doubts(columns, heading, reading):
                del columns.headings[key]
                columns.settled.add(heading.place)
                if doubt:
                    reading.log.warn(doubt)
                break
    if "max_diameter" in columns.headings and "core_diameter" not in columns.headings:
        _question_cores(columns)


def _size(text: str, unit: str) -> float | None:
    """Return a size in mm. 1.200 is taken for twelve hundred, as a diameter has it."""
    numeral = numerals.parse(re.sub(r"^(±|\+/?-) ?", "", text))
    word = (unit_of(numeral.unit) or unit or "mm") if numeral else ""
    if numeral is None or word not in LENGTHS:
        return None
    return float(max(numeral.readings.values()) * LENGTHS[word].size)


def _millimetres(columns: Columns, at: int, unit: str = "") -> list[float]:
    """Return the sizes in a column. Empty unless each cell is one."""
    sizes = [_size(text, unit) for text in set(columns.texts(at))]
    return [] if None in sizes else [size or 0 for size in sizes]


def _mark_inches(columns: Columns, key: str) -> None:
    heading, width = columns.headings.get(key), columns.headings["width"]
    if heading and not heading.unit and width.unit and LENGTHS[width.unit].name == "in":
        sizes = _millimetres(columns, heading.place)
        if sizes and max(sizes) < LARGEST_IN_INCHES:
            columns.headings[key] = heading._replace(unit=width.unit, source="the widths")


def _unread(columns: Columns, heading: Heading, cause: str, *ways: Flag) -> Question:
    cause = f"{columns.where(heading.place)}: this column is not read, since {cause}"
    return Question(cause, columns.ignore(heading.place), *ways)


def _due_doubts(columns: Columns, heading: Heading, reading: Reading) -> Iterator[Question]:
    parsed = {text: dates.parse_date(text) for text in columns.texts(heading.place)}
    orders = [reading.options.dates] if reading.options.dates else list(dates.ORDERS)
    if odd := [text for text, days in parsed.items() if days.keys().isdisjoint(orders)]:
        yield _unread(columns, heading, f"{shown(odd[0])} is no date")
    suiting = [order for order in orders if all(order in days for days in parsed.values())]
    if not suiting:
        yield _unread(columns, heading, "its dates are written in more than one way")
    if not reading.options.dates and len(dates.common_orders(parsed.values())) > 1:
        ways = (Flag("--dates", order) for order in suiting)
        yield _unread(columns, heading, "its dates can be read in two ways", *ways)


def _flag_doubts(columns: Columns, heading: Heading, _: Reading) -> Iterator[Question]:
    if odd := [text for text in columns.texts(heading.place) if flag_of(text) is None]:
        yield _unread(columns, heading, f"{shown(odd[0])} is neither yes nor no")


def _tolerance_doubts(columns: Columns, heading: Heading, _: Reading) -> Iterator[Question | None]:
    """Yield why a tolerance is not read. Such as +0/-0.1, or a standard, needs no warning."""
    texts, width = columns.texts(heading.place), columns.headings["width"]
    odd = [
        text
        for text in dict.fromkeys(texts)
        if re.match(r"-|\+[^/-]", text) or _size(text, heading.unit) is None
    ]
    if len(odd) == len(set(texts)):
        yield None
    if odd:
        yield _unread(columns, heading, f"{shown(odd[0])} is no tolerance either way, such as 0.05")
    thickness = columns.headings.get("thickness")
    if not heading.unit and any(
        each and each.unit not in ("", "mm") for each in (thickness, width)
    ):
        yield _unread(columns, heading, "it has no unit", *_in_units(columns, heading, "in", "mm"))
    walls = [number_in(text) or 0 for text in columns.texts(thickness.place)] if thickness else []
    own = [number_in(text.lstrip("±+/- ")) or 0 for text in texts]
    if not heading.unit and max(own) > _MOST_TOLERANCE * max(walls, default=1):
        cause = f"{shown(texts[0])} is too much to be in mm"
        yield _unread(columns, heading, cause, *_in_units(columns, heading, "micron", "mm"))


def _in_units(columns: Columns, heading: Heading, *units: str) -> list[Flag]:
    return [columns.read_as(f"{heading.column.key} ({unit})", heading.place) for unit in units]


def _diameter_doubts(columns: Columns, heading: Heading, _: Reading) -> Iterator[Question | None]:
    sizes = _millimetres(columns, heading.place, heading.unit)
    if not columns.texts(heading.place) or (sizes and not any(sizes)):
        yield None
    if sizes and max(sizes) <= LARGEST_TUBE:
        cause = f"{shown(columns.texts(heading.place)[0])} is too little for a finished coil"
        yield _unread(columns, heading, cause, *_in_units(columns, heading, "in"))


def _core_doubts(columns: Columns, heading: Heading, _: Reading) -> Iterator[Question | None]:
    if "max_diameter" not in columns.headings:
        yield None
    sizes = _millimetres(columns, heading.place, heading.unit)
    if columns.texts(heading.place) and not (sizes and all(_is_core(s) or not s for s in sizes)):
        yield _unread(
            columns, heading, f"{shown(columns.texts(heading.place)[0])} is no coil's core"
        )


def _is_core(mm: float) -> bool:
    return round(mm) in _CORES


def _question_cores(columns: Columns) -> None:
    """Ask whether a column ID beside a diameter is the core's, and not a name."""
    diameter = columns.headings["max_diameter"]
    for at, title in columns.header.titles.items():
        chosen = any(place == at for _, place in columns.placed)
        if mentions(title, "inner") and not chosen and at not in columns.settled:
            sizes = _millimetres(columns, at, diameter.unit)
            if sizes and all(map(_is_core, sizes)):
                cause = f"beside {shown(diameter.text)}, this may be the diameter of the core"
                key = f"core_diameter ({diameter.unit or 'mm'})"
                raise columns.doubt(at, cause, columns.read_as(key, at))
