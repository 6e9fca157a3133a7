"""Turning leftover width into strips that the orders' tolerances still allow, at no cost."""

from collections import Counter
from collections.abc import Sequence

from ckp.base.fields import to_micro
from ckp.steel import rules
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.runs import Run, merged, produced


def topped_up(
    runs: Sequence[Run], orders: Sequence[Order], coils: Sequence[Coil], plant: Plant
) -> list[Run]:
    """The same runs with more strips, widest first. No intermediate coil is added."""
    made = produced(runs, orders, coils)
    spare = {p: rules.window(orders[p])[1] - amount for p, amount in enumerate(made)}
    widths = {place: to_micro(orders[place].width) for place in spare}
    widest_first = sorted(spare, key=widths.__getitem__, reverse=True)
    result = []
    for run in merged(runs):
        coil = coils[run.coil]
        free = Counter(dict(run.free))
        intermediates = [Counter(dict(strips)) for strips in run.intermediates]

        def taken(strips: Counter[int], more: int = 0) -> int:
            content = more + sum(widths[place] * count for place, count in strips.items())
            return rules.intermediate_width(content, plant)

        room = rules.usable_width(coil, plant) - sum(map(taken, intermediates))
        room -= sum(widths[place] * count for place, count in run.free)
        for place in widest_first:
            order, width = orders[place], widths[place]
            each = run.coils * rules.strip_yield(coil, order)
            if each > spare[place] or (passes := rules.passes(coil, order, plant)) is None:
                continue
            while not passes and each <= spare[place] and width <= room:
                if free.total() + len(intermediates) == plant.max_pieces:
                    break
                free[place] += 1
                room -= width
                spare[place] -= each
            for strips in intermediates:
                while (
                    orders[next(iter(strips))].thickness == order.thickness
                    and each <= spare[place]
                    and strips.total() != plant.max_strips
                    and taken(strips, width) <= min(taken(strips) + room, to_micro(plant.mill_max))
                ):
                    room -= taken(strips, width) - taken(strips)
                    strips[place] += 1
                    spare[place] -= each
        held = tuple(tuple(strips.items()) for strips in intermediates)
        result.append(run._replace(intermediates=held, free=tuple(free.items())))
    return result
