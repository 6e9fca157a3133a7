"""A run laid out across its coil: widths, knife positions and rolling passes."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from ckp.base.fields import from_micro, to_micro
from ckp.steel import rules
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import Intermediate, SlitPattern
from ckp.steel.runs import Run, Strips


def lay_out(run: Run, orders: Sequence[Order], coil: Coil, plant: Plant) -> SlitPattern:
    intermediates = [_intermediate(strips, orders, coil, plant) for strips in run.intermediates]
    intermediates.sort(key=lambda intermediate: -intermediate.thicknesses[-1])
    widths = [to_micro(intermediate.width) for intermediate in intermediates]
    widths += _widths(run.free, orders)
    leftover = rules.usable_width(coil, plant) - sum(widths)
    return SlitPattern(
        coil=coil.name,
        coils=int(run.coils) if run.coils == int(run.coils) else float(run.coils),
        intermediates=tuple(intermediates),
        free_strips=_named(run.free, orders),
        leftover=from_micro(leftover),
        knives=_knives(to_micro(plant.edge_trim), widths, to_micro(coil.width)),
    )


def _intermediate(
    strips: Strips, orders: Sequence[Order], coil: Coil, plant: Plant
) -> Intermediate:
    widths, loss = _widths(strips, orders), to_micro(plant.intermediate_loss)
    width = rules.intermediate_width(sum(widths), plant)
    order = orders[strips[0][0]]
    start, end = coil.thickness or 1, order.thickness or 1
    passes = rules.passes(coil, order, plant) or 1
    # Equal reductions keep every pass as far from the mill's limit as it can be.
    between = (round(start * (end / start) ** (done / passes), 6) for done in range(1, passes))
    return Intermediate(
        width=from_micro(width),
        padding=from_micro(width - loss - sum(widths)),
        thicknesses=(*between, end),
        strips=_named(strips, orders),
        knives=_knives(loss // 2, widths, width),
    )


def _widths(strips: Strips, orders: Sequence[Order]) -> list[int]:
    return [width for place, count in strips for width in [to_micro(orders[place].width)] * count]


def _named(strips: Strips, orders: Sequence[Order]) -> dict[str, int]:
    return {orders[place].name: int(count) for place, count in strips}


def _knives(first: int, widths: Iterable[int], whole: int) -> tuple[float, ...]:
    """A knife at each side of each piece, except where that side is the coil's own edge."""
    return tuple(from_micro(at) for at in accumulate(widths, initial=first) if 0 < at < whole)
