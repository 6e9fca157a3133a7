"""Small random jobs, and their optimum by dynamic programming over all patterns."""

import functools
import math
import random

import ckp
from tests import brute


def small_job(seed):
    rng = random.Random(seed)
    scale = rng.choice([1, 1, 0.25, math.pi])
    groups = [
        ckp.Group(
            f"g{g}",
            cost=scale * rng.randint(0, 9),
            min_width=(low := rng.randint(0, 18)),
            max_width=low + rng.randint(6, 25),
            loss=rng.randint(0, 2),
            pad=rng.random() < 0.5,
            max_items=rng.choice([None, None, 2]),
        )
        for g in range(rng.randint(0, 2))
    ]
    names = [group.name for group in groups]
    stock = [
        ckp.Stock(
            f"s{s}",
            rng.randint(25, 50),
            scale * rng.randint(0, 50),
            rng.randint(0, 3),
            rng.choice([None, None, rng.randint(0, 4)]),
            rng.choice([None, None, 2, 3]),
            {name: scale * rng.randint(0, 9) for name in names if rng.random() < 0.3},
        )
        for s in range(rng.randint(1, 2))
    ]
    items = [
        ckp.JobItem(
            f"i{i}",
            rng.randint(6, 18),
            rng.randint(0, 4),
            rng.choice([None, *names, *names]),
            rng.choice([0, 0, 1, None]),
        )
        for i in range(rng.randint(1, 4))
    ]
    return ckp.Job(stock, groups, items)


def patterns(job, stock):
    """The least cost of each vector of counts that one piece of this stock can give."""
    items = [ckp.Item(item.name, item.width, 0, None, item.group) for item in job.items]
    instance = ckp.Instance(stock.width - stock.trim, job.groups, items)
    pieces = [(item.width, 0, {i: 1}) for i, item in enumerate(items) if item.group is None]
    for group in job.groups:
        places = [i for i, item in enumerate(items) if item.group == group.name]
        cost = stock.group_costs.get(group.name, group.cost)
        for width, _, counts in brute.compartments(instance, group):
            pieces.append((width, cost, dict(zip(places, counts, strict=True))))
    found = [(0, 0, stock.cost, (0,) * len(items))]
    for width, cost, held in pieces:
        for used, count, total, counts in found:
            if used + width <= instance.capacity and count != stock.max_pieces:
                more = tuple(n + held.get(i, 0) for i, n in enumerate(counts))
                found.append((used + width, count + 1, total + cost, more))
    return {counts: total for _, _, total, counts in sorted(found, key=lambda p: -p[2])}


def cheapest(job):
    """Infinite if there is no plan."""
    listed = [patterns(job, stock) for stock in job.stock]

    @functools.cache
    def rest(made, left):
        short = [i for i, item in enumerate(job.items) if made[i] < item.demand]
        best = math.inf if short else 0
        for s, options in enumerate(listed):
            for counts, cost in options.items():
                if not short or left[s] == 0 or not counts[short[0]]:
                    continue
                total = [
                    min(a + b, item.demand) if item.surplus is None else a + b
                    for a, b, item in zip(made, counts, job.items, strict=True)
                ]
                pairs = zip(total, job.items, strict=True)
                if all(n <= item.demand + (item.surplus or 0) for n, item in pairs):
                    stock = tuple(n - 1 if k == s and n else n for k, n in enumerate(left))
                    best = min(best, cost + rest(tuple(total), stock))
        return best

    return rest((0,) * len(job.items), tuple(stock.available for stock in job.stock))


def knotty_job(seed):
    """Few items to a pattern and low demands, so that the LP is often not whole."""
    rng = random.Random(f"knotty{seed}")
    group = ckp.Group(
        "g",
        cost=rng.choice([0, 1, 3]),
        min_width=rng.choice([0, 14]),
        max_width=rng.choice([26, 60]),
        loss=rng.randint(0, 1),
        pad=rng.random() < 0.7,
    )
    stock = [ckp.Stock("a", 45, 20), ckp.Stock("b", 36, 17, available=rng.randint(1, 3))]
    homes, most = rng.choice([[None], ["g"], ["g", "g", None]]), rng.choice([1, 1, 3])
    items = [
        ckp.JobItem(f"i{width}", width, rng.randint(1, most), rng.choice(homes))
        for width in rng.sample(range(8, 25), 8 if most == 1 else 5)
    ]
    return ckp.Job(stock[: rng.randint(1, 2)], [group], items)


def clustered_job(seed):
    """Groups of small items that fill the stock tightly, so that it matters which ones share it."""
    rng = random.Random(f"clustered{seed}")
    groups = [ckp.Group(f"g{g}", rng.randint(0, 4), loss=rng.randint(0, 2)) for g in range(4)]
    items = [ckp.JobItem(g.name, rng.randint(3, 7), rng.randint(2, 4), g.name) for g in groups]
    return ckp.Job([ckp.Stock("bin", rng.randint(20, 28), 10)], groups, items)


def few_knives_job(seed):
    """Many small groups, of which a piece of stock may hold only two or three."""
    rng, scale = random.Random(f"few knives{seed}"), [1, 1, 997][seed % 3]

    def width(choices):
        return scale * rng.choice(choices) + rng.randint(0, scale // 400)

    groups = [
        ckp.Group(
            f"g{g}",
            cost=rng.choice([0, 0, 1]),
            min_width=scale * rng.choice([0, 0, 0, 6]),
            loss=scale * rng.choice([0, 0, 1]),
            pad=rng.random() < 0.9,
        )
        for g in range(rng.randint(4, 7))
    ]
    homes = [group.name for group in groups] + [None] * (rng.random() < 0.3)
    items = [
        ckp.JobItem(
            f"i{i}", width([3, 4, 6, 7, 9, 10]), rng.randint(1, 2), home, rng.randint(0, 4) // 4
        )
        for i, home in enumerate(homes)
    ]
    stock = ckp.Stock("bin", width(range(20, 30)), 10, max_pieces=rng.choice([2, 2, 2, 3]))
    return ckp.Job([stock], groups, items)
