"""The one unit of a job's widths, out of those that the list, the stock and the flags name."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from ckp.base.errors import InputError
from ckp.formats.questions import Flag, Question
from ckp.formats.tables.cells import FRACTION
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.lengths import Length
from ckp.formats.tables.values.units import LENGTHS

_FEET_AND_INCHES = {"ft", "in"}
# Stock that holds the longest piece so many times, and is so many mm long, is in another unit.
_ODD_RATIO, _ODD_LENGTH = 100, 50_000
_GIVE_UNITS = "Give --units with the unit of the bare numbers, which the plan is then in too"


def common_unit(orders: Sequence[Table], stock: Iterable[Length], reading: Reading) -> str:
    """Return the unit of --units, or else the list's, or the stock's. Empty if none names one."""
    if reading.options.units.length:
        return reading.options.units.length
    units, sizes = [_list_unit(table) for table in orders if table.rows], list(stock)
    if "" in units and any(units):
        raise InputError(f"{orders[0].sheet.path}: only some sheets name a unit. {_GIVE_UNITS}")
    own = units[0]
    named = {size.unit for size in sizes}
    if len(named) > 1 and not own:
        raise InputError(
            f"the stock's widths are in several units, and the list names none. {_GIVE_UNITS}"
        )
    unit = own or named.pop()
    if unit and (not own or "" in named):
        longest = max(Length(*values["width"]).to(unit) for t in orders for _, values in t.rows)
        most = max(size.to(unit) for size in sizes)
        odd = most > _ODD_RATIO * longest and (not own or Length(most, unit).to("mm") > _ODD_LENGTH)
        if odd or (not own and longest > most):
            raise Question(
                f"{orders[0].sheet.where()}: pieces of up to {longest:g} and stock of {most:g} are "
                f"hardly both in {unit}. The plan is in the unit of the bare numbers",
                Flag("--units", "in" if unit in _FEET_AND_INCHES else "mm"),
                Flag("--units", unit),
            )
    return unit


def _list_unit(orders: Table) -> str:
    units = {unit: row for unit, row in orders.units["width"].items() if unit not in ("", FRACTION)}
    header = orders.headings["width"].unit
    first = LENGTHS[header].name if header else next(iter(units), "")
    for unit, row in units.items():
        if unit != first and not (header and {unit, first} == _FEET_AND_INCHES):
            raise Question(
                f"{orders.where(row, 'width')}: this is in another unit than the rest of the "
                "column, so the plan and the flags need one",
                *(Flag("--units", each) for each in sorted({unit, first}, key=_size)),
            )
    return first


def _size(unit: str) -> Decimal:
    return LENGTHS[unit].size


def convert(length: Length, unit: str, *, holds: bool = False) -> float:
    """Convert a length. What `holds` pieces rounds up and all else down, so exact fits stay."""
    if length.unit and not unit:
        raise InputError(
            f"{length.number:g} {length.unit} has a unit, and the list names none. {_GIVE_UNITS}"
        )
    return length.to(unit, rounding=ROUND_CEILING if holds else ROUND_FLOOR)
