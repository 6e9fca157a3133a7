"""The cuts across a coil that keep finished coils within their weights.

All strips of a coil are equally long, so their limits are compared as kg for each mm of width. The
annealer has the same rule compiled in kernels/slitting/coil_rules.pxd.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ckp.base.limits import MAX_PARTS
from ckp.steel.input.model import Order
from ckp.steel.input.plant import Plant
from ckp.steel.rules.orders import own_or_plants
from ckp.steel.rules.tolerances import SLACK

MM3_IN_A_M3 = 1e9


class WeightLimits(NamedTuple):
    """The least and the most kg for each mm of a finished coil's width."""

    least: float = 0
    most: float = math.inf


ANY_WEIGHT = WeightLimits()


def weights_of(order: Order, plant: Plant) -> WeightLimits:
    if order.min_coil_kg is None and order.max_coil_kg is None and order.max_diameter is None:
        return ANY_WEIGHT
    most = (order.max_coil_kg or math.inf) / order.width
    if order.max_diameter is not None:
        ring = order.max_diameter**2 - own_or_plants(order, plant, "core_diameter") ** 2
        most = min(most, max(0, math.pi / 4 * ring * plant.density / MM3_IN_A_M3))
    return WeightLimits((order.min_coil_kg or 0) / order.width, most)


def in_common(weights: Iterable[WeightLimits]) -> WeightLimits:
    least, most = zip(ANY_WEIGHT, *weights, strict=True)
    return WeightLimits(max(least), min(most))


def fewest_parts(
    kg_per_mm: float, pieces: Sequence[WeightLimits], plant: Plant
) -> list[int] | None:
    """Return the fewest equal lengths that keep each piece within its limits, or None.

    The first piece is the free strips. Each intermediate coil's count is a multiple of theirs.
    """
    if not all(each.most for each in pieces):
        return None
    needed = [max(1, math.ceil(kg_per_mm / each.most * (1 - SLACK))) for each in pieces]
    limit = plant.max_parts or MAX_PARTS
    allowed = [min(limit, kg_per_mm / (each.least or 1e-300) * (1 + SLACK)) for each in pieces]
    if any(least > most for least, most in zip(needed, allowed, strict=True)):
        return None
    for parts in range(needed[0], int(min(allowed)) + 1):
        own = [-(-least // parts) * parts for least in needed]
        if all(count <= most for count, most in zip(own, allowed, strict=True)):
            return own
    return None
