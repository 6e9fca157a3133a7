"""A slitting plan for the terminal."""

from ckp.base.terminal import Cell, number, printable, safe, table
from ckp.formats.export import Rows
from ckp.report.slitting_tables import PlanTables, run_length
from ckp.steel.result import SlittingPlan


def slitting_text(plan: SlittingPlan) -> str:
    tables, blocks = PlanTables(plan), []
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
    units, previous = tables.units, 0
    rows: list[list[Cell]] = [["Set-up", "Coil", "Coils", "Piece", "Strips"]]
    for setup, _, pattern, coil in tables.numbered():
        pieces: list[tuple[str, str | None]] = [
            (
                f"{units.size_text(each.width)}, "
                f"rolled to {number(units.size(each.thicknesses[-1]))}",
                tables.strip_list(each.strips),
            )
            for each in pattern.intermediates
        ]
        if pattern.free_strips:
            pieces.append(("free", tables.strip_list(pattern.free_strips)))
        if pattern.leftover:
            pieces.append((f"{units.size_text(pattern.leftover)} left over", None))
        label = setup if setup != previous else None
        rows.append([label, coil.name, run_length(pattern.coils), *pieces[0]])
        rows += ([None, None, None, *piece] for piece in pieces[1:])
        previous = setup
    return rows
