"""Plain bounded knapsacks, given as arrays: the best packing, or the z best."""

import math
import time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ckp._enum import Enumeration
from ckp.base import fields
from ckp.base.errors import InfeasibleError, TimeLimitError
from ckp.base.fields import from_micro, to_micro
from ckp.base.grid import Ints, Limits
from ckp.base.limits import MAX_Z
from ckp.kernels.support.clock import Clock
from ckp.model import Group, Instance
from ckp.pricing import solve


class Packing(NamedTuple):
    """A count for each item. `optimal` is False if the search was stopped before its end."""

    value: float
    counts: Ints
    optimal: bool


def best_knapsacks(
    widths: ArrayLike,
    values: ArrayLike,
    capacity: float,
    z: int,
    limits: Limits | None = None,
    *,
    min_width: float = 0,
    max_items: int | None = None,
    time_limit: float | None = None,
) -> list[Packing]:
    """Return the z best distinct packings, best first, or all of them if there are fewer.

    The other arguments are those of `knapsack`. With `min_width` 0, the empty packing counts.

    Raises:
        InputError: An argument is not valid.
        TimeLimitError: The time ran out before any packing was found.
    """
    z = fields.count(z, "z", 1, MAX_Z)
    window = Group("knapsack", min_width=min_width, max_items=max_items)
    grid = Instance.from_arrays(capacity, widths, values, limits, groups=[window])._grid
    _, least, most, _, max_count = grid.groups[0].tolist()
    clock = Clock()
    search = Enumeration(clock, np.empty(0, dtype=np.int64))
    for (width, limit, _), value in zip(grid.items.tolist(), grid.values.tolist(), strict=True):
        search.add(width, value, limit)
    clock.start(fields.seconds(time_limit))
    found = search.run(least, most, max_count, z, -math.inf)
    if clock.error and not (found and isinstance(clock.error, KeyboardInterrupt)):
        raise clock.error
    if clock.stopped and not found:
        raise TimeLimitError("the time limit passed before any packing reached min_width")
    packings = []
    for place in range(found):
        value, pairs = search.solution(place)
        counts = np.zeros(len(grid.values), dtype=np.int64)
        for item, count in pairs:
            counts[item] = count
        packings.append(Packing(value, counts, not clock.stopped))
    return packings


def knapsack(
    widths: ArrayLike,
    values: ArrayLike,
    capacity: float,
    limits: Limits | None = None,
    *,
    min_width: float = 0,
    max_items: int | None = None,
    time_limit: float | None = None,
) -> Packing:
    """Solve a bounded knapsack with no groups.

    Args:
        widths: The items' widths.
        values: Their values.
        capacity: The most width of a packing.
        limits: The most of each item, in which None or infinity is no limit.
        min_width: The least width of a packing.
        max_items: The most items in all.
        time_limit: The seconds after which the best packing so far is returned.

    Returns:
        The best packing.

    Raises:
        InputError: An argument is not valid.
        InfeasibleError: No packing reaches `min_width`.
        TimeLimitError: The time ran out before any packing was found.
    """
    window = Group("knapsack", min_width=min_width, max_items=max_items)
    spare = to_micro(fields.width(capacity, "capacity")) - to_micro(window.min_width)
    instance = Instance.from_arrays(
        capacity, widths, values, limits, max_pieces=max_items, max_waste=from_micro(max(spare, 0))
    )
    seconds, start = fields.seconds(time_limit), time.monotonic()
    try:
        if spare >= 0:
            best = solve(instance, time_limit=seconds)
            return Packing(best.value, best.counts, best.optimal)
    except InfeasibleError:
        pass
    except TimeLimitError:
        # To reach a least width the exact method lists each item's counts, which may be too many.
        left = max(seconds - (time.monotonic() - start), 0)
        options: Any = {"min_width": min_width, "max_items": max_items, "time_limit": left}
        if found := best_knapsacks(widths, values, capacity, 1, limits, **options):
            return found[0]
    raise InfeasibleError(f"no packing is from {min_width} to {capacity} wide")
