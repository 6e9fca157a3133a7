"""A slitting plan as tables, which the terminal, the page and the workbook share."""

from collections.abc import Iterator, Mapping

from ckp.base.terminal import Cell, number
from ckp.formats.export import Rows
from ckp.steel.result import CoilResult, Intermediate, SlitPattern, SlittingPlan

CUTTING_LIST = "Cutting list"


def all_tables(plan: SlittingPlan) -> dict[str, Rows]:
    return ({"Not met": unmet_rows(plan)} if plan.unmet else {}) | {
        "Summary": [("Figure", "Value", "Unit"), *figures(plan)],
        "Orders": order_rows(plan),
        "Coils": coil_rows(plan),
        CUTTING_LIST: _cutting_list(plan),
        "Knives": _knife_rows(plan),
    }


def figures(plan: SlittingPlan) -> list[tuple[str, float, str]]:
    """Each figure's name, value and unit."""

    def tonnes(name: str, kg: float) -> tuple[str, float, str]:
        return name, round(kg / 1000, 3), "t"

    return [
        ("Coils used", plan.coils_used, ""),
        ("Yield", round(100 * plan.material_yield, 2), "%"),
        tonnes("Weight of coils used", plan.coils_kg),
        tonnes("Strips", plan.strips_kg),
        tonnes("Edge scrap (unavoidable)", plan.scrap_kg),
        tonnes("Leftover width", plan.leftover_kg),
        tonnes("Returned to stock", plan.returned_kg),
        tonnes("To roll", plan.rolled_kg),
        tonnes("To anneal", plan.annealed_kg),
        ("Set-ups, first cut", plan.setups, ""),
        ("Machine time, first cut", round(plan.machine_minutes), "min"),
        ("Set-ups, second cut", plan.second_cut_setups, ""),
        ("Machine time, second cut", round(plan.second_cut_minutes), "min"),
        ("Cost", round(plan.cost, 2), ""),
        ("Lower bound", round(plan.bound, 2), ""),
        ("Gap to the bound", round(100 * plan.gap, 2), "%"),
    ]


def unmet_rows(plan: SlittingPlan) -> Rows:
    return [["Order", "Reason"], *([order.name, order.reason] for order in plan.unmet)]


def order_rows(plan: SlittingPlan) -> Rows:
    counted = any(order.ordered_strips for order in plan.orders)
    header = ["Order", "Width", "Thickness", "Grade", "Ordered kg", "Produced kg"]
    rows: list[list[Cell]] = [[*header, "Ordered strips", "Produced strips", "Met"]]
    rows += (
        [
            *(order.name, order.width, order.thickness, order.grade),
            *(_kg(order.ordered_kg), _kg(order.produced_kg), order.ordered_strips),
            round(order.produced_strips, 3) if counted else None,
            "yes" if order.met else "NO",
        ]
        for order in plan.orders
    )
    return without_empty_columns(rows)


def coil_rows(plan: SlittingPlan) -> Rows:
    rows: list[list[Cell]] = [
        ["Coil", "Width", "Thickness", "Grade", "kg each", "In stock", "Used", "Returned kg"]
    ]
    rows += (
        [
            *(coil.name, coil.width, coil.thickness, coil.grade, _kg(coil.kg)),
            *(coil.count, coil.used, _kg(coil.returned_kg) or None),
        ]
        for coil in plan.coils
        if coil.used
    )
    return without_empty_columns(rows)


def without_empty_columns(rows: Rows) -> Rows:
    header, *body = rows
    kept = [index for index in range(len(header)) if any(row[index] is not None for row in body)]
    return [[row[index] for index in kept] for row in rows] if body else rows


def numbered(plan: SlittingPlan) -> Iterator[tuple[int, SlitPattern, CoilResult]]:
    """Each pattern with its number and its coil."""
    coils = {coil.name: coil for coil in plan.coils}
    for index, pattern in enumerate(plan.patterns, 1):
        yield index, pattern, coils[pattern.coil]


def labelled(pattern: SlitPattern) -> Iterator[tuple[str, Intermediate]]:
    for index, intermediate in enumerate(pattern.intermediates, 1):
        yield f"I{index}", intermediate


def run_length(pattern: SlitPattern) -> float:
    """The coils that a pattern runs over, to a ten-thousandth of a coil unless that is nothing."""
    return round(pattern.coils, 4) or pattern.coils


def strip_list(strips: Mapping[str, int]) -> str:
    return ", ".join(f"{count} × {name}" for name, count in strips.items())


def knife_list(knives: tuple[float, ...]) -> str:
    """Positions without thousands separators, which would read as more positions."""
    return " | ".join(map(str, knives))


def rolling(coil: CoilResult, intermediate: Intermediate) -> str:
    *between, last = intermediate.thicknesses
    steps = [coil.thickness or 0, *(round(thickness, 3) for thickness in between), last]
    return " > ".join(map(number, steps))


def _cutting_list(plan: SlittingPlan) -> Rows:
    """One flat table that says it all, because a CSV file holds only one."""
    rows: list[list[Cell]] = [
        [
            *("Pattern", "Coil", "Coils", "Piece", "Piece width", "Passes", "Order"),
            *("Width", "Thickness", "Strips per coil", "kg", "Note"),
        ]
    ]
    for order in plan.unmet:
        blank: list[Cell] = [None] * 6
        rows.append([*blank, order.name, order.width, order.thickness, None, None, order.reason])
    orders = {order.name: order for order in plan.orders}
    for index, pattern, coil in numbered(plan):
        pieces: list[tuple[str, float | None, int, Mapping[str, int]]] = [
            (label, each.width, len(each.thicknesses), each.strips)
            for label, each in labelled(pattern)
        ]
        for label, width, passes, strips in [*pieces, ("free", None, 0, pattern.free_strips)]:
            for name, count in strips.items():
                order = orders[name]
                kg = _kg(pattern.coils * count * coil.kg * order.width / coil.width)
                piece: list[Cell] = [index, coil.name, run_length(pattern), label, width, passes]
                rows.append([*piece, name, order.width, order.thickness, count, kg, None])
    return rows


def _knife_rows(plan: SlittingPlan) -> Rows:
    rows: list[list[Cell]] = [["Pattern", "Cut", "Width", "Rolling", "Knives (mm from the edge)"]]
    for index, pattern, coil in numbered(plan):
        rows.append([index, "first", coil.width, None, knife_list(pattern.knives)])
        rows += (
            [index, f"second, {label}", each.width, rolling(coil, each), knife_list(each.knives)]
            for label, each in labelled(pattern)
        )
    return rows


def _kg(kg: float | None) -> float | None:
    """Whole kilograms, or grams for what weighs little."""
    return None if kg is None else round(kg) if kg >= 100 else round(kg, 3)
