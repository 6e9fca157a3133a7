"""The order in which to run a plan's set-ups.

Locked ones come first. The others go by the priority and due date of their first order, then by
few changes of thickness and grade, and then by the knives, or as an earlier plan had them. Those
that share a coil are then drawn together.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from ckp.base.grid import Floats, Ints
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.results.arrangement import Arranger, Widths
from ckp.steel.results.plan import SetupKey, SlitPattern, orders_in
from ckp.steel.results.shared_coils import coils_together
from ckp.steel.rules.orders import rank_of

Material = tuple[float, str]  # a thickness and a grade
# So many set-ups are ordered by their knives, in blocks. Sorting is all that further ones get.
MOST_ORDERED, BLOCK = 500, 250


def in_run_order(
    setups: Mapping[SetupKey, Sequence[SlitPattern]], problem: SlittingProblem
) -> tuple[SlitPattern, ...]:
    """Return the patterns in run order, with their pieces laid so that few knives move."""
    arranger, ranks = Arranger(problem), {o.name: rank_of(o) for o in problem.orders}
    alike = len(set(ranks.values())) == 1
    classes: dict[tuple[bool, float, int], dict[Material, list[SetupKey]]] = {}
    for key in sorted((key for key in setups if not key[3]), key=lambda key: key[2]):
        patterns = setups[key][:1] if alike else setups[key]
        first = min(ranks[name] for pattern in patterns for name in orders_in(pattern))
        classes.setdefault(first, {}).setdefault(_material(key), []).append(key)
    keys, groups = [key for key in setups if key[3]], [classes[each] for each in sorted(classes)]
    for group, following in zip(groups, [*groups[1:], {}], strict=False):
        materials = _few_changes(list(group), _material(keys[-1]) if keys else None, [*following])
        if problem.earlier.others:
            keys += _as_earlier([group[each] for each in materials], setups, arranger)
            continue
        for own in map(group.__getitem__, materials):
            if len(keys) < MOST_ORDERED:
                widths = {
                    key: arranger.widths(setups[key][0]) for key in keys[-1:] + own[:MOST_ORDERED]
                }
                for start in range(0, min(len(own), MOST_ORDERED), BLOCK):
                    block = [*(own[start - 1 : start] or keys[-1:]), *own[start : start + BLOCK]]
                    free = len(block) == len(own[start : start + BLOCK])
                    path = _short_path(_shared([widths[key] for key in block]), free)
                    own[start : start + BLOCK] = [block[place] for place in path[not free :]]
            keys += own
    ordered = {key: setups[key] for key in keys}
    return arranger.arranged(coils_together(ordered, problem) if problem.partial else ordered)


def _as_earlier(
    materials: list[list[SetupKey]],
    setups: Mapping[SetupKey, Sequence[SlitPattern]],
    arranger: Arranger,
) -> list[SetupKey]:
    """Return the set-ups in their earlier order. A new one follows the last of its material."""
    places: dict[SetupKey, float] = {}
    for keys in materials:
        own = {key: arranger.earlier_place(setups[key][0]) for key in keys}
        last = max((place for place in own.values() if place < math.inf), default=math.inf)
        places |= {key: min(place, last + 0.5) for key, place in own.items()}
    return sorted(places, key=places.__getitem__)


def _material(key: SetupKey) -> Material:
    return key[1] or 0, key[0]


def _few_changes(
    materials: list[Material], last: Material | None, following: list[Material]
) -> list[Material]:
    """Sort materials by thickness, to start like the `last` and end like a `following` one."""
    later, thicknesses = set(following), {thickness for thickness, _ in following}
    before = last[0] if last else None
    materials.sort(key=lambda each: (each[0] != before, each[0] in thicknesses, each))
    blocks = [list(block) for _, block in groupby(materials, key=lambda each: each[0])]
    ordered: list[Material] = []
    for block, after in zip(blocks, [*blocks[1:], following], strict=True):
        grade, grades = (ordered or [last or (0, "")])[-1][1], {grade for _, grade in after}
        ordered += sorted(block, key=lambda s: (s[1] != grade, s in later, s[1] in grades))
    return ordered


def _shared(setups: Sequence[Widths]) -> Floats:
    """Return how many pieces of equal width each two set-ups have, which could keep knives."""
    users: dict[int, Counter[int]] = {}
    for place, (rolled, free) in enumerate(setups):
        for width, count in (*rolled, *free):
            own = users.setdefault(width, Counter())
            own[place] = max(own[place], count)
    shared = np.zeros((len(setups), len(setups)))
    for own in users.values():
        if len(own) > 1:
            places, counts = list(own), list(own.values())
            shared[np.ix_(places, places)] += np.minimum.outer(counts, counts)
    return shared


def _nearest_first(shared: Floats) -> Ints:
    path, waiting = [0], np.ones(len(shared), dtype=bool)
    for _ in range(len(shared) - 1):
        waiting[path[-1]] = False
        path.append(int(np.where(waiting, shared[path[-1]], -1).argmax()))
    return np.array(path)


def _short_path(shared: Floats, free_start: bool) -> Ints:
    """Return an order in which neighbours share many knives, by nearest neighbour and 2-opt."""
    path, ends = _nearest_first(shared), len(shared)
    shared, path = np.pad(shared, (0, 1)), np.concatenate([[ends], path, [ends]])
    for first in [*range(2 - free_start, ends)] * 2:
        lasts, afters = path[first + 1 : -1], path[first + 2 :]
        gains = shared[path[first - 1], lasts] + shared[path[first], afters]
        gains -= shared[path[first - 1], path[first]] + shared[lasts, afters]
        if gains.max() > 0:
            end = first + 2 + int(gains.argmax())
            path[first:end] = path[first:end][::-1].copy()
    return path[1:-1]
