"""The stock that a cutting plan leaves, as a stock sheet that the next run reads."""

from collections.abc import Iterator, Mapping
from typing import Any

from ckp.base.terminal import Cell
from ckp.formats.cutting_list.job import ListedJob, Origin, size_in
from ckp.formats.cutting_list.materials import ANY, BETWEEN, parts_of
from ckp.formats.export import Rows
from ckp.formats.tables.sheet_copy import Values, Written, remaining_sheet
from ckp.formats.tables.table import Table
from ckp.jobs.plan import AnyPlan, remaining_by_origin

_LENGTHS = ("length", "width", "height", "trim", "edge_trim", "kerf", "max_waste")


def remaining_rows(plan: AnyPlan, listed: ListedJob) -> Rows:
    """Return the stock in its sheets' columns, with the rows left out, or else in ckp's own.

    A column is added only where the next plan could not be cut without it: for a count, a material,
    a trim, a kerf, or a limit on the pieces or the waste.
    """
    unit, origins = listed.unit, listed.origins
    if not (tables := listed.stock_tables):
        left = plan.remaining_stock()
        limited = any(getattr(stock, "max_waste", None) is not None for stock in left)
        keys = [key for key in listed.shape.written if limited or key != "max_waste"]
        return [[_title(k, listed) for k in keys], *([getattr(s, k) for k in keys] for s in left)]
    made: dict[Origin, list[Any]] = {}
    for name, stock in remaining_by_origin(plan):
        own = made.setdefault(origins[name], [])
        # A row that was planned once for each material is one row again.
        if stock.name not in origins or not any(each.name in origins for each in own):
            own.append(stock)

    def remains(table: Table, row: int, given: Values) -> Iterator[tuple[Values, Written]]:
        for stock in made.get((table, row), ()):
            values = _values(stock, given, listed, is_leftover=stock.name not in origins)
            if "material" in values:
                parts = parts_of(table, table.cells[row])
                values["material"] = _without(values["material"], parts)
            yield values, _added(table, values, listed)

    return remaining_sheet(tables, remains, unit, {"material": ANY})


def _title(key: str, listed: ListedJob) -> str:
    unit = listed.weight_unit if key == "max_weight" else listed.unit * (key in _LENGTHS)
    return f"{key} ({unit})" if unit else key


def _values(
    stock: Any, given: Mapping[str, Any], listed: ListedJob, *, is_leftover: bool
) -> dict[str, Any]:
    """Return a row's fields. Only a leftover is renamed, and a cost by size stays one."""
    values = {key: getattr(stock, key) for key in listed.shape.written}
    if per := given.get("per"):
        sides = [values[key] for key in listed.shape.sides]
        values["cost"] = values["cost"] / size_in(per, sides, listed.unit), per
    if not is_leftover:
        del values["name"]
    if not is_leftover or stock.material == given.get("material"):
        values.pop("material", None)
    return values


def _without(material: str, parts: list[str]) -> str:
    """Return the material without the parts that other columns give."""
    return BETWEEN.join(part for part in material.split(BETWEEN) if part not in parts)


def _added(table: Table, values: Mapping[str, Any], listed: ListedJob) -> dict[str, Cell]:
    keys = [key for key in values if key not in (*table.headings, "name", "cost")]
    limits = {key for key in ("available", "max_waste") if values.get(key) is not None}
    needed = (key for key in keys if values.get(key) or key in limits)
    return {_title(key, listed): values[key] for key in needed}
