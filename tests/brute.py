"""Reference answers by plain enumeration, for instances with whole widths."""

import dataclasses
import itertools
import math
import random

import ckp


def compartments(instance, group):
    """Every valid compartment of a group, as (width, net value, counts of the group's items)."""
    items = [item for item in instance.items if item.group == group.name]
    widest = min(group.max_width or instance.capacity, instance.capacity)
    ranges = [
        range(min(widest // item.width, math.inf if item.limit is None else item.limit) + 1)
        for item in items
    ]
    for counts in itertools.product(*ranges):
        width = group.loss + sum(n * item.width for n, item in zip(counts, items, strict=True))
        if group.pad:
            width = max(width, group.min_width)
        knives = math.inf if group.max_items is None else group.max_items
        if 0 < sum(counts) <= knives and group.min_width <= width <= widest:
            value = math.fsum(n * item.value for n, item in zip(counts, items, strict=True))
            yield width, value - group.cost, counts


def fillings(instance, pieces, limits):
    """The best value of each (width, number of pieces) that these pieces make within the limits."""
    most = math.inf if instance.max_pieces is None else instance.max_pieces
    states = {(0, 0, (0,) * len(limits)): 0.0}
    fresh = dict(states)
    while fresh:
        grown = {}
        for (width, count, used), value in fresh.items():
            for piece_width, piece_value, counts in pieces:
                if width + piece_width > instance.capacity or count >= most:
                    continue
                total = tuple(
                    0 if limit is None else a + b
                    for a, b, limit in zip(used, counts, limits, strict=True)
                )
                if all(limit is None or n <= limit for n, limit in zip(total, limits, strict=True)):
                    key = (width + piece_width, count + 1, total)
                    grown[key] = max(grown.get(key, -math.inf), value + piece_value)
        states |= grown
        fresh = grown
    best = {}
    for (width, count, _), value in states.items():
        key = (width, 0 if instance.max_pieces is None else count)
        best[key] = max(best.get(key, -math.inf), value)
    return best


def optimum(instance, choose=list):
    """The best value, using the compartments that `choose` picks from each group's.

    It is minus infinity if no solution keeps to `max_waste`.
    """
    parts = [
        fillings(
            instance,
            choose(list(compartments(instance, group))),
            [item.limit for item in instance.items if item.group == group.name],
        )
        for group in instance.groups
    ]
    parts += [
        fillings(instance, [(item.width, item.value, (1,))], [item.limit])
        for item in instance.items
        if item.group is None
    ]
    best = {(0, 0): 0.0}
    for part in parts:
        merged = {}
        for (width, count), value in best.items():
            for (more_width, more), more_value in part.items():
                key = (width + more_width, count + more)
                if key[0] <= instance.capacity and key[1] <= (instance.max_pieces or 0):
                    merged[key] = max(merged.get(key, -math.inf), value + more_value)
        best = merged
    allowed = (value for (width, _), value in best.items() if is_wide_enough(instance, width))
    return max(allowed, default=-math.inf)


def is_wide_enough(instance, width):
    return instance.max_waste is None or instance.capacity - width <= instance.max_waste


VALUES = ("whole", "real", "equal", "proportional", "near proportional", "tiny", "huge", "mixed")


def awkward(seed):
    """A small instance full of traps. The seed also picks the kind of values."""
    rng = random.Random(seed)
    kind = VALUES[seed % len(VALUES)]
    scale = {"tiny": 1e-9, "huge": 1e10}.get(kind, 1)
    capacity = rng.randint(8, 70)

    def value(width):
        return {
            "whole": rng.randint(-5, 30),
            "equal": 7,
            "proportional": width * 1.1,
            "near proportional": width * 1.3 + rng.uniform(-1e-3, 1e-3),
            "mixed": rng.choice([1, 1, 1, -1]) * 10 ** rng.uniform(-9, 12),
        }.get(kind, scale * rng.uniform(-10, 100))

    def item(name, group):
        width = rng.randint(3, 24)
        limit = rng.choice([0, 1, 1, 2, 2, 3, 5, None])
        return ckp.Item(name, width, value(width), limit, group)

    groups, items = [], []
    for g in range(rng.randint(0, 4)):
        low = rng.choice([0, rng.randint(0, 30)])
        groups.append(
            ckp.Group(
                f"g{g}",
                cost=scale * rng.choice([0, rng.randint(0, 12)]),
                min_width=low,
                max_width=rng.choice(
                    [None, low + rng.randint(1, 4), *[low + rng.randint(5, 30)] * 3]
                ),
                loss=rng.choice([0, 1, 3]),
                pad=rng.random() < 0.4,
                max_items=rng.choice([None, None, None, rng.randint(0, 4)]),
            )
        )
        items += [item(f"g{g}i{i}", f"g{g}") for i in range(rng.randint(0, 4))]
    items += [item(f"f{i}", None) for i in range(rng.randint(0, 3))]
    rng.shuffle(items)
    return ckp.Instance(capacity, groups, items, rng.choice([None, None, rng.randint(0, 6)]))


def close(found, expected):
    return abs(found - expected) <= 1e-9 * max(1, abs(expected))


def refined(instance, rng, fineness=997):
    """The instance on a finer grid, with every width moved a little, so that fits get close."""

    def finer(width):
        return width and width * fineness + rng.choice(
            [0, 0, rng.randint(-3, 3), rng.randint(0, fineness // 3)]
        )

    groups = []
    for group in instance.groups:
        low, high = finer(group.min_width), finer(group.max_width)
        ends = {"min_width": low, "max_width": high and max(low, high), "loss": finer(group.loss)}
        groups.append(dataclasses.replace(group, **ends))
    items = [dataclasses.replace(item, width=finer(item.width)) for item in instance.items]
    return ckp.Instance(finer(instance.capacity), groups, items, instance.max_pieces)
