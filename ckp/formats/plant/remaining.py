"""The stock that a plan leaves, as a coil sheet that the next run reads."""

from ckp.base.terminal import Cell
from ckp.formats.export import Rows
from ckp.formats.tables.values.units import LENGTHS, WEIGHTS
from ckp.steel.result import SlittingPlan


def remaining_rows(plan: SlittingPlan) -> Rows:
    """In the plan's units, with all the digits that it takes to read the same sizes back."""
    length, weight = plan.units
    mm, kg = float(LENGTHS[length].size), float(WEIGHTS[weight].size)

    def exact(value: float | None, size: float) -> Cell:
        if value is None:
            return None
        shown = float(f"{value / size:.12g}")
        return int(shown) if shown.is_integer() else shown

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
