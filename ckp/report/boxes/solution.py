"""A loaded container as text and as HTML."""

from ckp.base.terminal import Cell, table
from ckp.boxes.model import volume
from ckp.boxes.solution import Solution
from ckp.report.boxes.load import PLACES, ShownLoad, numbered
from ckp.report.plans.tables import solution_figures
from ckp.report.rows import blocks_text
from ckp.report.templating import render


def solution_text(solution: Solution) -> str:
    shown = _shown(solution)
    steps = f"{shown.text()}\n{PLACES}" if shown.every_step else "The container is empty."
    return blocks_text(steps, table((), _figures(shown), "<<"))


def solution_html(solution: Solution, title: str = "") -> str:
    """Return a page to print or, with no `title`, a notebook's fragment."""
    shown = _shown(solution)
    return render("solution", title, figures=_figures(shown), pattern=shown, remarks=PLACES)


def _shown(solution: Solution) -> ShownLoad:
    own = solution._instance
    return ShownLoad(own, solution, numbered(own.groups), numbered(own.items))


def _figures(shown: ShownLoad) -> list[tuple[str, Cell]]:
    return [*solution_figures(shown.load, volume([(shown.room, 1)]))[:-1], *shown.figures()]
