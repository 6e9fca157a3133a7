"""Tiny jobs with kerf, materials, leftovers and set-ups, and their optimum by trying everything.

Widths are laid out as the shop would, with a cut between neighbours, and not by a translation.
"""

import itertools
import math
import random

import ckp


def shop_job(seed, max_waste=None, **settings):
    rng = random.Random(f"shop{seed}")
    groups = [
        ckp.Group(
            f"g{g}",
            cost=rng.randint(0, 6),
            min_width=(low := rng.choice([0, rng.randint(5, 20)])),
            max_width=rng.choice([None, low + rng.randint(12, 25)]),
            loss=rng.randint(0, 2),
            pad=rng.random() < 0.7,
            max_items=rng.choice([None, None, 2]),
        )
        for g in range(rng.choice([0, 0, 1, 2]))
    ]
    materials = rng.choice([[None], [None], ["oak", "pine"]])
    stock = [
        ckp.Stock(
            f"s{s}",
            rng.randint(28, 46),
            rng.choice([None, rng.randint(0, 50)]),
            rng.randint(0, 3),
            rng.choice([None, None, rng.randint(0, 4)]),
            rng.choice([None, None, 2, 3]),
            kerf=rng.choice([0, 0.5, 1, 2]),
            material=materials[s % len(materials)],
            max_waste=max_waste,
        )
        for s in range(rng.randint(len(materials), 2))
    ]
    items = [
        ckp.JobItem(
            f"i{i}",
            rng.randint(7, 18),
            rng.randint(0, 5),
            rng.choice([None, *(group.name for group in groups)]),
            rng.choice([0, 0, 0, 1, None]),
            rng.choice([None, *materials]),
        )
        for i in range(rng.randint(1, 3))
    ]
    return ckp.Job(stock, groups, items, **settings)


def _pieces(job, stock):
    """The width, cost and item numbers of each free item and each valid compartment."""
    served = [i for i, item in enumerate(job.items) if item.material in (None, stock.material)]
    yield from ((job.items[i].width, 0, (i,)) for i in served if job.items[i].group is None)
    for group in job.groups:
        members = [i for i in served if job.items[i].group == group.name]
        for size in range(1, (group.max_items or 6) + 1):
            for held in itertools.combinations_with_replacement(members, size):
                width = sum(job.items[i].width for i in held) + (size - 1) * stock.kerf + group.loss
                width = max(width, group.min_width) if group.pad else width
                if group.min_width <= width <= (group.max_width or math.inf):
                    yield width, group.cost, held


def _patterns(job, stock):
    """The least cost of each vector of counts."""
    room, rows, costs = stock.width - stock.trim, [()], {}
    for piece in _pieces(job, stock):
        for row in rows:
            taken = sum(width for width, _, _ in row) + piece[0] + len(row) * stock.kerf
            if taken <= room and len(row) != stock.max_pieces:
                rows.append((*row, piece))
                cost = stock.cost + sum(cost for _, cost, _ in rows[-1])
                left = room - taken - stock.kerf
                if job.min_leftover is not None and left >= job.min_leftover:
                    cost -= job.leftover_share * stock.cost * left / stock.width
                elif stock.max_waste is not None and room - taken > stock.max_waste:
                    continue
                held = [i for _, _, held in rows[-1] for i in held]
                counts = tuple(held.count(i) for i in range(len(job.items)))
                costs[counts] = min(cost, costs.get(counts, math.inf))
    return costs


def outcomes(job):
    """For each vector of counts that can be made, the least (cost, number of patterns)."""
    longest = max(item.demand for item in job.items)
    best = {(0,) * len(job.items): (0, 0)}
    for stock in job.stock:
        states = {(made, stock.available): value for made, value in best.items()}
        for counts, cost in _patterns(job, stock).items():
            for (made, left), (spent, used) in list(states.items()):
                for times in range(1, min(longest, longest if left is None else left) + 1):
                    total = _added(job, made, counts, times)
                    if total is None:
                        break
                    key = total, None if left is None else left - times
                    value = round(spent + times * cost + job.setup_cost, 10), used + 1
                    states[key] = min(value, states.get(key, value), key=_coarse)
        best = {}
        for (made, _), value in states.items():
            best[made] = min(value, best.get(made, value), key=_coarse)
    return best


def _coarse(value):
    return round(value[0], 6), value[1]


def _added(job, made, counts, times):
    total = []
    for item, before, count in zip(job.items, made, counts, strict=True):
        after = before + times * count
        if item.surplus is not None and after > item.demand + item.surplus:
            return None
        total.append(min(after, item.demand) if item.surplus is None else after)
    return tuple(total)


def optimum(job):
    """The least cost, and the fewest patterns at that cost. None if there is no plan."""
    met = (
        value
        for made, value in outcomes(job).items()
        if all(count >= item.demand for count, item in zip(made, job.items, strict=True))
    )
    return min(met, key=_coarse, default=None)


def most_width(job):
    """The most width of the demand that any plan makes."""
    return max(
        sum(min(n, item.demand) * item.width for n, item in zip(made, job.items, strict=True))
        for made in outcomes(job)
    )
