"""A plant's tables as orders and coils, however they state their amounts."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_PIECES
from ckp.formats.plant.layouts import is_for_each, is_of_one_coil
from ckp.formats.questions import Question
from ckp.formats.sheets.sheet import listed_rows
from ckp.formats.tables.headers.stated_units import BY_FLAG
from ckp.formats.tables.headers.titles import CHOSEN, Heading
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table, records
from ckp.formats.tables.unread.fields import question_counts
from ckp.formats.tables.vocabulary import mentions, words
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import STEEL_DENSITY
from ckp.steel.rules.cross_cuts import MM3_IN_A_M3

# A total and the unit weight beside it are each rounded.
_ROUNDING = 0.01
# Greater numbers beside a coil are likelier a strength or a diameter than a count.
_MOST_IN_A_ROW = 40
_MOST_TONNES = 150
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
        if rows := table.drop(partial(_is_empty, balance=balance)):
            reading.log.note(
                f"{table.sheet.where()}, {listed_rows(rows)}: left out, with no weight"
            )
    if tables and not any(table.rows for table in tables):
        raise InputError(f"{tables[0].sheet.where()}: every row's amount is 0")


def _is_empty(values: dict[str, Any], balance: bool) -> bool:
    """Return whether no amount is left. A balance is below 0 if too much was delivered."""
    amounts = [values[key] for key in _AMOUNTS if key in values]
    return bool(amounts) and all(each == 0 or (balance and each < 0) for each in amounts)


def _settle_orders(table: Table, reading: Reading, thickness: float | None) -> None:
    table.require("width", "thickness", "grade")
    strips = table.headings.get("strips")
    if strips is None:
        _question_counts(table)
    counted = False
    for row, values in table.rows:
        _spread_tolerance(values)
        for key in _NO_LIMIT_AT_ZERO:
            if values.get(key) == 0:
                del values[key]
        if "length" in values:
            _weigh_length(table, row, values, values.get("thickness", thickness), reading)
        _settle_weight(table, row, values)
        counted |= "strips" in values
    if "length" in table.units and reading.options.density is None:
        reading.log.note(
            f"{table.sheet.where()}: lengths are weighed as steel, at {STEEL_DENSITY:,} kg/m³. "
            "For another metal, give --density"
        )
    if strips and counted and strips.vague and "" in table.units["strips"]:
        _doubt_strips(table, strips, reading)


def _doubt_strips(table: Table, strips: Heading, reading: Reading) -> None:
    """Warn that a bare Qty is read as strips, since it is as often a weight."""
    if "kg" in table.headings:
        return
    counts = [values["strips"] for _, values in table.rows if "strips" in values]
    units = ("t", "kg") if max(counts) < _MOST_TONNES else ("kg", "lb")
    weights = [table.columns.read_as(f"kg ({unit})", strips.place) for unit in units]
    cause = f"{table.columns.where(strips.place)}: this is taken as a number of strips"
    if any(count % 1 for count in counts):
        raise Question(f"{cause}, but has decimals, as a weight may", *weights)
    as_read = table.columns.read_as("strips", strips.place)
    reading.log.warn(Question(f"{cause}, and may be a weight", as_read, *weights))


def _question_counts(table: Table) -> None:
    """Ask about an unknown count beside the weight of one piece, which is likely to have one."""
    kg = table.headings.get("kg")
    each = is_for_each(kg.text) or is_of_one_coil(kg.text) if kg else "unit_kg" in table.headings
    if each and "total_kg" not in table.headings:
        question_counts(table.columns, "strips", MAX_PIECES, "the unit weight has no quantity")


def _spread_tolerance(values: dict[str, Any]) -> None:
    if (either_way := values.pop("tolerance", None)) is not None:
        values.setdefault("under", either_way)
        values.setdefault("over", abs(either_way))
    if "under" in values:
        values["under"] = abs(values["under"])  # sheets often write it as -5%


def _weigh_length(
    table: Table, row: int, values: dict[str, Any], thickness: float | None, reading: Reading
) -> None:
    """Put a weight in the place of the length, unless the row has one."""
    length, where = values.pop("length"), table.where(row, "length")
    if values.keys() & {"kg", "total_kg", "unit_kg", "min_kg"}:
        return
    if thickness is None:
        raise InputError(f"{where}: an order by length needs a thickness, to be weighed")
    if reading.options.density is None and mentions(values.get("grade", ""), "other_metals"):
        raise InputError(
            f"{where}: {shown(values['grade'])} is not steel. Give its kg/m³ with --density"
        )
    density = reading.options.density or STEEL_DENSITY
    kg = length * values["width"] * thickness * density / MM3_IN_A_M3
    heading = table.headings.get("length")
    values["unit_kg" if heading and not heading.vague else "total_kg"] = _clean(kg)


def _settle_weight(table: Table, row: int, values: dict[str, Any]) -> None:
    """Leave either `kg` or `strips`, out of a weight, a unit weight, a total and a quantity."""
    given = {key: values.pop(key) for key in ("total_kg", "kg", "unit_kg") if key in values}
    if not given:
        return
    count = values.pop("strips", None)
    if count is not None and (count < 1 or count % 1):
        raise InputError(f"{table.where(row, 'strips')}: {count:g} is not a count of 1 or more")
    if list(given) == ["kg"] and count not in (None, 1) and _is_for_each(table, row):
        given = {"unit_kg": given["kg"]}
    if list(given) == ["unit_kg"]:
        if count is None and "strips" in table.headings:
            raise InputError(f"{table.where(row, 'strips')}: the cell is empty")
        values["kg"] = _clean(given["unit_kg"] * (count or 1))
        return
    (first, total), *others = given.items()
    for key, kg in others:
        # With no count, a unit weight is only the size of the pieces that the total comes in.
        fitting = [kg * (count or 1), *([kg] if key == "kg" else [] if count else [total])]
        if not any(math.isclose(total, each, rel_tol=_ROUNDING) for each in fitting):
            raise InputError(
                f"{table.where(row, first)}: this is {total:g} kg, but the other columns make "
                f"{fitting[0]:g} kg. Mend it, or drop one of them with --ignore-column"
            )
    values["kg"] = total


def _is_for_each(table: Table, row: int) -> bool:
    """Return whether a weight beside a count is that of one piece. The header has to say."""
    heading = table.headings.get("kg")
    if heading is None or heading.vague:
        return False
    count = table.headings["strips"].text
    if is_for_each(heading.text) or (is_of_one_coil(heading.text) and mentions(count, "coils")):
        return True
    raise Question(
        f"{table.where(row, 'kg')}: beside {shown(count)}, this may be the weight of one or of all",
        *(table.columns.read_as(key, heading.place) for key in ("unit_kg", "total_kg")),
    )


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
    per_coil = cost and not {"coil", "bobina", "bobine", "each", "cada"}.isdisjoint(
        words(cost.text)
    )
    if cost and per_coil and (not cost.unit or cost.source == BY_FLAG):
        raise InputError(
            f"{table.where(table.rows[0][0], 'cost_per_kg')}: give the cost per kg or per t, "
            "not per coil, and say which in the header"
        )
    if "count" not in table.headings:
        question_counts(table.columns, "count", _MOST_IN_A_ROW, "the coils have no count")
    table.require("width", "thickness", "grade", "kg", "total_kg", *["cost_per_kg"] * priced)
    _question_totals(table)
    for _, values in table.rows:
        if "total_kg" in values:
            values["kg"] = _clean(values.pop("total_kg") / (values.get("count") or 1))


def _question_totals(table: Table) -> None:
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
    proportional = len(rows) > 2 and max(each) / min(each) > _LEAST_SPREAD * max(shared) / min(
        shared
    )
    if heavy or proportional:
        raise Question(
            f"{table.columns.where(kg.place)}: beside {shown(table.headings['count'].text)}, this "
            "looks like the weight of all the coils of a row, and not of one",
            *(table.columns.read_as(key, kg.place) for key in ("total_kg", "kg")),
        )


def _clean(kg: float) -> float:
    """Round away the noise of the arithmetic."""
    return float(f"{kg:.12g}")
