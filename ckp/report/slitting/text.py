"""A slitting plan for the terminal."""

from collections.abc import Iterator, Mapping

from ckp.base.terminal import Cell, number, printable, safe, table, warning_blocks
from ckp.formats.export import Rows
from ckp.formats.plant.shown_units import ShownUnits
from ckp.report.rows import rows_text, without_empty_columns
from ckp.report.slitting.tables import PlanTables
from ckp.report.slitting.warnings import warnings_beside_unmet
from ckp.steel.results.plan import SlitPattern, SlittingPlan


def slitting_text(plan: SlittingPlan) -> str:
    tables, blocks = PlanTables(plan), warning_blocks(warnings_beside_unmet(plan))
    if plan.unmet:
        lines = (safe(f"  {name}: {reason}") for name, reason in tables.unmet()[1:])
        blocks.append(
            "\n".join([f"Not met: {len(plan.unmet)} of {len(plan.orders)} orders", *lines])
        )
    blocks.append(table([], tables.figures()))
    used = [tables.coil_rows(), _pattern_rows(tables)] if plan.patterns else []
    blocks += map(rows_text, [tables.order_rows(), *used, tables.leftover_rows()])
    return printable("\n\n".join(filter(None, [*blocks, tables.hint()])))


def checked_summary(sums: Mapping[str, float], units: ShownUnits) -> str:
    unmet = f", and leaves {sums['unmet']:,.0f} unmet of the orders, as it says" * bool(
        sums["unmet"]
    )
    return (
        f"{unmet}.\nSet-ups: {sums['setups']:,}. Coils: {sums['coils_used']:,.0f}. "
        f"Strips: {number(units.total(sums['strips_kg']))} {units.bulk}. "
        f"Yield: {sums['material_yield']:.2%}. Cost: {number(round(sums['cost'], 2))}"
    )


def _pattern_rows(tables: PlanTables) -> Rows:
    """List each layout once, under the first of its coils."""
    rows: list[list[Cell]] = [["Set-up", "Coil", "Run", "Parts", "Piece", "Strips"]]
    for index, setup in enumerate(tables.plan.run_list, 1):
        label: Cell = index
        for alike in tables.layouts_of(setup):
            first, *others = (
                (each.coil, tables.run_text(each.coil, each.coils), tables.parts_text(each))
                for each in alike
            )
            piece, *pieces = _pieces(tables, alike)
            rows.append([label, *first, *piece])
            rows += ([None, None, None, None, *piece] for piece in pieces)
            rows += ([None, *coil, "the same", None] for coil in others)
            label = None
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
