"""Bare numbers that are not likely to be millimetres and kilograms, and so need their unit."""

import statistics
from collections.abc import Iterator, Sequence

from ckp.base.terminal import number
from ckp.formats.plant.headings import CORES, LARGEST_TUBE
from ckp.formats.questions import Question, Unsettled, each_of
from ckp.formats.tables.cells import FRACTION
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values import gauges
from ckp.formats.tables.values.units import IMPERIAL

# In millimetres. A master coil of fewer is one in inches or metres, or a remnant of little weight.
_NARROWEST_COIL, _NARROW_COIL = 100, 250
# No strip in inches is wider, so a wider one is in millimetres even beside pounds.
_WIDEST_IN_INCHES, _THICKEST_IN_INCHES = 80, 0.75
_THICKEST, _THINNEST_NARROW_COIL = 30, 0.2
_LEAST_GAUGE, _TELLING_GAUGE = 7, 14
# A greater share of the thickness is no tolerance in the same unit.
_MOST_TOLERANCE = 0.25
# In kilograms. The heaviest coils weigh some 45 t, and 35 kg for each millimetre of their width.
_HEAVIEST_COIL, _MOST_KG_PER_MM, _REAL_COIL = 50_000, 50, 1000
_MOST_TONNES, _LARGEST_ORDER_IN_TONNES = 60, 150

_OF_COILS = ("min_coil_kg", "max_coil_kg")
_WEIGHTS = ("kg", "total_kg", "unit_kg", "min_kg", "max_kg", *_OF_COILS)
_THIN = ("mm", "in", "micron")
_UNITS = dict.fromkeys(_WEIGHTS, ("kg", "t", "lb")) | {"length": ("m", "ft", "mm")}
_UNITS |= {"thickness": _THIN, "thickness_tolerance": _THIN}


def ask_about_units(orders: Sequence[Table], coils: Sequence[Table], reading: Reading) -> None:
    """Raise the questions on what may be in another unit. Note a size that no mill has in any."""
    tables, questions = [table for table in (*coils, *orders) if table.rows], []
    for table in tables:
        odd = [*_odd_coils(table)] if table in coils else [*_odd_orders(table, coils)]
        for key, cause in dict([*_odd_sizes(table), *odd, *_odd_units(table, tables)]).items():
            if "" in table.units.get(key, ()):
                questions.append(_unit_question(table, key, cause))
            elif (key, cause) in odd and table in coils:
                reading.note(
                    "assumed", table.sheet.where(), f"{cause}. Check the unit of the {key}"
                )
        questions += _unclear_units(table, tables)
    if questions:
        raise Unsettled(*questions)


def _unit_question(table: Table, key: str, cause: str) -> Question:
    heading, units = table.headings.get(key), _UNITS.get(key, ("mm", "cm", "in"))
    answers = [table.read_as(f"{key} ({unit})", heading.place) for unit in units if heading]
    if key == "thickness" and not any(each % 1 for each in table.values(key)):
        answers += each_of("gauge", gauges.table_names()[:1])
    answers += each_of("units", ["in,lb,ft" if key == "length" else "in,lb"])
    return Question("value", table.cell(table.units[key][""], key), cause, answers)


def _values(table: Table, key: str) -> list[float]:
    """Return a field's values, or NaN if it is absent, with which every comparison is false."""
    return table.values(key) or [float("nan")]


def _imperial(tables: Sequence[Table], *keys: str) -> bool:
    return any(unit in IMPERIAL for t in tables for key in keys for unit in t.units.get(key, ()))


