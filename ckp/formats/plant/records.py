"""A plant's tables as orders and coils, however they state their amounts."""

import math
import statistics
from collections.abc import Sequence
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_PIECES
from ckp.formats.plant.headings import is_for_each, is_of_one_coil
from ckp.formats.questions import Choice, Question, Unsettled
from ckp.formats.tables.headers.stated_units import BY_OPTION
from ckp.formats.tables.headers.titles import CHOSEN, VAGUE
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table, records
from ckp.formats.tables.vocabulary import mentions
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import STEEL_DENSITY
from ckp.steel.rules.cross_cuts import MM3_IN_A_M3

# A total and the unit weight beside it are each rounded.
_ROUNDING = 0.01
# A least weight of a smaller share of the order is that of one of its coils.
_LEAST_SHARE = 0.5
_MOST_UNDER = 99
_DENSITY = (Choice("density", "KG/M3"),)
# No coil has more kg for each millimetre. Totals differ so many times more than their shares do.
_MOST_KG_PER_MM, _LEAST_SPREAD = 35, 1.8
_NO_LIMIT_AT_ZERO = ("max_coil_kg", "max_diameter", "core_diameter")
_AMOUNTS = ("kg", "total_kg", "min_kg", "strips", "length")


def orders_of(
    tables: Sequence[Table], reading: Reading, thickness: float | None = None
) -> list[Order]:
    """Return the orders. An order by length may need the `thickness` that all coils have."""
    for table in tables:
        _settle_orders(table, reading, thickness)
    return records(tables, Order)


def drop_empty_rows(tables: Sequence[Table], reading: Reading) -> None:
    """Drop delivered orders and used-up coils, which often stay in a sheet with 0 kg."""
    for table in tables:
        balance = any(mentions(each.text, "balance") for each in table.headings.values())
        if rows := [row for row, values in table.rows if _is_empty(values, balance)]:
            table.leave_out(rows)
            reading.note("left out", table.sheet.where(*rows), "left out, with no weight")
    if tables and not any(table.rows for table in tables):
        raise InputError(f"{tables[0].sheet.where()}: every row's amount is 0")


def _is_empty(values: dict[str, Any], balance: bool) -> bool:
    """Return whether no amount is left. A balance is below 0 if too much was delivered."""
    amounts = [values[key] for key in _AMOUNTS if key in values]
    return bool(amounts) and all(each == 0 or (balance and each < 0) for each in amounts)


def _settle_orders(table: Table, reading: Reading, thickness: float | None) -> None:
    table.require("width", "thickness", "grade")
    _ask_about_limits(table)
    for row, values in table.rows:
        _spread_tolerance(values)
        for key in _NO_LIMIT_AT_ZERO:
            if values.get(key) == 0:
                del values[key]
        if "length" in values:
            _weigh_length(table, row, values, values.get("thickness", thickness), reading)
        _settle_weight(table, row, values)
    if "length" in table.units and reading.options.density is None:
        text = f"lengths are weighed as steel, at {STEEL_DENSITY:,} kg/m³"
        reading.note("assumed", table.sheet.where(), text, _DENSITY)
    strips = table.headings.get("strips")
    bare = table.values("strips") and "" in table.units["strips"]
    if strips and bare and strips.rank >= VAGUE and not mentions(strips.text, "pieces", "coils"):
        keys = ("strips", "kg (kg)", "kg (t)", "kg (lb)", "length (m)")
        answers = [table.read_as(key, strips.place) for key in keys]
        text = "this may be a number of strips, a weight or a length"
        raise Unsettled(Question("field", table.where(strips.place), text, answers))


def _ask_about_limits(table: Table) -> None:
    """Ask whether a Min or Max weight, far under the order's own, is one finished coil's."""
    limits = [h for h in map(table.headings.get, ("min_kg", "max_kg")) if h and h.rank != CHOSEN]
    key = limits[-1].key if limits else ""
    rows = (values for _, values in table.rows if key in values)
    shares = [each[key] / total for each in rows if (total := each.get("kg", each.get("total_kg")))]
    if shares and statistics.median(shares) < (_LEAST_SHARE if key == "min_kg" else 1):
        answers = [
            tuple(c for each in limits for c in table.read_as(each.key[:3] + end, each.place))
            for end in ("_coil_kg", "_kg")
        ]
        answers.append(table.ignore(*(each.place for each in limits)))
        text = "this may limit one finished coil, and not the order"
        raise Unsettled(Question("field", table.where(limits[0].place), text, answers))


def _spread_tolerance(values: dict[str, Any]) -> None:
    if (either_way := values.pop("tolerance", None)) is not None:
        values.setdefault("under", either_way)
        values.setdefault("over", abs(either_way))
    if "under" in values:
        values["under"] = abs(values["under"])  # sheets often write it as -5%
    ordered, left = values.pop("ordered_kg", 0), values.get("kg", 0)
    if 0 < left < ordered:  # an order keeps its tolerances as shares of its `kg`
        values["under"] = min(values.get("under", Order.under) * ordered / left, _MOST_UNDER)
        values["over"] = min(values.get("over", Order.over) * ordered / left, MAX_PIECES)


