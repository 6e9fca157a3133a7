"""Solutions and plans as HTML: fragments for a notebook, and a whole page for print."""

from collections.abc import Iterator
from itertools import islice

from ckp.planning.result import Plan
from ckp.report.cutting import summary
from ckp.report.cutting.cuts import Cut, Listing
from ckp.report.drawing.svg import draw
from ckp.report.page import figures, fragment, page, section, table, tag
from ckp.solution import Solution

# A notebook stores its output, so it gets only the start of a long plan.
_NOTEBOOK_PATTERNS = 25


def solution_html(solution: Solution) -> str:
    return fragment(_solution(solution))


def plan_html(plan: Plan) -> str:
    more = len(plan.patterns) - _NOTEBOOK_PATTERNS
    return fragment(
        figures(summary.plan_figures(plan)),
        *islice(_patterns(plan), _NOTEBOOK_PATTERNS),
        tag("p", f"And {more:,} more: print the plan to see them all.") if more > 0 else "",
    )


def solution_page(solution: Solution) -> str:
    return page("Cutting pattern", _solution(solution))


def plan_page(plan: Plan, unit: str | None = None) -> str:
    return page(
        "Cutting plan",
        figures(summary.plan_figures(plan)),
        tag("p", f"Widths are in {unit}.") if unit else "",
        table(*summary.stock_table(plan)),
        _listing("Not made", summary.unmet_table(plan)),
        *_patterns(plan),
        _listing("Leftovers, back to stock", summary.leftover_table(plan)),
        tag("h2", "Items"),
        table(*summary.item_table(plan)),
    )


def _listing(heading: str, content: Listing) -> str:
    return section(heading, table(*content)) if content.rows else ""


def _solution(solution: Solution) -> str:
    return figures(summary.solution_figures(solution)) + _cut(summary.solution_cut(solution))


def _patterns(plan: Plan) -> Iterator[str]:
    return (section(cut.title, _cut(cut)) for cut in summary.plan_cuts(plan))


def _cut(cut: Cut) -> str:
    return draw(cut.parts, cut.title) + (table(*cut.table) if cut.table.rows else "")