def _odd_units(table: Table, tables: Sequence[Table]) -> Iterator[tuple[str, str]]:
    """Yield the fields whose neighbours are in other units than a bare number is taken in."""
    inches = _imperial(tables, "width", "thickness")
    pounds = _imperial(tables, *_WEIGHTS, "cost_per_kg")
    # One wide coil in mm shows that the narrow strips are in mm too, even beside pounds.
    widest = max(max(_values(each, "width")) for each in ([table] if inches else tables))
    if (inches or pounds) and widest <= _WIDEST_IN_INCHES:
        yield "width", "beside inches or pounds, this may be in inches"
    for key in ("thickness", "thickness_tolerance"):
        if inches and max(_values(table, key)) <= _THICKEST_IN_INCHES:
            yield key, "beside inches, this may be in inches too"
    if pounds or _imperial([table], "width"):
        yield from ((key, "beside inches or pounds, this may be in lb") for key in _WEIGHTS)
    for keys in (["width"], ["thickness"], _WEIGHTS):
        if others := {u for key in keys for u in table.units.get(key, ())} - {"", "mm", "ga", "kg"}:
            yield from (
                (key, f"this has no unit, while others are in {min(others)}") for key in keys
            )
    yield "length", "a length may be in m, ft or mm"


def _odd_sizes(table: Table) -> Iterator[tuple[str, str]]:
    thicknesses = _values(table, "thickness")
    if max(thicknesses) > _THICKEST:
        yield "thickness", f"no mill slits a thickness of {number(max(thicknesses))} mm"
    whole = all(each % 1 == 0 and each <= _THICKEST for each in thicknesses)
    if whole and min(thicknesses) >= _LEAST_GAUGE and max(thicknesses) >= _TELLING_GAUGE:
        yield "thickness", "these are thick for mm, and may be gauge numbers"


def _odd_orders(table: Table, coils: Sequence[Table]) -> Iterator[tuple[str, str]]:
    for key in _OF_COILS:
        if 0 < max(_values(table, key)) < _MOST_TONNES:
            yield key, "so light a finished coil may be in tonnes"
    if 0 < max(_values(table, "max_diameter")) <= LARGEST_TUBE:
        yield "max_diameter", "so many mm are too little for a finished coil"
    if any(each and round(each) not in CORES for each in table.values("core_diameter")):
        yield "core_diameter", "no coil has a core of so many mm"
    thickest = max(table.values("thickness"), default=1)
    if max(_values(table, "thickness_tolerance")) > _MOST_TOLERANCE * thickest:
        yield "thickness_tolerance", "this is too much to be in mm"
    if not any(statistics.median(_values(each, "kg")) < _REAL_COIL for each in coils):
        for key in ("kg", "total_kg", "min_kg"):
            weights = _values(table, key)
            if statistics.median(weights) < _MOST_TONNES or max(weights) < _LARGEST_ORDER_IN_TONNES:
                yield key, f"orders of {number(weights[0])} kg are very small, and may be tonnes"


def _odd_coils(table: Table) -> Iterator[tuple[str, str]]:
    key = "kg" if "kg" in table.units else "total_kg"
    widest, kg = max(_values(table, "width")), statistics.median(_values(table, key))
    dense = key == "kg" and kg > _MOST_KG_PER_MM * widest
    foil = max(_values(table, "thickness")) < _THINNEST_NARROW_COIL
    remnant = kg >= _MOST_TONNES and "" not in table.units.get(key, ()) and not foil
    if (widest < _NARROW_COIL and dense) or (widest < _NARROWEST_COIL and not remnant):
        yield "width", f"no mill has coils of {kg:,.0f} kg that are {number(widest)} mm wide"
    if (key == "kg" and kg > _HEAVIEST_COIL) or (kg < _MOST_TONNES and widest >= _NARROWEST_COIL):
        yield key, f"no mill has coils of {number(kg)} kg"


def _unclear_units(table: Table, tables: Sequence[Table]) -> Iterator[Question]:
    for key, units in table.units.items():
        if FRACTION in units and key in ("width", "thickness", "length"):
            where, text = table.cell(units[FRACTION], key), "a fraction may be of an inch"
            yield Question("value", where, text, each_of("units", ("in", "mm")))
        if "ton" in units and _imperial(tables, "width", "thickness", *_WEIGHTS):
            text = "beside inches or pounds, a ton may be 2,000 lb or 1,000 kg"
            answers = each_of("units", ("in,short-ton", "in,t"))
            yield Question("value", table.cell(units["ton"], key), text, answers)