def _weigh_length(
    table: Table, row: int, values: dict[str, Any], thickness: float | None, reading: Reading
) -> None:
    """Put a weight in the place of the length, unless the row has one."""
    length, where = values.pop("length"), table.cell(row, "length")
    if values.keys() & {"kg", "total_kg", "unit_kg", "min_kg"}:
        return
    if thickness is None:
        raise InputError(f"{where}: an order by length needs a thickness, to be weighed")
    if reading.options.density is None and mentions(values.get("grade", ""), "other_metals"):
        text = f"{shown(values['grade'])} is not steel, so a length needs its density"
        raise Unsettled(Question("setting", where, text, [_DENSITY]))
    density = reading.options.density or STEEL_DENSITY
    kg = length * values["width"] * thickness * density / MM3_IN_A_M3
    heading = table.headings.get("length")
    values["unit_kg" if heading and heading.rank < VAGUE else "total_kg"] = _clean(kg)


def _settle_weight(table: Table, row: int, values: dict[str, Any]) -> None:
    """Leave either `kg` or `strips`, out of a weight, a unit weight, a total and a quantity."""
    given = {key: values.pop(key) for key in ("total_kg", "kg", "unit_kg") if key in values}
    if not given:
        return
    count = values.pop("strips", None)
    if count is not None and (count < 1 or count % 1):
        raise InputError(f"{table.cell(row, 'strips')}: {count:g} is not a count of 1 or more")
    if list(given) == ["kg"] and count not in (None, 1) and _is_for_each(table, row):
        given = {"unit_kg": given["kg"]}
    if list(given) == ["unit_kg"]:
        if count is None and "strips" in table.headings:
            raise InputError(f"{table.cell(row, 'strips')}: the cell is empty")
        values["kg"] = _clean(given["unit_kg"] * (count or 1))
        return
    (first, total), *others = given.items()
    for key, kg in others:
        # With no count, a unit weight is only the size of the pieces that the total comes in.
        fitting = [kg * (count or 1), *([kg] if key == "kg" else [] if count else [total])]
        if not any(math.isclose(total, each, rel_tol=_ROUNDING) for each in fitting):
            text = f"this is {total:g} kg, but the other columns make {fitting[0]:g} kg"
            answers = [table.ignore(table.headings[k].place) for k in given if k in table.headings]
            raise Unsettled(Question("field", table.cell(row, first), text, answers))
    values["kg"] = total


def _is_for_each(table: Table, row: int) -> bool:
    """Return whether a weight beside a count is that of one piece. The header has to say."""
    heading = table.headings.get("kg")
    if heading is None or heading.rank in (VAGUE, VAGUE + 1):
        return False
    count = table.headings["strips"].text
    if is_for_each(heading.text) or (is_of_one_coil(heading.text) and mentions(count, "coils")):
        return True
    text = f"beside {shown(count)}, this may be the weight of one or of all"
    answers = [table.read_as(key, heading.place) for key in ("unit_kg", "total_kg")]
    raise Unsettled(Question("field", table.cell(row, "kg"), text, answers))


def coils_of(tables: Sequence[Table]) -> list[Coil]:
    # Beside real prices, a default of 1 would make a coil look nearly free.
    priced = any("cost_per_kg" in values for table in tables for _, values in table.rows)
    for table in tables:
        if priced and "cost_per_kg" not in table.headings:
            raise InputError(f"{table.sheet.where()}: these coils have no cost, and others have")
        _settle_coils(table, priced)
    return records(tables, Coil)


def _settle_coils(table: Table, priced: bool) -> None:
    cost = table.headings.get("cost_per_kg")
    per_coil = cost and mentions(cost.text, "of_coils", "apiece")
    if cost and per_coil and table.rows and (not cost.unit or cost.source == BY_OPTION):
        raise InputError(
            f"{table.cell(table.rows[0][0], 'cost_per_kg')}: give the cost per kg or per t, "
            "not per coil, and say which in the header"
        )
    table.require("width", "thickness", "grade", "kg", "total_kg", *["cost_per_kg"] * priced)
    _ask_about_totals(table)
    for _, values in table.rows:
        if "total_kg" in values:
            values["kg"] = _clean(values.pop("total_kg") / (values.get("count") or 1))


def _ask_about_totals(table: Table) -> None:
    """Ask whether a weight beside a count is that of all coils, if the figures suggest it."""
    kg = table.headings.get("kg")
    if kg is None or kg.rank == CHOSEN or is_for_each(kg.text) or mentions(kg.text, "per_unit"):
        return
    rows = [values for _, values in table.rows if values.get("count") and values["width"] > 0]
    each = [values["kg"] / values["width"] for values in rows]
    shared = [one / values["count"] for one, values in zip(each, rows, strict=True)]
    if not rows or min(shared) <= 0:
        return
    heavy = max(each) > _MOST_KG_PER_MM >= max(shared)
    spread = max(each) / min(each) > _LEAST_SPREAD * max(shared) / min(shared)
    if heavy or (spread and len(rows) > 2):
        text = f"beside {shown(table.headings['count'].text)}, this may be the weight of all"
        answers = [table.read_as(key, kg.place) for key in ("total_kg", "kg")]
        raise Unsettled(Question("field", table.where(kg.place), f"{text} a row's coils", answers))


def _clean(kg: float) -> float:
    """Round away the noise of the arithmetic."""
    return float(f"{kg:.12g}")
