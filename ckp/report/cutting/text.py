"""Solutions and plans as text for a terminal."""

from ckp.base.terminal import printable, safe, table, warning_blocks
from ckp.report.cutting import summary
from ckp.report.cutting.cuts import Listing
from ckp.report.cutting.wording import PLAIN, Wording
from ckp.report.drawing.sketch import sketch
from ckp.solution import Solution
from ckp.widths.plan import Plan


def solution_text(solution: Solution) -> str:
    cut = summary.solution_cut(solution)
    return _join(
        sketch(cut.parts),
        _table(cut.table) or "The knapsack is empty.",
        table((), summary.solution_figures(solution), "<<"),
    )


def plan_text(plan: Plan, wording: Wording = PLAIN) -> str:
    """The figures come last, where they stay on the screen after a long plan."""
    patterns = (
        f"{safe(cut.title)}\n{sketch(cut.parts)}\n{_table(cut.table)}"
        for cut in summary.plan_cuts(plan, wording)
    )
    surplus = _table(summary.item_table(plan, wording, surplus_only=True))
    leftovers = _table(summary.leftover_table(plan, wording))
    unmet = _table(summary.unmet_table(plan, wording))
    return _join(
        *warning_blocks(plan.warnings),
        *patterns,
        surplus and f"Made beyond demand:\n{surplus}",
        leftovers and f"Leftovers, back to stock:\n{leftovers}",
        unmet and f"Not made:\n{unmet}",
        _table(summary.stock_table(plan, wording)),
        table((), summary.plan_figures(plan, wording), "<<"),
    )


def _table(content: Listing) -> str:
    return table(*content) if content.rows else ""


def _join(*blocks: str) -> str:
    return printable("\n\n".join(block for block in blocks if block))
