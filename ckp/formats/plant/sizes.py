"""Bare numbers that are not likely to be millimetres and kilograms, and so need their unit."""

import statistics
from collections.abc import Iterator, Sequence

from ckp.base.errors import InputError
from ckp.base.terminal import number
from ckp.formats.questions import Flag, Question
from ckp.formats.tables.cells import FRACTION
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import IMPERIAL

# In millimetres. A master coil of fewer is one in inches or metres, or a remnant of little weight.
_NARROWEST_COIL = 100
_NARROW_COIL = 250
# No strip in inches is wider, so a wider one is in millimetres even beside pounds.
_WIDEST_IN_INCHES = 80
_THICKEST_IN_INCHES = 0.75
_THICKEST = 30
_THINNEST_NARROW_COIL = 0.2
_LEAST_GAUGE, _TELLING_GAUGE = 7, 14
# In kilograms. The heaviest coils weigh some 45 t, and 35 kg for each millimetre of their width.
_HEAVIEST_COIL = 50_000
_MOST_KG_PER_MM = 50
_MOST_TONNES = 60
_LARGEST_ORDER_IN_TONNES = 150
_REAL_COIL = 1000

_WEIGHTS = ("kg", "total_kg", "unit_kg", "min_kg", "max_kg", "min_coil_kg", "max_coil_kg")
_GIVE_UNITS = "Write the unit in the header, or give --units, as in --units in,lb or --units mm,t"


def question_sizes(orders: Table | None, coils: Table | None, reading: Reading) -> None:
    """Refuse what may be in another unit, and note a size that no mill has whatever its unit."""
    tables = [table for table in (coils, orders) if table]
    for table in tables:
        _refuse_half_named_weights(table)
        for key, cause in [*_odd_units(table, tables), *_odd_sizes(table, coils)]:
            if "" in table.units.get(key, ()):
                raise _unit_question(table, tables, key, cause)
        for key, cause in _odd_sizes(table, coils):
            if key in table.units and table is coils:
                reading.log.note(f"{table.sheet.where()}: {cause}. Check the unit of the {key}")
        _refuse_unclear(table, tables)


def _unit_question(table: Table, tables: Sequence[Table], key: str, cause: str) -> InputError:
    """Return the error for a bare number, with the units that the figures suggest, if any."""
    place, heading = _where(table, key, ""), table.headings.get(key)
    largest = max(_values(table, key))
    inches = all(max(_values(each, "width")) <= _WIDEST_IN_INCHES for each in tables)
    imperial = inches or _imperial(tables, "width", "thickness", *_WEIGHTS)
    units: tuple[str, ...] = ()
    if key == "length":
        units = ("ft", "m") if imperial else ("m", "ft")
    elif key == "thickness" and largest > _THICKEST and not imperial:
        units = ("micron",)
    elif key in _WEIGHTS and largest < _LARGEST_ORDER_IN_TONNES and not imperial:
        units = ("t", "kg")
    ways = [table.columns.read_as(f"{key} ({unit})", heading.place) for unit in units if heading]
    if "gauge" in cause:
        ways = [Flag("--gauge", "steel")]
    elif imperial and not ways:
        bare_mm = any(
            "" in t.units["width"] and max(_values(t, "width")) > _WIDEST_IN_INCHES for t in tables
        )
        ways = [] if bare_mm else [Flag("--units", "in,lb")]
    if not ways:
        return InputError(f"{place}: {cause}. {_GIVE_UNITS}")
    return Question(f"{place}: {cause}. The header or --units can give the unit", *ways)


def _refuse_half_named_weights(table: Table) -> None:
    """Refuse a bare Min weight beside Weight (t), which would be a thousand times too little."""
    named = {unit for key in _WEIGHTS for unit in table.units.get(key, ())} - {"", "kg"}
    for key in _WEIGHTS:
        if named and "" in table.units.get(key, ()):
            raise InputError(
                f"{_where(table, key, '')}: this has no unit, while other weights are in "
                f"{min(named)}. {_GIVE_UNITS}"
            )


def _where(table: Table, key: str, unit: str) -> str:
    return table.where(table.units[key][unit], key)


def _values(table: Table, key: str) -> list[float]:
    """Return a field's values, or NaN if it is absent, with which every comparison is false."""
    return [values[key] for _, values in table.rows if key in values] or [float("nan")]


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
    if inches and max(_values(table, "thickness")) <= _THICKEST_IN_INCHES:
        yield "thickness", "beside inches, this may be in inches too"
    if pounds or _imperial([table], "width"):
        yield from ((key, "beside inches or pounds, this may be in lb") for key in _WEIGHTS)
    for key in ("width", "thickness"):
        if others := table.units.get(key, {}).keys() - {"", "mm", "ga"}:
            yield key, f"this has no unit, while other cells are in {min(others)}"
    yield "length", "a length may be in m, ft or mm (for ft, give --units in,lb,ft)"


def _odd_sizes(table: Table, coils: Table | None) -> Iterator[tuple[str, str]]:
    for key in ("min_coil_kg", "max_coil_kg"):
        if 0 < max(_values(table, key)) < _MOST_TONNES:
            yield key, "so light a finished coil may be in tonnes"
    thicknesses = _values(table, "thickness")
    if max(thicknesses) > _THICKEST:
        yield "thickness", f"no mill slits a thickness of {number(max(thicknesses))} mm"
    whole = all(each % 1 == 0 for each in thicknesses)
    if whole and min(thicknesses) >= _LEAST_GAUGE and max(thicknesses) >= _TELLING_GAUGE:
        yield "thickness", "these are thick for mm. If they are gauge numbers, give --gauge TABLE"
    if table is coils:
        yield from _odd_coils(table)
    elif coils is None or statistics.median(_values(coils, "kg")) >= _REAL_COIL:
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


def _refuse_unclear(table: Table, tables: Sequence[Table]) -> None:
    for key, units in table.units.items():
        if FRACTION in units and key in ("width", "thickness", "length"):
            cause = f"{_where(table, key, FRACTION)}: a fraction may be of an inch"
            raise Question(cause, Flag("--units", "in"), Flag("--units", "mm"))
        if "ton" in units and _imperial(tables, "width", "thickness", *_WEIGHTS):
            raise Question(
                f"{_where(table, key, 'ton')}: beside inches or pounds, a ton may be 2,000 lb or "
                "1,000 kg",
                Flag("--units", "in,short-ton"),
                Flag("--units", "in,t"),
            )
