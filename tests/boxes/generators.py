"""Random containers and fleets: tiny ones, and ones with a planted load."""

import dataclasses
import math
from collections import Counter

from ckp.boxes import Group, Instance, Item, Job, JobItem, Stock
from tests.boxes.brute import SIDES

SUPPORTS = (1, 1, 1, 0, 0.5, 0.75)


def tiny_room(rng):
    return rng.choice([(4, 2, 2), (3, 3, 2), (3, 2, 3), (5, 2, 1), (2, 3, 3), (5, 1, 3)])


def tiny(rng):
    groups = [
        Group(f"g{k}", rng.choice([0, 1, 4]), rng.choice([0, 0, 1]), *rng.choice(RANGES))
        for k in range(rng.choice([0, 0, 1, 2]))
    ]
    items = [
        Item(
            f"i{k}",
            *rng.sample([rng.randint(1, 3), rng.randint(1, 2), rng.choice([1, 2, 2])], 3),
            value=rng.choice([-1, 0, *range(1, 10), 2.5]),
            limit=rng.randint(1, 2),
            group=rng.choice([None, *(group.name for group in groups * 2)]),
            weight=rng.randint(0, 4),
            up=rng.choice([["height"], SIDES, ["length"], ["width", "height"]]),
            stackable=rng.random() < 0.75,
            rotate=rng.random() < 0.8,
        )
        for k in range(rng.randint(1, 3))
    ]
    most = rng.choice([None, None, 0, 5, 9])
    return Instance(*tiny_room(rng), groups, items, most, rng.choice(SUPPORTS))


RANGES = [(0, None), (0, None), (2, None), (0, 2), (3, 3), (0, 3)]


def job_item(item, demand, surplus=0):
    own = {key: getattr(item, key) for key in ("group", "weight", "up", "stackable", "rotate")}
    return JobItem(item.name, item.length, item.width, item.height, demand, surplus=surplus, **own)


def tiny_job(rng):
    container = tiny(rng)
    stock = [
        Stock(
            f"s{k}", *tiny_room(rng), *map(rng.choice, ([None, 0, 7, 9.5], [None, 6], [None, 1, 2]))
        )
        for k in range(rng.randint(1, 2))
    ]
    items = [job_item(item, rng.randint(0, 2)) for item in container.items]
    return Job(stock, container.groups, items, support=container.support)


def pieces(rng, sides, count, at_ceiling=True):
    """Yield the sides of boxes that fill a cuboid, each with whether nothing is above it."""
    axis = max(range(3), key=lambda each: sides[each] * rng.random())
    length, width, height = sides
    if count < 2 or sides[axis] < 2:
        yield sides, at_ceiling
    elif count >= 5 and min(length, width) >= 3 and rng.random() < 0.2:  # a pinwheel
        (a, b), (c, d) = (sorted(rng.sample(range(1, side), 2)) for side in (length, width))
        floors = (b, c), (length - b, d), (length - a, width - d), (a, width - c), (b - a, d - c)
        for floor in floors:
            yield from pieces(rng, (*floor, height), count // 5, at_ceiling)
    else:
        equal = [n for n in (2, 3, 4, 5) if sides[axis] % n == 0 and rng.random() < 0.6]
        cut = rng.randint(1, sides[axis] - 1)
        parts = [sides[axis] // equal[-1]] * equal[-1] if equal else [cut, sides[axis] - cut]
        state = rng.getstate()
        for place, part in enumerate(parts, 1):
            if equal:
                rng.setstate(state)
            own = (*sides[:axis], part, *sides[axis + 1 :])
            is_top = at_ceiling and (axis < 2 or place == len(parts))
            yield from pieces(rng, own, count // len(parts), is_top)


def planted(rng, most=120):
    """Return a container that some of its boxes fill exactly, their counts, and the zones' cost."""
    width, height = rng.choice([(24, 24), (12, 30), (235, 239), (60, 7)])
    groups, items, counts, length, cost = [], [], [], 0, 0
    for place in range(rng.choice([1, 1, 2, 4])):
        name, loss = (
            (None, 0) if place == 0 and rng.random() < 0.6 else (f"g{place}", rng.choice([0, 3]))
        )
        inners = [rng.choice([12, 30, 60, 77]) for _ in range(rng.choice([1, 1, 3]) if name else 1)]
        own = [
            each
            for x in inners
            for each in pieces(rng, (x, width, height), rng.randint(1, most // 4))
        ]
        length += sum(inners) + loss * len(inners)
        if name:
            ends = rng.choice([(0, None), (min(inners) + loss, max(inners) + loss)])
            groups.append(Group(name, rng.choice([0, 5, 0.1]), loss, *ends))
            cost += len(inners) * groups[-1].cost
        for (sides, is_top), count in Counter(own).items():
            order = rng.sample(range(3), 3)
            item = Item(
                f"i{len(items)}",
                *(sides[axis] for axis in order),
                value=math.prod(sides) * rng.choice([1, 1, 1, 0.9, 1.2]),
                limit=rng.choice([count, count, count + 2, None]),
                group=name,
                weight=rng.choice([0, 1.1, 70]),
                up=rng.choice([[SIDES[order.index(2)]], SIDES]),
                stackable=not (is_top and rng.random() < 0.4),
                rotate=order.index(0) > order.index(1) or rng.random() < 0.7,
            )
            items.append(item)
            counts.append(count)
    weight = round(sum(n * item.weight for n, item in zip(counts, items, strict=True)), 6)
    rules = rng.choice([None, weight]), rng.choice(SUPPORTS)
    container = Instance(length, width, height, groups, items, *rules)
    return scaled(container, rng.choice([1, 1, 0.1, 0.000003, 25.400001, 10**6])), counts, cost


def scaled(container, factor):
    def own(record, *keys):
        sizes = {key: getattr(record, key) for key in keys}
        return {key: size and round(size * factor, 6) for key, size in sizes.items()}

    def replaced(records, *keys):
        return [dataclasses.replace(each, **own(each, *keys)) for each in records]

    groups = replaced(container.groups, "loss", "min_length", "max_length")
    items = replaced(container.items, *SIDES)
    return dataclasses.replace(container, groups=groups, items=items, **own(container, *SIDES))


def planted_job(rng):
    """Return a job whose boxes fill some vehicles exactly, and the cost of that plan."""
    container, counts, cost = planted(rng, 60)
    times, sides = rng.choice([1, 1, 3, 40, 10**7]), [getattr(container, side) for side in SIDES]
    pairs = zip(container.items, counts, strict=True)
    items = [job_item(item, n * times, rng.choice([0, 0, 2, None])) for item, n in pairs]
    price, available = rng.choice([1, 17.5, 1000]), rng.choice([None, None, times, 3 * times + 2])
    stock = [Stock("whole", *sides, price, container.max_weight, available)]
    for place in range(rng.choice([0, 0, 1, 3])):
        own = (round(side * rng.uniform(0.4, 1.2), 6) for side in sides)
        stock.append(
            Stock(f"s{place}", *own, rng.choice([0, 9]), None, rng.choice([None, 0, 1, 3]))
        )
    return Job(stock, container.groups, items, container.support), times * (price + cost)
