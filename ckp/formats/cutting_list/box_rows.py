"""What a packing list says of its boxes' weights, their handling and the order of delivery."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import from_micro, to_micro
from ckp.base.terminal import number
from ckp.boxes.grid import SIDES
from ckp.formats.cutting_list.settled import Settled
from ckp.formats.questions import Location, Question, Unsettled, each_of, some
from ckp.formats.tables.headers.titles import VAGUE
from ckp.formats.tables.options import IGNORE_OTHERS
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.column import unread_columns
from ckp.formats.tables.values.units import WEIGHTS
from ckp.formats.tables.vocabulary import mentions, phrase, phrases

_WEIGHTS = ("weight", "total_weight", "max_weight")
_PERMISSIONS = ("stackable", "may_tip", "rotate")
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
    weight_unit = _convert_weights([*orders, *stock], unit, settings, reading)
    is_limited = settings.get("max_weight") is not None or any(
        t.values("max_weight") for t in stock
    )
    for table in orders:
        _settle_weights(table, is_limited, reading)
        _ask_about_remarks(table, reading)
        # In a column of nothing but ticks, an empty cell says no.
        ticked = [key for key in _PERMISSIONS if {*table.values(key)} == {True}]
        for _, values in table.rows:
            values |= {key: False for key in ticked if key not in values}
            _settle_handling(values, bool(settings.get("may_tip")))
    return Settled(groups=_deliveries(orders, reading), weight_unit=weight_unit)


def _convert_weights(
    tables: Sequence[Table], length_unit: str, settings: Mapping[str, Any], reading: Reading
) -> str:
    cells = [(v, key) for table in tables for _, v in table.rows for key in _WEIGHTS if key in v]
    named = list(dict.fromkeys(values[key][1] for values, key in cells))
    unit = reading.options.units.weight or next(filter(None, named), "")
    is_bare = "" in named or settings.get("max_weight") is not None
    if is_bare and unit and not reading.options.units.weight:
        if unit not in ("kg", "lb") or len({*named} - {""}) > 1:
            text = "only some weights name a unit. Name that of the bare numbers"
            units = (f"{length_unit},{each}".strip(",") for each in ("kg", "lb", "t"))
            raise Unsettled(Question("value", Location(), text, each_of("units", units)))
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
            stated = values.setdefault("weight", from_micro(to_micro(whole) // math.ceil(count)))
            if abs(stated * count - whole) > _ROUNDING * abs(whole) + 0.5 * (whole > 25):
                cause = f"{whole:g} is not the weight of {count:g} boxes of {stated:g}"
                raise InputError(f"{table.cell(row, 'total_weight')}: {cause}")
        if is_limited and (own := each or total) and count and "weight" not in values:
            raise InputError(f"{table.cell(row, own.key)}: the cell is empty")
    if each and each.rank >= VAGUE and not total and max(table.values("demand"), default=0) > 1:
        answers = [table.read_as(key, each.place) for key in _WEIGHTS[:2]]
        if is_limited and (
            mentions(each.text, "gross", "gross_weight") or "g w" in phrase(each.text)
        ):
            text = "a gross weight may be that of one box, or of the whole row"
            reading.ask(table.question("field", each.place, text, *answers))
        else:
            text = "this is taken as the weight of one box, not of the whole row"
            reading.note("assumed", table.where(each.place), text, answers[1])
    if is_limited and not (each or total):
        reading.note("assumed", table.where(), "the boxes have no weights, so none is counted")


def _settle_handling(values: dict[str, Any], may_tip: bool) -> None:
    """Where two cells disagree, the stricter holds. A box that may not rotate stays as it is."""
    tips = [
        values.pop("may_tip", None),
        {True: False, False: True}.get(values.pop("upright", None)),
    ]
    if False not in (*tips, values.get("rotate")) and (may_tip or True in tips):
        values["up"] = list(SIDES)
    elif tips != [None, None]:
        values["up"] = ["height"]  # for the preview to show
    if values.pop("top_only", False):
        values["stackable"] = False


def _ask_about_remarks(table: Table, reading: Reading) -> None:
    """Ask about an unread column with such cells as "Do not stack"."""
    rules = phrases("top_only", "upright", "handle_with_care")
    for column in () if reading.options[IGNORE_OTHERS] else unread_columns(table):
        said = [t for t in column.values if any(f" {rule} " in f" {phrase(t)} " for rule in rules)]
        if said:
            text = f"{some(said)} would change nothing. Such a rule needs a column of yes and no"
            reading.ask(table.question("column", column.place, text))


def _deliveries(orders: Sequence[Table], reading: Reading) -> list[str]:
    """Name each row's group, and return the groups in the order of delivery."""
    for table in orders:
        _ask_about_gaps(table, reading)
        for _, values in () if "stop" in table.headings else table.rows:
            numbered = re.fullmatch(r"(.*?) ?([0-9]{1,6})", phrase(values.get("group", "")))
            if numbered and numbered[1] in phrases("stop"):  # a customer such as "Stop 2"
                values |= {"stop": int(numbered[2])}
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
