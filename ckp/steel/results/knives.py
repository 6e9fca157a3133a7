"""A cut laid out across its coil: widths, knife positions and rolling passes.

Unless a cut is arranged, its pieces lie widest first, so that cuts with the same widths have the
same knives. A knife stands at the left edge of the first piece and at the right edge of each, with
its kerf to the right.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

from ckp.base.fields import MICRO, from_micro, to_micro
from ckp.steel.input.model import Order
from ckp.steel.input.plant import Plant
from ckp.steel.input.runs import CoilCut, Strips
from ckp.steel.results.plan import Intermediate
from ckp.steel.rules.cuts import CutRules
from ckp.steel.rules.materials import fewest_passes
from ckp.steel.rules.sorted_stock import thickness_of


class KnifeSetter:
    """Lays out the cuts of one list of orders, and remembers their intermediate coils.

    Widths and rooms include a kerf. Unless `sorting`, the pieces stay in the cut's own order.
    """

    def __init__(self, orders: Sequence[Order], plant: Plant, sorting: bool = True) -> None:
        self._orders, self._plant, self._sorting = orders, plant, sorting
        self._trim, self._rules = to_micro(plant.edge_trim), CutRules.of(plant)
        self._widths = [round(order.width * MICRO) + self._rules.kerf for order in orders]
        self._intermediate = lru_cache(None)(self._new_intermediate)
        self._position = lru_cache(None)(from_micro)
        self._rolling = lru_cache(None)(self._thicknesses)

    def pieces(self, cut: CoilCut) -> tuple[tuple[Intermediate, ...], dict[str, int], list[int]]:
        """Return the intermediate coils, the free strips and all widths, from left to right."""
        held = [self._intermediate(strips, thickness_of(cut.steel)) for strips in cut.intermediates]
        sorting = self._sorting and not cut.arranged
        held.sort(key=lambda pair: -pair[0] * sorting)
        free, widths = self._in_order(cut.free, sorting)
        return tuple([each for _, each in held]), free, [width for width, _ in held] + widths

    def first_cut(self, widths: Sequence[int], room: int) -> tuple[float, ...]:
        """Return the knives for these pieces on a coil with so much room between its edges."""
        return self._knives(self._trim, widths, room + 2 * self._trim)

    def room(self, width: float) -> int:
        return round(width * MICRO) - 2 * self._trim + self._rules.kerf

    def _knives(self, first: int, widths: Iterable[int], whole: int) -> tuple[float, ...]:
        """Return a knife at each side of each piece, except at the coil's own edges."""
        ends = list(accumulate(widths, initial=first - self._rules.kerf))
        ends[0], edge = first, ends[-1] + self._rules.kerf >= whole
        return tuple(map(self._position, ends[not first : len(ends) - edge]))

    def _in_order(self, strips: Strips, sorting: bool) -> tuple[dict[str, int], list[int]]:
        named, widths = {}, []
        sized = [(-self._widths[place], place, count) for place, count in strips]
        for width, place, count in sorted(sized) if sorting else sized:
            named[self._orders[place].name] = count
            widths += [-width] * count
        return named, widths

    def _new_intermediate(self, strips: Strips, thickness: int) -> tuple[int, Intermediate]:
        named, widths = self._in_order(strips, self._sorting)
        content, loss = sum(widths), self._rules.loss
        width = self._rules.intermediate_width(content)
        return width, Intermediate(
            width=from_micro(width - self._rules.kerf),
            padding=from_micro(width - content - loss),
            thicknesses=self._rolling(thickness, self._orders[strips[0][0]].thickness or 1),
            strips=named,
            knives=self._knives(loss // 2, widths, width),
        )

    def _thicknesses(self, thickness: int, end: float) -> tuple[float, ...]:
        start, passes = from_micro(thickness), fewest_passes(thickness, to_micro(end), self._plant)
        # Equal reductions keep every pass as far from the mill's limit as it can be.
        between = (round(start * (end / start) ** (done / passes), 6) for done in range(1, passes))
        return (*between, end)
