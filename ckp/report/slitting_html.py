"""A slitting plan as a page: a summary, and then a printable sheet for each pattern."""

from collections.abc import Iterator, Mapping

from ckp.base.terminal import Cell, number
from ckp.formats.export import Rows
from ckp.report import page
from ckp.report import slitting_tables as tables
from ckp.report.shapes import Bracket, Part, Segment
from ckp.report.svg import draw
from ckp.steel.result import CoilResult, SlitPattern, SlittingPlan


def slitting_page(plan: SlittingPlan) -> str:
    return page.page("Slitting plan", *_sections(plan))


def slitting_html(plan: SlittingPlan) -> str:
    return page.fragment(*_sections(plan))


def pattern_svg(plan: SlittingPlan, pattern: SlitPattern) -> str:
    """The pattern to scale. An order keeps its colour throughout the plan."""
    looks = {order.name: (order.width, colour) for colour, order in enumerate(plan.orders)}

    def strips(counts: Mapping[str, int]) -> list[Segment]:
        return [
            Segment("item", looks[name][0], name, count, looks[name][1])
            for name, count in counts.items()
        ]

    trim = Segment("trim", plan.plant.edge_trim, "edge trim")
    loss = Segment("loss", plan.plant.intermediate_loss / 2, "second-cut scrap")
    parts: list[Part] = [
        Bracket(
            f"{label} to {number(each.thicknesses[-1])} mm",
            [loss, *strips(each.strips), Segment("padding", each.padding), loss],
        )
        for label, each in tables.labelled(pattern)
    ]
    parts += [*strips(pattern.free_strips), Segment("leftover", pattern.leftover)]
    return draw([trim, *parts, trim], f"Slitting pattern for {pattern.coil}")


def _sections(plan: SlittingPlan) -> Iterator[str]:
    if plan.unmet:
        yield page.section("Orders not met", _table(tables.unmet_rows(plan)))
    figures = ((name, f"{number(value)} {unit}") for name, value, unit in tables.figures(plan))
    yield page.section("Summary", page.figures(figures))
    # A long table is not kept together, or it would leave the first page empty.
    yield page.tag("h2", "Orders") + _table(tables.order_rows(plan))
    if plan.patterns:
        yield page.section("Coils", _table(tables.coil_rows(plan)))
    for index, pattern, coil in tables.numbered(plan):
        heading = f"Pattern {index} of {len(plan.patterns)}: coil {coil.name}"
        yield page.section(heading, *_sheet(plan, pattern, coil), sheet=True)


def _sheet(plan: SlittingPlan, pattern: SlitPattern, coil: CoilResult) -> Iterator[str]:
    facts: list[tuple[str, Cell]] = [
        ("Coils to run", tables.run_length(pattern)),
        ("Weight to run", f"{number(round(pattern.coils * coil.kg))} kg"),
        ("Grade", coil.grade),
        ("Width", f"{number(coil.width)} mm"),
        ("Thickness", coil.thickness and f"{number(coil.thickness)} mm"),
        ("Leftover", f"{number(pattern.leftover)} mm"),
    ]
    yield page.figures(fact for fact in facts if fact[1] is not None)
    yield pattern_svg(plan, pattern)
    yield page.tag("h3", "First cut")
    yield page.tag("p", f"Knives, in mm from the left edge: {tables.knife_list(pattern.knives)}")
    yield _table(_first_cut(plan, pattern))
    if pattern.intermediates:
        yield page.tag("h3", "Rolling and second cut")
        yield page.table(
            ["Piece", "Passes", "Thickness (mm)", "Knives (mm from its edge)", "Strips"],
            (
                [
                    *(label, len(each.thicknesses), tables.rolling(coil, each)),
                    *(tables.knife_list(each.knives), tables.strip_list(each.strips)),
                ]
                for label, each in tables.labelled(pattern)
            ),
        )


def _first_cut(plan: SlittingPlan, pattern: SlitPattern) -> Rows:
    widths = {order.name: order.width for order in plan.orders}
    pieces = [(label, 1, each.width, "the mill") for label, each in tables.labelled(pattern)]
    pieces += [
        (name, n, widths[name], "finished strips") for name, n in pattern.free_strips.items()
    ]
    rows: list[list[Cell]] = [["Piece", "Count", "Width (mm)", "From (mm)", "To (mm)", "Goes to"]]
    start = plan.plant.edge_trim
    for name, count, width, goes in pieces:
        end = round(start + count * width, 6)
        rows.append([name, count, width, start, end, goes])
        start = end
    return rows


def _table(rows: Rows) -> str:
    return page.table(list(map(str, rows[0])), rows[1:])
