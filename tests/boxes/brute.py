"""Tiny loads by trying every place on a grid of unit cells. It shares nothing with ckp."""

import math
from fractions import Fraction
from functools import cache
from itertools import permutations, product

SIDES = ("length", "width", "height")


def ways(item):
    return {
        tuple(getattr(item, SIDES[side]) for side in order)
        for order in permutations(range(3))
        if SIDES[order[2]] in item.up and (item.rotate or order[0] < order[1])
    }


def cells(corner, sides):
    return list(product(*(range(at, at + side) for at, side in zip(corner, sides, strict=True))))


def stands(owners, corner, sides, support):
    """Whether a box has its support, from `owners`, which has the item in each cell."""
    below = [owners.get(cell) for cell in cells((*corner[:2], corner[2] - 1), (*sides[:2], 1))]
    borne = Fraction(sum(item is not None for item in below), len(below))
    bears = all(item is None or item.stackable for item in below)
    return corner[2] == 0 or (bears and borne >= Fraction(str(support)))


def is_valid(room, boxes, support):
    """Whether boxes, each an item with its corner and its sides, make a load with no zones."""
    owners = {cell: item for item, corner, sides in boxes for cell in cells(corner, sides)}
    return (
        len(owners) == sum(math.prod(sides) for *_, sides in boxes)
        and owners.keys() <= set(cells((0, 0, 0), room))
        and all(sides in ways(item) for item, _, sides in boxes)
        and all(stands(owners, corner, sides, support) for _, corner, sides in boxes)
    )


@cache
def fillings(room, items, limits, support):
    """Return the counts of the items in every load."""
    order = sorted(cells((0, 0, 0), room), key=lambda cell: cell[::-1])
    inside, found, seen = set(order), set(), set()

    def extend(first, owners, counts):
        if (key := (first, frozenset((c, i.stackable) for c, i in owners.items()), counts)) in seen:
            return
        seen.add(key)
        found.add(counts)
        for place, corner in list(enumerate(order))[first:]:
            for index, item in enumerate(items):
                for sides in ways(item) if counts[index] < limits[index] else ():
                    own = cells(corner, sides)
                    free = all(cell in inside and cell not in owners for cell in own)
                    if free and stands(owners, corner, sides, support):
                        more = tuple(n + (i == index) for i, n in enumerate(counts))
                        extend(place + 1, owners | dict.fromkeys(own, item), more)

    extend(0, {}, (0,) * len(items))
    return found


def loads(room, groups, items, limits, costs, support):
    """Return the least cost of the zones, for the counts of every load of a container."""
    zones = []
    for group, cost in ((None, 0), *zip(groups, costs, strict=True)):
        name, loss = (group.name, group.loss) if group else (None, 0)
        own = tuple(n * (item.group == name) for item, n in zip(items, limits, strict=True))
        for length in range(loss + 1, room.length + 1):
            if not group or group.min_length <= length <= (group.max_length or math.inf):
                inner = length - loss, room.width, room.height
                zones += ((length, cost, c) for c in fillings(inner, items, own, support) if any(c))
    best = [{(0,) * len(items): 0} for _ in range(room.length + 1)]
    for total, own in enumerate(best):
        for length, cost, counts in (zone for zone in zones if zone[0] <= total):
            for earlier, spent in best[total - length].items():
                both = tuple(map(sum, zip(earlier, counts, strict=True)))
                if all(n <= most for n, most in zip(both, limits, strict=True)):
                    own[both] = min(own.get(both, math.inf), spent + cost)
    most = math.inf if room.max_weight is None else room.max_weight
    weights = [item.weight for item in items]
    return {counts: cost for counts, cost in best[-1].items() if dot(counts, weights) <= most}


def dot(counts, figures):
    return sum(n * figure for n, figure in zip(counts, figures, strict=True))


def optimum(container, values, limits, costs):
    every = loads(container, container.groups, container.items, limits, costs, container.support)
    return max(dot(counts, values) - cost for counts, cost in every.items())


def cheapest_plan(job, partial=False):
    """Return the least cost, or infinity. If `partial`, return the least volume left out."""
    demands, costs = tuple(item.demand for item in job.items), [group.cost for group in job.groups]
    best = {demands: 0}
    for stock in job.stock:
        every = loads(stock, job.groups, job.items, demands, costs, job.support)
        for _ in range(sum(demands) if stock.available is None else stock.available):
            for (left, spent), (counts, cost) in product(list(best.items()), every.items()):
                rest = tuple(a - b for a, b in zip(left, counts, strict=True))
                if min(rest) >= 0:
                    best[rest] = min(best.get(rest, math.inf), spent + cost + stock.cost)
    if partial:
        return min(dot(left, [i.length * i.width * i.height for i in job.items]) for left in best)
    return best.get((0,) * len(demands), math.inf)
