"""A slitting plan for the terminal."""

from collections.abc import Iterator, Mapping

from ckp.base.terminal import Cell, number, printable, safe, table, warning_blocks
from ckp.formats.export import Rows
from ckp.formats.plant.shown_units import ShownUnits
from ckp.report.quoting import quoted
from ckp.report.rows import rows_text, without_empty_columns
from ckp.report.slitting import attention
from ckp.report.slitting.tables import PlanTables, moment_text
from ckp.report.slitting.warnings import warnings_beside_unmet
from ckp.steel.results.plan import SlitPattern, SlittingPlan


def slitting_text(plan: SlittingPlan) -> str:
    tables, blocks = PlanTables(plan), [f"NOTE: {attention.ASSUMED_MILL}"] * plan.assumes_mill
    blocks += warning_blocks(warnings_beside_unmet(plan))
    if plan.unmet:
        heading = f"Not met: {len(plan.unmet)} of {len(plan.orders)} orders"
        blocks.append("\n".join([heading, *map(safe, _short_lines(tables))]))
    for heading, rows in (
        ("To buy, as an estimate", attention.purchase_rows(tables)),
        (f"Late: {len(plan.late)} of {len(plan.orders)} orders", attention.late_rows(tables)),
        ("Changes since the earlier plan", attention.change_rows(plan)),
    ):
        blocks += [f"{heading}\n{rows_text(rows)}"] * bool(rows[1:])
    blocks.append(table([], tables.figures()))
    used = [tables.coil_rows(), _pattern_rows(tables)] if plan.patterns else []
    blocks += map(rows_text, [tables.order_rows(), *used, tables.leftover_rows()])
    return printable("\n\n".join(filter(None, [*blocks, *tables.hints()])))


def _short_lines(tables: PlanTables) -> Iterator[str]:
    """Yield each short order's reason, its facts, and the flags that offer a way out."""
    for order, reason, facts in attention.short_facts(tables):
        yield f"  {order.name}: {reason}"
        yield "    " + "; ".join(f"{title}: {cell}" for title, cell in facts)
        unit = "kg" * (bool(order.ordered_kg) and tables.units.weight != "kg")
        ways = [f"--accept {quoted(f'{order.name}={each:.15g}{unit}')}" for each in order.nearest]
        ways += [f"--partial-for {quoted(order.name)}"] * attention.may_take_part(order)
        yield from [f"    Change the order, or give {', or '.join(ways)}"] * bool(ways)


def checked_summary(sums: Mapping[str, float], units: ShownUnits, cost_unit: str) -> str:
    unmet = f", and leaves {sums['unmet']:,.0f} unmet of the orders, as it says" * bool(
        sums["unmet"]
    )
    cost, unit = units.cost(sums["cost"], cost_unit)
    return (
        f"{unmet}.\nSet-ups: {sums['setups']:,}. Coils: {sums['coils_used']:,.0f}. "
        f"Strips: {number(units.total(sums['strips_kg']))} {units.bulk}. "
        f"Yield: {sums['material_yield']:.2%}. Cost: {number(cost)} {unit}"
    )


def _pattern_rows(tables: PlanTables) -> Rows:
    """List each layout once, under the first of its coils."""
    rows: list[list[Cell]] = [["Set-up", "Ends", "Coil", "Run", "Parts", "Piece", "Strips"]]
    for setup in tables.plan.run_list:
        label: tuple[Cell, Cell] = setup.number, moment_text(setup.ends)
        for alike in tables.layouts_of(setup):
            first, *others = (
                (each.coil, tables.run_text(each.coil, each.coils), tables.parts_text(each))
                for each in alike
            )
            piece, *pieces = _pieces(tables, alike)
            rows.append([*label, *first, *piece])
            rows += ([*[None] * 5, *piece] for piece in pieces)
            rows += ([None, None, *coil, "the same", None] for coil in others)
            label = None, None
    return without_empty_columns(rows)


def _pieces(tables: PlanTables, alike: list[SlitPattern]) -> Iterator[tuple[str, str | None]]:
    units, pattern = tables.units, alike[0]
    for place, each in enumerate(pattern.intermediates):
        thickness = number(units.size(each.thicknesses[-1]))
        parts = sorted({own.intermediates[place].parts // own.parts for own in alike})
        again = f", cut again in {' or '.join(map(str, parts))}" * (parts != [1])
        yield (
            f"{units.size_text(each.width)}, rolled to {thickness}{again}",
            tables.strip_list(each.strips),
        )
    if pattern.free_strips:
        yield "free", tables.strip_list(pattern.free_strips)
    least, most = (end(each.leftover for each in alike) for end in (min, max))
    if most:
        start = f"{number(units.size(least))}–" * (least < most)
        yield f"{start}{units.size_text(most)} left over", None
