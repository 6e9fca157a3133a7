"""Seeded random instances, drawn many at once.

Every number is a hash (SplitMix64) of the seed, the set's name, the instance's index and the
number's place in the instance. So no instance depends on which others are drawn with it, or on
the version of NumPy.
"""

import hashlib
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ckp.base import fields
from ckp.base.grid import FREE, NO_LIMIT, Grid, Ints
from ckp.model import Group, Instance, Item
from ckp.sweep.placed import Range
from ckp.sweep.ranges import Ranges, ranges_of

Keys = NDArray[np.uint64]

_GOLDEN = 0x9E3779B97F4A7C15


def generate(set_name: str = "A", index: int = 0, *, seed: int = 0, **ranges: Any) -> Any:
    """Return a random instance: the same one that a sweep with this seed solves.

    Args:
        set_name: One of the paper's sets "A" to "P"; "2d-boards" or "2d-parts", which are of
            rectangles; "3d-zones" or "3d-cartons", of boxes; or a new name for the `ranges`.
        index: The instance's place in the set.
        seed: Seeds the whole set.
        **ranges: Each replaces one range, with a number or a pair, as in `widths=(20, 80)`. The
            manual's page on sweeps names them.

    Returns:
        The instance, of the set's geometry.

    Raises:
        InputError: The set is unknown, or a range is wrong.
    """
    chosen = ranges_of(set_name, ranges)
    index, seed = fields.count(index, "index"), fields.count(seed, "seed")
    if not isinstance(chosen, Ranges):
        return chosen.instance(set_name, seed, index)
    return named(draw_grids(chosen, set_name, seed, range(index, index + 1))[0], chosen)


def draw_grids(ranges: Ranges, name: str, seed: int, indices: range) -> list[Grid]:
    """Return the instances with these indices, as memoryviews of a few shared arrays.

    A step of their grid is one unit of the widths' last decimal.
    """
    digest = hashlib.blake2b(f"{seed} {name}".encode(), digest_size=8).digest()
    root = np.frombuffer(digest, "<u8")
    keys = _hash(root, np.arange(indices.start, indices.stop, dtype=np.int64))
    capacity = _draw(keys, 0, ranges.capacity) * ranges.steps
    max_pieces = _draw(keys, 1, ranges.max_pieces)
    group_counts = _draw(keys, 2, ranges.groups)

    # Each instance has a family of items for each group, after one for its free items.
    owner, place = _spread(group_counts + 1)
    family_keys, group = _hash(_hash(keys, 3)[owner], place), place + FREE
    grouped = group != FREE
    groups, costs = _groups(ranges, family_keys[grouped], capacity[owner[grouped]])
    sizes = np.where(
        grouped, _draw(family_keys, 5, ranges.group_items), _draw(family_keys, 5, ranges.free_items)
    )
    family, place = _spread(sizes)
    items, values = _items(ranges, _hash(_hash(family_keys, 6)[family], place), group[family])

    of_items = _runs(np.cumsum(sizes)[np.cumsum(group_counts + 1) - 1])
    of_groups = _runs(np.cumsum(group_counts))
    # A memoryview is several times cheaper than an array to slice, and for the kernels to open.
    items, groups, values, costs = (cast(Any, a.data) for a in (items, groups, values, costs))
    return [
        Grid(room, most, items[i], groups[g], values[i], costs[g])
        for room, most, i, g in zip(
            capacity.tolist(), max_pieces.tolist(), of_items, of_groups, strict=True
        )
    ]


def _runs(ends: Ints) -> Iterator[slice]:
    return map(slice, [0, *ends.tolist()], ends.tolist())


def _groups(ranges: Ranges, keys: Keys, capacity: Ints) -> tuple[Ints, NDArray[np.float64]]:
    columns = (
        _draw(keys, 0, ranges.loss) * ranges.steps,
        _draw(keys, 1, ranges.min_width) * ranges.steps,
        np.minimum(_draw(keys, 2, ranges.max_width) * ranges.steps, capacity),
        np.full(len(keys), ranges.pad, dtype=np.int64),
        _draw(keys, 3, ranges.max_items),
    )
    return np.column_stack(columns), _draw(keys, 4, ranges.costs).astype(np.float64)


def _items(ranges: Ranges, keys: Keys, group: Ints) -> tuple[Ints, NDArray[np.float64]]:
    widths = _draw(keys, 0, _scaled(ranges.widths, ranges.steps))
    limits = np.where(
        group == FREE, _draw(keys, 1, ranges.free_limits), _draw(keys, 1, ranges.group_limits)
    )
    values = _values(ranges, keys, widths * (fields.MICRO // ranges.steps))
    return np.column_stack((widths, limits, group)), values / fields.MICRO


def _values(ranges: Ranges, keys: Keys, widths: Ints) -> Ints:
    """Return the items' values, from their widths. Both are in millionths."""
    one, widest = fields.MICRO, ranges.widths[1] * fields.MICRO
    tenth = widest // 10
    match ranges.correlation:
        case "uncorrelated":
            return _draw(keys, 2, (one, widest))
        case "weak":
            return (widths + _draw(keys, 2, (-tenth, tenth))).clip(min=one)
        case "strong":
            return widths + tenth
        case "equal":
            return widths
    return widths + _draw(keys, 2, _scaled(ranges.margins, one))


def _scaled(bounds: Range, factor: int) -> Range:
    return bounds[0] * factor, bounds[1] * factor


def _hash(keys: Keys, counter: Ints | int) -> Keys:
    """Return output number `counter` of the SplitMix64 stream that starts at each key."""
    state: Keys = keys + (np.atleast_1d(counter) + 1).astype(np.uint64) * np.uint64(_GOLDEN)
    state ^= state >> np.uint64(30)
    state *= np.uint64(0xBF58476D1CE4E5B9)
    state ^= state >> np.uint64(27)
    state *= np.uint64(0x94D049BB133111EB)
    state ^= state >> np.uint64(31)
    return state


def _draw(keys: Keys, counter: int, bounds: Range | None) -> Ints:
    low, high = bounds or (NO_LIMIT, NO_LIMIT)
    if low == high:
        return np.full(len(keys), low, dtype=np.int64)
    drawn, choices = _hash(keys, counter), np.uint64(high - low + 1)
    drawn -= drawn // choices * choices  # NumPy divides far faster than it takes a remainder
    return drawn.view(np.int64) + low


def _spread(counts: Ints) -> tuple[Ints, Ints]:
    """Return each child's parent and its place there, if parent i has `counts[i]` children."""
    parent = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return parent, np.arange(len(parent), dtype=np.int64) - (np.cumsum(counts) - counts)[parent]


def named(grid: Grid, ranges: Ranges) -> Instance:
    """Return a grid that was drawn from these ranges, as an instance."""

    def most(limit: int) -> int | None:
        return None if limit == NO_LIMIT else limit

    def real(steps: int) -> float:
        return fields.from_micro(steps * (fields.MICRO // ranges.steps))

    groups = [
        # The grid cuts max_width down to the capacity, which may be under min_width.
        Group(f"g{g}", int(cost), real(low), real(max(low, high)), real(loss), bool(pad), most(n))
        for g, ((loss, low, high, pad, n), cost) in enumerate(
            zip(grid.groups.tolist(), grid.costs.tolist(), strict=True)
        )
    ]
    items = [
        Item(f"i{i}", real(width), value, most(limit), None if g == FREE else groups[g].name)
        for i, ((width, limit, g), value) in enumerate(
            zip(grid.items.tolist(), grid.values.tolist(), strict=True)
        )
    ]
    return Instance(real(grid.capacity), groups, items, most(grid.max_pieces))
