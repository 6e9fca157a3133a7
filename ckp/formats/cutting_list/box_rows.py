"""What a packing list says of its boxes' weights, their handling and the order of delivery."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from ckp.base.errors import InputError
from ckp.base.terminal import number
from ckp.boxes.grid import SIDES
from ckp.formats.cutting_list.settled import Settled
from ckp.formats.questions import Location, Question, Unsettled, each_of, some
from ckp.formats.tables.headers.titles import VAGUE
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import WEIGHTS

_WEIGHTS = ("weight", "total_weight", "max_weight")
# A total and the weight of one box are each rounded.
_ROUNDING = 0.02


def settle_boxes(
    orders: Sequence[Table],
    stock: Sequence[Table],
    settings: Mapping[str, Any],
    unit: str,
    reading: Reading,
) -> Settled:
    """Give each row the fields of a `JobItem` or a `Stock`, with all weights in one unit."""
    weight_unit = _convert_weights([*orders, *stock], unit, reading)
    is_limited = settings.get("max_weight") is not None or any(
        t.values("max_weight") for t in stock
    )
    for table in orders:
        _settle_weights(table, is_limited, reading)
        for _, values in table.rows:
            _settle_handling(values, bool(settings.get("may_tip")))
    return Settled(groups=_deliveries(orders, reading), weight_unit=weight_unit)


def _convert_weights(tables: Sequence[Table], length_unit: str, reading: Reading) -> str:
    cells = [(v, key) for table in tables for _, v in table.rows for key in _WEIGHTS if key in v]
    named = list(dict.fromkeys(values[key][1] for values, key in cells))
    unit = reading.options.units.weight or next(filter(None, named), "")
    if "" in named and unit:
        if unit not in ("kg", "lb") or named[2:]:
            text = "only some weights name a unit. Name that of the bare numbers"
            answers = each_of(
                "units", (f"{length_unit},{each}".strip(",") for each in ("kg", "lb", "t"))
            )
            raise Unsettled(Question("value", Location(), text, answers))
        reading.note("assumed", Location(), f"weights that name no unit are taken in {unit}")
    for values, key in cells:
        given, own = values[key]
        factor = WEIGHTS[own].size / WEIGHTS[unit].size if own else 1
        values[key] = given if factor == 1 else float(Decimal(repr(given)) * factor)
    return unit


def _settle_weights(table: Table, is_limited: bool, reading: Reading) -> None:
    """Give each row the weight of one box. Under a limit, none may go without."""
    each, total = map(table.headings.get, _WEIGHTS[:2])
    for row, values in table.rows:
        count, whole = values["demand"], values.pop("total_weight", None)
        if whole is not None and count > 0:
            stated = values.setdefault("weight", whole / count)
            if abs(stated * count - whole) > _ROUNDING * abs(whole) + 0.5 * (whole > 25):
                cause = f"{whole:g} is not the weight of {count:g} boxes of {stated:g}"
                raise InputError(f"{table.cell(row, 'total_weight')}: {cause}")
        if is_limited and (own := each or total) and count and "weight" not in values:
            raise InputError(f"{table.cell(row, own.key)}: the cell is empty")
    if each and each.rank >= VAGUE and not total and max(table.values("demand"), default=0) > 1:
        text = "this is taken as the weight of one box, not of the whole row"
        reading.note(
            "assumed", table.where(each.place), text, table.read_as("total_weight", each.place)
        )
    if is_limited and not (each or total):
        reading.note("assumed", table.where(), "the boxes have no weights, so none is counted")


def _settle_handling(values: dict[str, Any], may_tip: bool) -> None:
    """Where two cells disagree, the stricter holds. A box that may not rotate stays as it is."""
    tips = [
        values.pop("may_tip", None),
        {True: False, False: True}.get(values.pop("upright", None)),
    ]
    if False not in (*tips, values.get("rotate")) and (may_tip or True in tips):
        values["up"] = SIDES
    if values.pop("top_only", False):
        values["stackable"] = False


def _deliveries(orders: Sequence[Table], reading: Reading) -> list[str]:
    """Name each row's group, and return the groups in the order of delivery."""
    for table in orders:
        _ask_about_gaps(table, reading)
    rows = [values for table in orders for _, values in table.rows]
    keys = [(values.pop("stop", None), values.get("group")) for values in rows]
    stops = dict.fromkeys(key for key in keys if key != (None, None))
    visits, names = Counter(customer for _, customer in stops), dict[Any, Any]()
    for stop, customer in sorted(stops, key=lambda key: (key[0] is None, key[0] or 0)):
        named = "" if stop is None else f"stop {number(stop)}"
        is_enough = customer and (visits[customer] == 1 or not named)
        names[stop, customer] = (
            customer if is_enough else f"{customer}, {named}" if customer else named
        )
    for values, key in zip(rows, keys, strict=True):
        values["group"] = names.get(key)
    if len(names) > 1 and all(stop is None for stop, _ in names):
        text = f"deliveries are taken to be in the list's order: {some([*names.values()])}"
        reading.note("assumed", Location(), f"{text}. A column of stops can give another")
    if names and (free := keys.count((None, None))):
        text = f"the boxes of {free:,} row{'s' * (free > 1)} with no customer go to the front wall"
        reading.note("assumed", Location(), text)
    return list(names.values())


def _ask_about_gaps(table: Table, reading: Reading) -> None:
    """Ask if empty cells may stand for the one above, or if a customer lacks its stop."""
    for key in ("group", "stop"):
        given = table.values(key)
        empty = [(row, values) for row, values in table.rows if key not in values]
        if not (given and empty):
            continue
        is_heading = key in table.rows[0][1] and len(set(given)) == len(given) > 1
        if lacking := [row for row, values in empty if is_heading or "group" in values]:
            text = f"row {lacking[0]} is empty here. If it goes with another row, repeat its cell"
            reading.ask(table.question("rows", table.headings[key].place, text))
