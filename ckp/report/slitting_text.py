"""A slitting plan for the terminal."""

from ckp.base.terminal import Cell, number, printable, safe, table
from ckp.formats.export import Rows
from ckp.report import slitting_tables as tables
from ckp.steel.result import SlittingPlan


def slitting_text(plan: SlittingPlan) -> str:
    blocks = []
    if plan.unmet:
        lines = (safe(f"  {order.name}: {order.reason}") for order in plan.unmet)
        blocks.append(
            "\n".join([f"Not met: {len(plan.unmet)} of {len(plan.orders)} orders", *lines])
        )
    blocks.append(table([], tables.figures(plan)))
    grids = [tables.order_rows(plan)]
    if plan.patterns:
        grids += [tables.coil_rows(plan), _pattern_rows(plan)]
    blocks += (table(list(map(str, header)), rows) for header, *rows in grids)
    return printable("\n\n".join(blocks))


def _pattern_rows(plan: SlittingPlan) -> Rows:
    rows: list[list[Cell]] = [["Pattern", "Coil", "Coils", "Piece", "Strips"]]
    for index, pattern, coil in tables.numbered(plan):
        pieces: list[tuple[str, str | None]] = [
            (
                f"{number(each.width)} mm, rolled to {number(each.thicknesses[-1])}",
                tables.strip_list(each.strips),
            )
            for each in pattern.intermediates
        ]
        if pattern.free_strips:
            pieces.append(("free", tables.strip_list(pattern.free_strips)))
        if pattern.leftover:
            pieces.append((f"{number(pattern.leftover)} mm left over", None))
        rows.append([index, coil.name, tables.run_length(pattern), *pieces[0]])
        rows += ([None, None, None, *piece] for piece in pieces[1:])
    return rows
