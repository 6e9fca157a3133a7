"""A slitting plan for the terminal."""

from collections.abc import Iterator

from ckp.base.terminal import Cell, number, printable, safe, table, warning_blocks
from ckp.formats.export import Rows
from ckp.report.slitting.tables import PlanTables, run_length
from ckp.steel.result import SlitPattern, SlittingPlan


def slitting_text(plan: SlittingPlan) -> str:
    tables, blocks = PlanTables(plan), warning_blocks(plan.warnings)
    if plan.unmet:
        lines = (safe(f"  {name}: {reason}") for name, reason in tables.unmet()[1:])
        blocks.append(
            "\n".join([f"Not met: {len(plan.unmet)} of {len(plan.orders)} orders", *lines])
        )
    blocks.append(table([], tables.figures()))
    grids = [tables.order_rows()]
    if plan.patterns:
        grids += [tables.coil_rows(), _pattern_rows(tables)]
    if plan.leftovers:
        grids.append(tables.leftover_rows())
    blocks += (table(list(map(str, header)), rows) for header, *rows in grids)
    return printable("\n\n".join(filter(None, [*blocks, tables.hint()])))


def _pattern_rows(tables: PlanTables) -> Rows:
    """Each layout once, under the first of its coils."""
    rows: list[list[Cell]] = [["Set-up", "Coil", "Coils", "Piece", "Strips"]]
    for index, setup in enumerate(tables.plan.run_list, 1):
        label: Cell = index
        for alike in tables.layouts_of(setup):
            first, *others = ((each.coil, run_length(each.coils)) for each in alike)
            piece, *pieces = _pieces(tables, alike)
            rows.append([label, *first, *piece])
            rows += ([None, None, None, *piece] for piece in pieces)
            rows += ([None, *coil, "the same", None] for coil in others)
            label = None
    return rows


def _pieces(tables: PlanTables, alike: list[SlitPattern]) -> Iterator[tuple[str, str | None]]:
    units, pattern = tables.units, alike[0]
    for each in pattern.intermediates:
        thickness = number(units.size(each.thicknesses[-1]))
        yield (
            f"{units.size_text(each.width)}, rolled to {thickness}",
            tables.strip_list(each.strips),
        )
    if pattern.free_strips:
        yield "free", tables.strip_list(pattern.free_strips)
    least, most = (end(each.leftover for each in alike) for end in (min, max))
    if most:
        start = f"{number(units.size(least))}–" * (least < most)
        yield f"{start}{units.size_text(most)} left over", None
