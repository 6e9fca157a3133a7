"""The optimum of a tiny sheet of whole sizes, by trying every cut. It shares nothing with ckp."""

import functools
import math
import operator
from fractions import Fraction
from types import SimpleNamespace


def optimum(sheet, values=None, costs=None, limits=None):
    values = [item.value for item in sheet.items] if values is None else values
    found = patterns(sheet, costs, limits)
    return max(sum(map(operator.mul, counts, values)) - cost for counts, cost in found.items())


def cheapest_plan(job, partial=False):
    """The least cost of a job with no set-ups or leftovers, or the least area that is left out."""
    options = []
    for stock in job.stock:
        limits = [i.demand * (i.material in (None, stock.material)) for i in job.items]
        rules = {key: getattr(job, key) for key in ("items", "groups", "stages", "first_cut")}
        options.append(patterns(SimpleNamespace(**vars(stock), **rules), None, limits))

    @functools.cache
    def rest(need, left):
        areas = (n * item.length * item.width for n, item in zip(need, job.items, strict=True))
        best = sum(areas) if partial or not any(need) else math.inf
        for place, stock in enumerate(job.stock):
            fewer = (*left[:place], left[place] and left[place] - 1, *left[place + 1 :])
            for counts, cost in options[place].items() if left[place] != 0 else ():
                if any(counts) and all(map(operator.le, counts, need)):
                    later = rest(tuple(map(operator.sub, need, counts)), fewer)
                    best = min(best, later + (stock.cost + cost) * (not partial))
        return best

    return rest(tuple(i.demand for i in job.items), tuple(s.available for s in job.stock))


def sawing_faults(sheet, pattern):
    """Follow a pattern's cuts. Each must run through a rectangle, and all pieces must come free."""

    def exact(*sizes):
        return [Fraction(str(size)) for size in sizes]

    length, width, trim, kerf = exact(sheet.length, sheet.width, sheet.edge_trim, sheet.kerf)
    at_hand = {(trim, trim): [length - 2 * trim, width - 2 * trim]}
    for cut in pattern.cuts:
        axis, (*corner, span, fence) = (
            cut.along == "length",
            exact(cut.x, cut.y, cut.span, cut.fence),
        )
        corner[axis] -= fence
        sides = at_hand.get(tuple(corner))
        if not sides or sides[1 - axis] != span or sides[axis] <= fence:
            return [f"{cut} runs through no rectangle"]
        beyond, sides[axis] = list(sides), fence
        corner[axis] += fence + kerf
        beyond[axis] -= fence + kerf
        at_hand |= {tuple(corner): beyond} if beyond[axis] > 0 else {}
    pieces = (*pattern.compartments, *pattern.free_items, *getattr(pattern, "leftovers", ()))
    stuck = (p for p in pieces if at_hand.get((*exact(p.x, p.y),)) != exact(p.length, p.width))
    return [f"the cuts do not free {piece}" for piece in stuck]


def patterns(sheet, costs=None, limits=None):
    """The least cost of the compartments for each vector of counts that the sheet can give."""
    items = sheet.items
    costs = [group.cost for group in sheet.groups] if costs is None else costs
    limits = [item.limit for item in items] if limits is None else limits
    limits = [10**6 if limit is None else limit for limit in limits]
    nothing = (0,) * len(items)

    def merge(found, others):
        for counts, cost in others:
            if cost < found.get(counts, float("inf")):
                found[counts] = cost

    def sums(first, second):
        for counts, cost in first.items():
            for more, other in second.items():
                total = tuple(map(operator.add, counts, more))
                if all(map(operator.le, total, limits)):
                    yield total, cost + other

    @functools.cache
    def pieces(group, length, width):
        """The least cost of each vector of counts that one piece, or none, gives in this room."""
        found = {nothing: 0}
        for place, item in enumerate(items):
            sizes = [(item.length, item.width), (item.width, item.length)][: 1 + item.rotate]
            fits = any(a <= length and b <= width for a, b in sizes)
            if fits and limits[place] and item.group == (group and group.name):
                found[(*nothing[:place], 1, *nothing[place + 1 :])] = 0
        if group is None and min(length, width) > 0:
            merge(found, pieces(None, length - 1, width).items())
            merge(found, pieces(None, length, width - 1).items())
            for each, cost in zip(sheet.groups, costs, strict=True):
                if allows(each, length, width):
                    inside = length - 2 * each.border, width - 2 * each.border
                    held = either_way(each, *inside, each.stages, (0, 1))
                    merge(found, ((counts, cost) for counts in held if any(counts)))
        return found

    @functools.cache
    def cut(group, length, width, stages, axis):
        """The same for so many stages, of which the first cuts across this axis."""
        if stages == 0 or min(length, width) <= 0:
            return pieces(group, length, width)
        gap, found = group.spacing if group else sheet.kerf, dict(pieces(group, length, width))
        inner = stages and stages - 1
        if stages:
            merge(found, cut(group, length, width, inner, 1 - axis).items())
        for way in (axis,) if stages else (0, 1):
            for first in range(1, (length, width)[way] - gap):
                part, rest = [length, width], [length, width]
                part[way], rest[way] = first, rest[way] - first - gap
                parts = cut(group, *part, inner, 1 - way if stages else 0)
                merge(found, sums(parts, cut(group, *rest, stages, axis)))
        return found

    def either_way(group, length, width, stages, axes):
        found = {}
        for axis in axes if stages else (0,):
            merge(found, cut(group, length, width, stages, axis).items())
        return found

    axes = {"any": (0, 1), "length": (1,), "width": (0,)}[sheet.first_cut]
    room = sheet.length - 2 * sheet.edge_trim, sheet.width - 2 * sheet.edge_trim
    return either_way(None, *room, sheet.stages, axes)


def allows(group, length, width):
    sides = sorted((length, width))
    if group.sizes:
        return sides in map(sorted, group.sizes)
    least, most = sorted(group.min_size or (0, 0)), sorted(group.max_size or (10**6, 10**6))
    return all(low <= side <= high for low, side, high in zip(least, sides, most, strict=True))
