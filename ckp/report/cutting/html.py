"""Solutions and plans as HTML: fragments for a notebook, and a whole page for print."""

from collections.abc import Iterator
from itertools import islice

from ckp.report.cutting import summary
from ckp.report.cutting.cuts import Listing, ShownPattern
from ckp.report.cutting.wording import PLAIN, Wording
from ckp.report.drawing.svg import draw
from ckp.report.page import figures, fragment, page, section, table, tag, warnings
from ckp.solution import Solution
from ckp.widths.plan import Plan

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


def plan_page(plan: Plan, wording: Wording = PLAIN) -> str:
    unit = "inches" if wording.unit == "in" else wording.unit
    return page(
        "Cutting plan",
        warnings(plan.warnings),
        figures(summary.plan_figures(plan, wording)),
        tag("p", f"{wording.size.title()}s are in {unit}.") if unit else "",
        table(*summary.stock_table(plan, wording)),
        _listing("Not made", summary.unmet_table(plan, wording)),
        *_patterns(plan, wording),
        _listing("Leftovers, back to stock", summary.leftover_table(plan, wording)),
        tag("h2", f"{wording.item.title()}s"),
        table(*summary.item_table(plan, wording)),
    )


def _listing(heading: str, content: Listing) -> str:
    return section(heading, table(*content)) if content.rows else ""


def _solution(solution: Solution) -> str:
    return figures(summary.solution_figures(solution)) + cut_html(summary.solution_cut(solution))


def _patterns(plan: Plan, wording: Wording = PLAIN) -> Iterator[str]:
    return (section(cut.title, cut_html(cut, wording)) for cut in summary.plan_cuts(plan, wording))


def cut_html(cut: ShownPattern, wording: Wording = PLAIN) -> str:
    drawing = draw(cut.parts, cut.title, wording.size, wording.text)
    return drawing + (table(*cut.table) if cut.table.rows else "")
