"""Random knapsacks of every shape that has broken a solver, with values and rules to match."""

import copy
import dataclasses
import random

import ckp
from ckp.base import fields
from tests import brute
from tests.reference import with_values

VALUE_KINDS = ("whole", "real", "decimal", "by width", "near width", "duals", "forbidding", "huge")


def one_group(rng):
    """A group holds all the items, so any buffer that is sized by the items is used to the full."""
    widest = rng.randint(5, 14)
    group = ckp.Group(
        "g",
        cost=rng.choice([0, 0, 1, 2.3]),
        min_width=rng.choice([0, 0, widest, rng.randint(0, widest)]),
        max_width=widest,
        loss=rng.choice([0, 0, 1]),
        pad=rng.random() < 0.3,
        max_items=rng.choice([None, None, None, 3]),
    )
    items = [
        ckp.Item(f"i{i}", rng.randint(1, 7), 0, rng.randint(1, 5), "g")
        for i in range(rng.randint(1, 4))
    ]
    return ckp.Instance(rng.randint(widest, 4 * widest), [group], items)


def many_copies(rng):
    """A compartment holds hundreds or thousands of an item."""
    widest = rng.choice([200, 800, 800, 3000, 9000]) + rng.choice([0, rng.randint(0, 200)])
    groups = [
        ckp.Group(f"g{g}", rng.choice([0, 1, 1, 7.7]), 0, widest, rng.choice([0, 0, 1]))
        for g in range(rng.choice([1, 1, 2]))
    ]
    items = []
    for i in range(rng.randint(1, 5)):
        width = rng.choice([1, 2, 3, rng.randint(1, 9), rng.randint(10, 90)])
        limit = rng.choice([None, rng.randint(1, 2 * widest // width)])
        items.append(ckp.Item(f"i{i}", width, 0, limit, rng.choice(groups).name))
    capacity = int(widest * rng.choice([2, 3, 4, rng.uniform(1, 5)]))
    return ckp.Instance(capacity, groups, items, rng.choice([None, None, 2]))


def coil(rng):
    """A few compartments of a few items, on a grid of any fineness."""
    return _strips(rng, rng.choice([700, 1200, 2000]), rng.randint(1, 6), rng.choice([3, 6, 14]))


def crowded(rng):
    """A dozen compartments or more."""
    return _strips(rng, rng.randint(3000, 9000), rng.randint(1, 4), rng.choice([2, 4, 7]))


def tapes(rng):
    """A few compartments of a dozen items each, which only just cover the capacity."""
    digits, knives = rng.choice([0, 1, 2]), rng.choice([None, rng.randint(6, 20)])
    groups = [
        ckp.Group(f"g{g}", rng.randint(0, 100), 100, 330, 6, rng.random() < 0.7, knives)
        for g in range(rng.randint(1, 3))
    ]
    homes, most = [g.name for g in groups] * rng.choice([3, 6, 12]), rng.choice([5, 30])
    items = [
        ckp.Item(f"i{i}", round(rng.uniform(6, 50), digits), 0, rng.randint(1, most), home)
        for i, home in enumerate(homes + [None] * rng.choice([0, 0, 1]))
    ]
    capacity = 330 * rng.randint(2, 5) - rng.randint(0, 150)
    return ckp.Instance(capacity, groups, items, rng.choice([None, 4, 5]))


def with_other_limits(rng, instance):
    """And other costs, as a branch of a caller's tree has."""
    items = [dataclasses.replace(i, limit=rng.randint(0, i.limit + 1)) for i in instance.items]
    groups = [dataclasses.replace(g, cost=g.cost * rng.uniform(0.9, 1.1)) for g in instance.groups]
    return dataclasses.replace(instance, groups=groups, items=items)


def _strips(rng, capacity, count, size):
    digits, widest = rng.choice([0, 0, 1, 2, 6]), rng.choice([105, 200, 444])
    limits = rng.choice([(1, 3), (2, 30), (50, 200)])
    groups = [
        ckp.Group(
            f"g{g}",
            rng.randint(0, 100),
            rng.choice([0, 154, 154, 400]),
            456,
            12,
            rng.random() < 0.6,
            rng.choice([None, None, None, 2, 5]),
        )
        for g in range(count)
    ]
    homes = [group.name for group in groups for _ in range(size)] + [None] * rng.choice([0, 2, 9])
    items = [
        ckp.Item(f"i{i}", round(rng.uniform(36, widest), digits), 0, rng.randint(*limits), home)
        for i, home in enumerate(homes)
    ]
    return ckp.Instance(capacity, groups, items, rng.choice([None, None, capacity // 300]))


def many_items(rng):
    """Groups that need one compartment at the most."""
    groups = [
        ckp.Group(f"g{g}", rng.randint(0, 300), loss=rng.randint(0, 50))
        for g in range(rng.randint(0, 5))
    ]
    homes, most = [None, *(group.name for group in groups)], rng.choice([1, 1, 4])
    items = [
        ckp.Item(f"i{i}", rng.randint(10, 99), 0, rng.randint(1, most), rng.choice(homes))
        for i in range(rng.choice([20, 80, 350]))
    ]
    return ckp.Instance(sum(item.width for item in items) // rng.randint(2, 9), groups, items)


def small(rng):
    """So small that every solution can be listed."""
    if rng.random() < 0.4:
        return one_group(rng)
    instance = brute.awkward(rng.randrange(10**9))
    instance = dataclasses.replace(instance, capacity=min(instance.capacity, 44))
    return brute.refined(instance, rng) if rng.random() < 0.5 else instance


def any_size(rng):
    shape = rng.choice([small, many_copies, many_copies, coil, coil, crowded, tapes, many_items])
    instance = shape(rng)
    return with_values(instance, draw_values(rng, instance))


def with_negative_costs(rng, instance):
    """Only `costs=` may be negative, so the groups are changed behind their check."""
    groups = list(map(copy.copy, instance.groups))
    for group in groups:
        bonus = (group.max_width or instance.capacity) * 10 ** rng.uniform(-3, 0.3)
        fields.store(group, cost=rng.choice([group.cost, -bonus, -round(bonus), -group.cost]))
    return dataclasses.replace(instance, groups=groups)


def small_with_negative_costs(rng):
    return with_negative_costs(rng, small(rng))


def small_with_max_waste(rng):
    """Often no solution keeps to it."""
    instance = rng.choice([small, small, small_with_negative_costs])(rng)
    waste = round(instance.capacity * rng.choice([0, rng.random() / 10, rng.random()]))
    return dataclasses.replace(instance, max_waste=waste)


def any_with_solution(rng):
    """An instance of any size, at times with negative costs or `max_waste`, and a solution."""
    instance = any_size(rng)
    instance = with_negative_costs(rng, instance) if rng.random() < 0.2 else instance
    counts, cost, room = _filled(rng, instance)
    if rng.random() < 0.2:
        instance = dataclasses.replace(instance, max_waste=room / 10**6)
    return instance, (counts, cost)


def single_strips(rng):
    """One of each item, as Ryan and Foster's branching has them."""
    instance = rng.choice([coil, coil, tapes, small])(rng)
    items = [dataclasses.replace(item, limit=1) for item in instance.items]
    return dataclasses.replace(instance, items=items)


def draw_values(rng, instance, kind=None):
    kind = kind or rng.choice(VALUE_KINDS)
    rate = rng.choice([1.1, 0.78, 0.3, rng.uniform(0.1, 3)])
    spread = 10 ** rng.uniform(-8, -2)
    loaded = {None: 1} | {
        g.name: 1 + (g.cost / rate + g.loss) / (g.max_width or instance.capacity)
        for g in instance.groups
    }

    def value(item):
        by_width = rate * item.width
        return {
            "whole": round(by_width + rng.uniform(-0.4, 0.4) * by_width),
            "real": by_width * rng.uniform(-0.3, 2),
            "decimal": round(by_width * rng.uniform(-1, 3), 1),
            "by width": round(by_width * rng.choice([1, 1, 1, rng.uniform(0.98, 1)]), 3),
            "near width": by_width * (1 + spread * rng.uniform(-1, 1)),
            "duals": by_width * loaded[item.group] * (1 + spread * rng.uniform(-1, 1)),
            # A huge loss is a common way to forbid an item.
            "forbidding": -1e12 if rng.random() < 0.25 else by_width * rng.uniform(0.9, 1.1),
            "huge": round(by_width * 2**34) + rng.randint(-2, 2),
        }[kind]

    return [float(value(item)) for item in instance.items]


def cancelled(rng, values, counts, worth, demanded):
    """The values, with a demanded item made so bad that these counts are worth next to nothing."""
    item, values = rng.choice([i for i, least in enumerate(demanded) if least]), list(values)
    left = rng.choice([0.1, 0.3, 1e-3, 0, -0.1])
    values[item] = round(values[item] - (worth - left) / counts[item], rng.choice([1, 3, 9]))
    return values


def planted(rng, instance):
    """Some valid solution, filled at random: its counts, and its compartments' cost."""
    return _filled(rng, instance)[:2]


def _filled(rng, instance):
    counts, cost = [0] * len(instance.items), 0.0
    room, pieces = round(instance.capacity * 10**6), instance.max_pieces
    for _ in range(rng.choice([2, 30])):
        group = rng.choice([None, *instance.groups])
        rules = group or ckp.Group("free", max_items=1)
        taken, width = {}, round(rules.loss * 10**6)
        widest = min(round((rules.max_width or instance.capacity) * 10**6), room)
        members = [
            i for i, item in enumerate(instance.items) if item.group == (group and group.name)
        ]
        for i in rng.sample(members, len(members)):
            item, each = instance.items[i], round(instance.items[i].width * 10**6)
            most = (widest - width) // each
            most = most if item.limit is None else min(most, item.limit - counts[i])
            if rules.max_items is not None:
                most = min(most, rules.max_items - sum(taken.values()))
            if most > 0:
                taken[i] = rng.choice([most, rng.randint(1, most)])
                width += taken[i] * each
        least = round(rules.min_width * 10**6)
        if taken and pieces != 0 and least <= widest and (rules.pad or least <= width):
            room, pieces, cost = room - max(width, least), pieces and pieces - 1, cost + rules.cost
            counts = [count + taken.get(i, 0) for i, count in enumerate(counts)]
    return tuple(counts), cost, room


def rules_that_allow(rng, counts, scale):
    """Random rules, of any kinds, that these counts obey."""
    size = len(counts)
    if not size:
        return {}
    pairs = [(rng.randrange(size), rng.randrange(size)) for _ in range(6)]
    demanded = rng.sample(range(size), min(size, rng.choice([1, 2, size])))
    rules = {
        "at_least": [rng.randint(0, n) * (i in demanded) for i, n in enumerate(counts)],
        "apart": [(i, j) for i, j in pairs if not (counts[i] and counts[j])],
        "together": [(i, j) for i, j in pairs[:3] if bool(counts[i]) == bool(counts[j])],
        "exclude": [(*counts[:-1], counts[-1] + 1)] + [(0,) * size] * any(counts),
        "penalties": [
            (rng.sample(range(size), min(size, 3)), scale * rng.random()) for _ in range(2)
        ],
    }
    return {kind: rules[kind] for kind in rng.sample(sorted(rules), rng.choice([1, 1, 2, 5]))}


def node_rules(rng, values):
    """Pairs and cuts as a tree's node has them, and values of +M and -M on the pairs together."""
    size, scale, values = len(values), max(map(abs, values), default=0), list(values)
    count = rng.choice([1, 3, 8, 40]) * (size > 2)
    pairs = [tuple(rng.sample(range(size), 2)) for _ in range(count)]
    split, cuts = rng.randint(0, count), rng.choice([0, 0, 2, 12]) * (size > 2)
    for i, j in pairs[split:]:
        shift = rng.choice([0, 0.3, 10]) * min(scale, 10**10)
        values[i], values[j] = values[i] + shift, values[j] - shift
    penalties = [(rng.sample(range(size), 3), scale * rng.random() / 4) for _ in range(cuts)]
    return values, {"apart": pairs[:split], "together": pairs[split:], "penalties": penalties}


def seeded(name, seed):
    return random.Random(f"{name}{seed}")
