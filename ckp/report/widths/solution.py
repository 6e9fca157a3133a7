"""A solution of widths as text and as HTML."""

from ckp.base.terminal import table
from ckp.report.drawing.sketch import sketch
from ckp.report.plans.tables import solution_figures
from ckp.report.rows import blocks_text, rows_text
from ckp.report.templating import render
from ckp.report.widths.cuts import Cutter, ShownPattern
from ckp.solution import Solution
from ckp.widths.job import Stock


def solution_text(solution: Solution) -> str:
    cut = _cut(solution)
    return blocks_text(
        sketch(cut.parts),
        rows_text(cut.table) or "The knapsack is empty.",
        table((), solution_figures(solution, solution._instance.capacity), "<<"),
    )


def solution_html(solution: Solution, title: str = "") -> str:
    """Return a page to print or, with no `title`, a notebook's fragment."""
    figures = solution_figures(solution, solution._instance.capacity)
    return render("solution", title, figures=figures, pattern=_cut(solution))


def _cut(solution: Solution) -> ShownPattern:
    instance = solution._instance
    return Cutter(instance).cut("Solution", Stock("all", instance.capacity), *solution._named())
