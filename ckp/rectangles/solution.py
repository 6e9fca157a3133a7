"""A filled sheet, with the place of every piece."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ckp.base.answer import Answer
from ckp.base.fields import FORMAT, from_micro, plain, to_micro
from ckp.kernels.stats import SearchStats
from ckp.rectangles.cuts import Cut, cuts_of
from ckp.rectangles.model import Group, Instance, area
from ckp.rectangles.tree import JOIN_Y, Tree, panel_code, places
from ckp.solution import SolutionBase


@dataclass(frozen=True)
class PlacedItem:
    """One item. Its corner is from the sheet's, and its sides are as it lies."""

    name: str
    x: float
    y: float
    length: float
    width: float


@dataclass(frozen=True)
class Compartment:
    """One compartment, border included. Its items' places are from the sheet's corner too."""

    group: str
    x: float
    y: float
    length: float
    width: float
    items: tuple[PlacedItem, ...]

    def to_dict(self) -> dict[str, Any]:
        return plain(self) | {"items": list(map(plain, self.items))}


class Solution(SolutionBase[Instance]):
    """A valid way to cut a sheet. It has the figures and the counts of a `ckp.Solution`."""

    __slots__ = ("_pieces", "_tree")

    def __init__(
        self,
        instance: Instance,
        answer: Answer,
        tree: Tree,
        interrupted: bool = False,
        stats: SearchStats | dict[str, Any] | None = None,
    ) -> None:
        super().__init__(instance, answer, interrupted, stats)
        self._tree = tree
        self._pieces: tuple[tuple[Compartment, ...], tuple[PlacedItem, ...]] | None = None

    @property
    def compartments(self) -> tuple[Compartment, ...]:
        """Every compartment, with its items."""
        return self._placed()[0]

    @property
    def free_items(self) -> tuple[PlacedItem, ...]:
        """Every free item."""
        return self._placed()[1]

    @property
    def waste(self) -> float:
        """The area that no item takes: trim, cuts, borders and what is spare."""
        items, counts = self._instance.items, self._answer.counts().items()
        return area([(self._instance, 1), *((items[place], -count) for place, count in counts)])

    @property
    def cuts(self) -> tuple[Cut, ...]:
        """The cuts that free the compartments and the free items, once the edges are trimmed."""
        sheet, frame = self._instance, self._instance._grid.frame
        axis = int(self._tree[:1, 0].tolist() == [JOIN_Y]) if frame.axes == 3 else frame.axes - 1
        trim, kerf = to_micro(sheet.edge_trim), to_micro(sheet.kerf)
        return tuple(cuts_of(self._tree, frame, axis, trim, kerf))

    def to_dict(self) -> dict[str, Any]:
        """Return the solution as a JSON object."""
        return {
            "format": FORMAT,
            "geometry": self._instance.geometry,
            **{key: getattr(self, key) for key in ("value", "bound", "optimal", "cost", "waste")},
            "compartments": [compartment.to_dict() for compartment in self.compartments],
            "free_items": list(map(plain, self.free_items)),
            "cuts": list(map(plain, self.cuts)),
        }

    def _placed(self) -> tuple[tuple[Compartment, ...], tuple[PlacedItem, ...]]:
        sheet = self._instance
        self._pieces = self._pieces or placed(self._tree, sheet, sheet.groups, sheet.items)
        return self._pieces

    def __reduce__(self) -> tuple[Any, ...]:
        answer = tuple(self._answer)
        return Solution, (self._instance, answer, self._tree, self._interrupted, self.stats)

    def __str__(self) -> str:
        from ckp.report.rectangles.solution import solution_text

        return solution_text(self)

    def _repr_html_(self) -> str:
        from ckp.report.rectangles.solution import solution_html

        return solution_html(self)


def placed(
    tree: Tree, sheet: Any, groups: Sequence[Group], items: Sequence[Any] | Mapping[int, Any]
) -> tuple[tuple[Compartment, ...], tuple[PlacedItem, ...]]:
    """Return the compartments and the free items of a tree, on a sheet with its trim and kerf."""
    trim, free = to_micro(sheet.edge_trim), list[PlacedItem]()
    panels: list[tuple[str, tuple[float, ...], list[PlacedItem]]] = []
    # Of the sheet and of the last compartment: the corner of its room, and the gap in its sizes.
    regions = [(trim, trim, to_micro(sheet.kerf))] * 2
    for piece in places(tree):
        left, bottom, gap = regions[piece.inside]
        x, y = left + piece.x, bottom + piece.y
        box = tuple(map(from_micro, (x, y, piece.length - gap, piece.width - gap)))
        if piece.code >= 0:
            item = PlacedItem(items[piece.code].name, *box)
            (panels[-1][2] if piece.inside else free).append(item)
        else:
            group = groups[panel_code(piece.code)]
            border = to_micro(group.border)
            regions[True] = x + border, y + border, to_micro(group.spacing)
            panels.append((group.name, box, []))
    compartments = (Compartment(name, b[0], b[1], b[2], b[3], (*own,)) for name, b, own in panels)
    return tuple(compartments), tuple(free)
