"""A filled sheet as text and as HTML."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ckp.base.terminal import Cell, printable, table
from ckp.formats.export import Rows
from ckp.rectangles.solution import PlacedItem, Solution
from ckp.report.drawing.sheet import SheetDrawing
from ckp.report.plans.tables import solution_figures
from ckp.report.rows import rows_text
from ckp.report.templating import render

_BOX = ("x", "y", "length", "width")


class ShownSolution(NamedTuple):
    """What the templates show of a pattern."""

    solution: Solution

    @property
    def table(self) -> Rows:
        """A row for each piece of the sheet."""
        rows: list[list[Cell]] = [["piece", *_BOX, "items"]]
        for each in self.solution.compartments:
            box = (getattr(each, key) for key in _BOX)
            rows.append([f"panel of {each.group}", *box, _counted(each.items)])
        for item in self.solution.free_items:
            rows.append([item.name, *(getattr(item, key) for key in _BOX), None])
        return rows if self.solution.compartments else [row[:-1] for row in rows]

    def svg(self) -> str:
        sheet = self.solution._instance
        items = {item.name: item for item in sheet.items}
        numbers = {name: place for place, name in enumerate(items, 1)}
        return SheetDrawing(sheet, self.solution, items, numbers).svg()


def solution_text(solution: Solution) -> str:
    pieces = rows_text(ShownSolution(solution).table) or "The sheet is empty."
    return printable(f"{pieces}\n\n{table((), _figures(solution), '<<')}")


def solution_html(solution: Solution, title: str = "") -> str:
    """Return a page to print or, with no `title`, a notebook's fragment."""
    return render("solution", title, figures=_figures(solution), pattern=ShownSolution(solution))


def _figures(solution: Solution) -> list[tuple[str, Cell]]:
    return solution_figures(solution, solution._instance.length * solution._instance.width)


def _counted(items: Sequence[PlacedItem]) -> str:
    return ", ".join(f"{n:,} × {name}" for name, n in Counter(i.name for i in items).items())
