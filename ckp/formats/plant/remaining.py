"""The stock that a plan leaves, as a coil sheet that the next run reads."""

from collections.abc import Iterator, Sequence
from typing import Any

from ckp.base.terminal import Cell
from ckp.formats.export import Rows, tables_bytes
from ckp.formats.files import PathLike
from ckp.formats.tables.sheet_copy import Values, Written, remaining_sheet, tidy
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import LENGTHS, WEIGHTS
from ckp.steel.input.model import Coil
from ckp.steel.results.plan import SlittingPlan
from ckp.steel.results.stock import remaining_by_origin


def remaining_file(plan: SlittingPlan, tables: Sequence[Table], path: PathLike) -> bytes:
    """Return the coil sheet as a workbook or as CSV, as the ending of the `path` asks."""
    return tables_bytes(path, {"Coils": _rows(plan, tables)}, "Coils")


def _rows(plan: SlittingPlan, tables: Sequence[Table]) -> Rows:
    """Return the coil sheets' columns and the rows that were left out, or else ckp's columns."""
    if not tables:
        return _own_columns(plan)
    made: dict[str, list[Coil]] = {}
    for origin, coil in remaining_by_origin(plan):
        made.setdefault(origin, []).append(coil)

    def remains(table: Table, row: int, given: Values) -> Iterator[tuple[Values, Written]]:
        for coil in made.get(table.names[row], ()):
            yield {**given, **_changes(table, row, coil)}, {}

    return remaining_sheet(tables, remains)


def _changes(table: Table, row: int, coil: Coil) -> dict[str, Any]:
    """Return the fields of what remains of a row. Its name stays as the sheet has it."""
    values = {key: getattr(coil, key) for key in ("width", "kg", "count", "cost_per_kg")}
    values["total_kg"] = coil.kg * coil.count
    return values if coil.name == table.names[row] else values | {"name": coil.name}


def _own_columns(plan: SlittingPlan) -> Rows:
    length, weight = plan.units
    mm, kg = float(LENGTHS[length].size), float(WEIGHTS[weight].size)

    def exact(value: float | None, size: float) -> Cell:
        return None if value is None else tidy(value / size)

    coils = plan.remaining_stock
    columns: dict[str, list[Cell]] = {
        "Name": [coil.name for coil in coils],
        f"Width ({length})": [exact(coil.width, mm) for coil in coils],
        f"Thickness ({length})": [exact(coil.thickness, mm) for coil in coils],
        "Grade": [coil.grade for coil in coils],
        f"Weight ({weight})": [exact(coil.kg, kg) for coil in coils],
        "Count": [coil.count for coil in coils],
        "Cost per kg": [exact(coil.cost_per_kg, 1) for coil in coils],
        "Received": [str(coil.received) if coil.received else None for coil in coils],
    }
    kept = {
        title: cells
        for title, cells in columns.items()
        if not coils or any(cell is not None for cell in cells)
    }
    return [list(kept), *zip(*kept.values(), strict=True)]
