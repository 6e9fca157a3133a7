"""A slitting pattern, drawn to scale."""

from collections.abc import Mapping, Sequence

from ckp.base.fields import from_micro, to_micro
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.shown_units import ShownUnits
from ckp.replanning.edits import StripLayout
from ckp.report.drawing.shapes import Bracket, Part, Segment
from ckp.report.drawing.svg import draw
from ckp.report.slitting.tables import labelled
from ckp.steel.input.plant import Plant
from ckp.steel.input.runs import CoilCut
from ckp.steel.results.knives import KnifeSetter
from ckp.steel.results.plan import SlitPattern
from ckp.steel.rules import kept_width


def pattern_drawing(
    pattern: SlitPattern,
    labels: Sequence[str],
    widths: Mapping[str, float],
    plant: Plant,
    units: ShownUnits,
    *,
    printed: bool = False,
) -> str:
    """Draw a pattern. `labels` name its rolled coils, and `widths` orders the colours."""
    size, colours = units.size, {name: at for at, name in enumerate(widths)}

    def strips(counts: Mapping[str, int]) -> list[Segment]:
        return [
            Segment("item", size(widths[name]), name, count, colours[name])
            for name, count in counts.items()
        ]

    def kerfs(pieces: int) -> list[Segment]:
        """Return the kerfs as one segment, since each is too thin to see."""
        return [Segment("loss", size((pieces - 1) * plant.kerf), "kerf")] * (plant.kerf > 0)

    trim = Segment("trim", size(plant.edge_trim), "edge trim")
    loss = Segment("loss", size(plant.intermediate_loss / 2), "second-cut scrap")
    parts: list[Part] = [
        Bracket(
            f"{label} to {units.size_text(each.thicknesses[-1])}",
            [
                *(loss, *strips(each.strips), *kerfs(sum(each.strips.values()))),
                *(Segment("padding", size(each.padding)), loss),
            ],
            short=label,
        )
        for label, each in zip(labels, pattern.intermediates, strict=True)
    ]
    kept = "back to stock" * (kept_width(pattern.leftover, plant) > 0)
    parts += strips(pattern.free_strips)
    parts += kerfs(len(pattern.intermediates) + sum(pattern.free_strips.values()))
    parts.append(Segment("leftover", size(pattern.leftover), kept))
    return draw(
        [trim, *parts, trim], f"Slitting pattern for {pattern.coil}", names=True, large=printed
    )


class LayoutDrawer:
    """Draws what a person has laid out, whatever rules it breaks."""

    def __init__(self, problem: PlantProblem) -> None:
        self.coils = {coil.name: coil for coil in problem.coils}
        self._orders = {order.name: order for order in problem.orders}
        self._plant, self._units = problem.plant, ShownUnits(problem.sheets.units)

    def draw(self, layout: StripLayout) -> str:
        """Draw the layout on its first coil. Empty if that coil or an order is unknown."""
        pieces, orders = [*layout.intermediates, layout.free], self._orders
        places = {name: at for at, name in enumerate(dict.fromkeys(n for p in pieces for n in p))}
        coil = self.coils.get(layout.runs[0][0]) if layout.runs else None
        if coil is None or not places or not places.keys() <= orders.keys():
            return ""
        setter = KnifeSetter([orders[name] for name in places], self._plant, sorting=False)
        *held, free = (tuple((places[name], n) for name, n in each.items()) for each in pieces)
        cut = CoilCut(to_micro(coil.thickness or 1), tuple(filter(None, held)), free)
        rolled, named, taken = setter.pieces(cut)
        leftover = from_micro(max(0, setter.room(coil.width) - sum(taken)))
        pattern = SlitPattern(coil.name, 1, rolled, named, leftover, ())
        widths = {name: orders[name].width for name in places}
        labels = [label for label, _ in labelled(pattern)]
        return pattern_drawing(pattern, labels, widths, self._plant, self._units)
