"""The one unit of a job's widths, out of those that the list, the stock and the settings name."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR

from ckp.formats.questions import Location, Question, Unsettled, each_of
from ckp.formats.tables.cells import FRACTION
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.lengths import Length
from ckp.formats.tables.values.units import LENGTHS

_FEET_AND_INCHES = {"ft", "in"}
_USUAL = ("mm", "cm", "m", "in", "ft")
# Stock that holds the longest piece so many times, and is so many mm long, is in another unit.
_ODD_RATIO, _ODD_LENGTH = 100, 50_000


def common_unit(orders: Sequence[Table], stock: Iterable[Length], reading: Reading) -> str:
    """Return the chosen unit, or else the list's, or the stock's. Empty if none names one."""
    if reading.options.units.length:
        return reading.options.units.length
    sides, sizes = orders[0].layout.sizes, list(stock)
    units = [_list_unit(table, key) for table in orders if table.rows for key in sides]
    own, named, where = units[0], {size.unit for size in sizes}, orders[0].sheet.where()
    if "" in units and any(units):
        what = "sheets" if orders[1:] else "sides"
        raise which_unit(Location(where.path), f"only some {what} name a unit")
    if len(named) > 1 and not own:
        raise which_unit(where, "the stock's widths are in several units, and the list names none")
    unit = own or named.pop()
    if unit and (not own or "" in named):
        pieces = (size for table in orders for key in sides for size in table.values(key))
        longest = max(Length(*size).to(unit) for size in pieces)
        most = max(size.to(unit) for size in sizes)
        odd = most > _ODD_RATIO * longest and (not own or Length(most, unit).to("mm") > _ODD_LENGTH)
        if odd or (not own and longest > most):
            both = f"pieces of up to {longest:g} and stock of {most:g}"
            raise which_unit(where, f"{both} are hardly both in {unit}")
    return unit


def which_unit(where: Location, cause: str, units: Iterable[str] = _USUAL) -> Unsettled:
    text = f"{cause}. Name the unit of the bare numbers, which the plan is then in too"
    return Unsettled(Question("value", where, text, each_of("units", units)))


def _list_unit(orders: Table, key: str) -> str:
    units = {unit: row for unit, row in orders.units[key].items() if unit not in ("", FRACTION)}
    header = orders.headings[key].unit
    first = LENGTHS[header].name if header else next(iter(units), "")
    for unit, row in units.items():
        if unit != first and not (header and {unit, first} == _FEET_AND_INCHES):
            cause = "this is in another unit than the rest of the column"
            raise which_unit(orders.cell(row, key), cause, (first, unit))
    return first


def convert(length: Length, unit: str, *, holds: bool = False) -> float:
    """Convert a length. What `holds` pieces rounds up and all else down, so exact fits stay."""
    if length.unit and not unit:
        cause = f"{length.number:g} {length.unit} has a unit, and the list names none"
        raise which_unit(Location(), cause)
    return length.to(unit, rounding=ROUND_CEILING if holds else ROUND_FLOOR)
