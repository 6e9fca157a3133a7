"""Seeded sheets for the random checks."""

import dataclasses

from ckp.rectangles import Group, Instance, Item, Job, JobItem, Stock

STAGES = [1, 2, 2, 3, 3, 4, None, None]


def tiny(rng):
    """A sheet of whole sizes that brute force can solve, with every field."""
    groups = []
    for place in range(rng.choice([0, 0, 1, 1, 2])):
        least = [rng.randint(0, 5) for _ in "xy"]
        sizes = rng.choice(
            [
                {},
                {"min_size": least},
                {"min_size": least, "max_size": [side + rng.randint(1, 5) for side in least]},
                {"sizes": [[rng.randint(3, 8) for _ in "xy"] for _ in range(rng.randint(1, 2))]},
            ]
        )
        rules = {key: rng.choice([0, 0, 1]) for key in ("border", "spacing")}
        stages = rng.choice(STAGES)
        groups.append(Group(f"g{place}", rng.randint(0, 8), stages=stages, **sizes, **rules))
    whole, items = rng.random() < 0.4, []
    for place in range(rng.randint(1, 5)):
        size = rng.randint(2, 5), rng.randint(1 + (place > 0), 5)
        value = rng.choice([size[0] * size[1], rng.uniform(-2, 20), rng.uniform(0, 20)])
        group = rng.choice([None, *(each.name for each in groups * 2)])
        limit = rng.choice([0, 1, 1, 2, 2, 3, 4, None if size[0] * size[1] > 7 else 2])
        value = round(value) if whole else value
        items.append(Item(f"i{place}", *size, value, limit, group, rng.random() < 0.4))
    saw = rng.choice([0, 0, 0, 1]), rng.choice([0, 0, 1, 2])
    cuts = rng.choice(STAGES), rng.choice(["any", "length", "width"])
    return Instance(rng.randint(4, 12), rng.randint(3, 10), groups, items, *saw, *cuts)


def tiny_job(rng):
    """A job that brute force can plan, with several sheets, counts and materials."""
    sheet = tiny(rng)
    stock = [
        Stock(
            f"s{place}",
            rng.randint(6, 11),
            rng.randint(5, 9),
            rng.choice([None, None, 0, 10, 13.5]),
            rng.choice([0, 0, 0, 1]),
            rng.choice([None, None, None, 0, 1, 2]),
            rng.choice([0, 0, 1, 2]),
            rng.choice([None, "oak"]),
        )
        for place in range(rng.randint(1, 3))
    ]
    items = [
        JobItem(
            i.name,
            i.length,
            i.width,
            rng.randint(0, 3),
            i.group,
            rng.choice([0, 0, 1, None]),
            rng.choice([None] * 7 + ["oak"]),
            i.rotate,
        )
        for i in sheet.items[:4]
    ]
    return Job(stock, sheet.groups, items, stages=sheet.stages, first_cut=sheet.first_cut)


def with_decimals(rng, sheet):
    """The same sheet in other units, with sizes off the grid by too little to change any fit."""
    unit = rng.choice([0.1, 1, 25.4, 1000])

    def scaled(size, noise=0):
        return round((size + noise * rng.uniform(0, 0.02)) * unit, 6)

    def sides(size):
        return size and [scaled(side) for side in size]

    groups = [
        dataclasses.replace(
            group,
            min_size=sides(group.min_size),
            max_size=sides(group.max_size),
            sizes=group.sizes and list(map(sides, group.sizes)),
            border=scaled(group.border),
            spacing=scaled(group.spacing),
        )
        for group in sheet.groups
    ]
    items = [
        dataclasses.replace(item, length=scaled(item.length, -1), width=scaled(item.width, -1))
        for item in sheet.items
    ]
    size = scaled(sheet.length, 1), scaled(sheet.width, 1)
    saw = scaled(sheet.edge_trim), scaled(sheet.kerf)
    return Instance(*size, groups, items, *saw, sheet.stages, sheet.first_cut)


def planted(rng):
    """A sheet that is cut into its own items, among others, and the value of that pattern."""
    step = rng.choice([1, 1, 0.1, 0.001])
    steps, stages = round(rng.choice([30, 200, 2000]) / step), rng.choice(STAGES)
    kerf, axis, spread = rng.choice([0, steps // 150]), rng.randrange(2), rng.choice([0, 0.02, 0.5])
    groups, items, worth = [], [], []

    def real(size):
        return [round(side * step, 6) for side in size]

    def add(size, copies, group):
        value = size[0] * size[1] * step**2 * rng.uniform(1 - spread, 1 + spread)
        turned = rng.random() < 0.2
        limit = copies + rng.choice([0, 0, 0, 1, 5])
        own = real(size[::-1] if turned else size)
        items.append(Item(f"i{len(items)}", *own, value, limit, group, turned))
        return copies * value

    def cut(size, stages, axis, gap, copies, group):
        if stages == 0 or len(items) > 40:
            border = min(size) // 12
            if group or border < 1 or len(groups) > 4 or rng.random() > panels:
                return worth.append(add(size, copies, group))
            spacing, own = rng.choice([0, border]), rng.choice([1, 2, None])
            cost = rng.uniform(0, 0.1) * size[0] * size[1] * step**2
            rule = rng.choice([{"sizes": [real(size)]}, {"max_size": real(size)}, {}])
            border_and_spacing = dict(
                zip(("border", "spacing"), real([border, spacing]), strict=True)
            )
            groups.append(Group(f"g{len(groups)}", cost, stages=own, **rule, **border_and_spacing))
            worth.append(-copies * cost)
            inside = [side - 2 * border for side in size]
            return cut(inside, own or 3, rng.randrange(2), spacing, copies, groups[-1].name)
        left = size[axis] + gap
        for parts in range(rng.randint(1, 3), 0, -1):
            repeat, part = rng.choice([1, 1, 2, 3]), list(size)
            share = 1 if parts == 1 else rng.uniform(0.2, 0.6)
            part[axis] = int(left * share) // repeat - gap
            if part[axis] > size[axis] // 12:
                left -= repeat * (part[axis] + gap)
                cut(part, stages - 1, 1 - axis, gap, copies * repeat, group)

    size, panels = [rng.randint(steps // 2, steps) for _ in "xy"], rng.choice([0, 0.5, 1])
    cut(size, min(stages or 4, 2 if panels else 4), axis, kerf, 1, None)
    for _ in range(rng.choice([0, 3, 20])):
        add([rng.randint(side // 8, side // 2) for side in size], rng.randint(1, 3), None)
    first = rng.choice(["any", ["width", "length"][axis]])
    return Instance(*real(size), groups, items, 0, *real([kerf]), stages, first), sum(worth)


def transposed(sheet):
    items = [dataclasses.replace(i, length=i.width, width=i.length) for i in reversed(sheet.items)]
    first = {"any": "any", "length": "width", "width": "length"}[sheet.first_cut]
    size = {"length": sheet.width, "width": sheet.length}
    return dataclasses.replace(sheet, **size, items=items, first_cut=first)
