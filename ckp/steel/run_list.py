"""Set-ups as the shop counts them, and the order in which to run them."""

from collections.abc import Iterable

import numpy as np

from ckp.base.grid import Floats, Ints
from ckp.steel.model import Coil
from ckp.steel.result import CoilResult, Setup, SlitPattern, SlittingPlan
from ckp.steel.rules import grade_key

SetupKey = tuple[str, float | None, tuple[float, ...]]
# More set-ups than this are ordered in blocks of so many.
BLOCK = 250


def setup_key(pattern: SlitPattern, coil: Coil | CoilResult) -> SetupKey:
    """Coils of one grade and thickness that are cut at the same positions share a set-up."""
    return grade_key(coil.grade), coil.thickness, pattern.knives


def in_run_order(setups: Iterable[SetupKey]) -> list[SetupKey]:
    """An order in which many knives can stay where the set-up before left them."""
    # Sorting puts side by side the settings that begin alike. It is all that a huge plan gets.
    keys = sorted(setups, key=lambda key: (key[2], key[0], key[1] or 0))
    for start in range(0, min(len(keys), 4 * BLOCK), BLOCK):
        block = keys[start : start + BLOCK]
        shared = _shared_knives(block)
        path = _untangled(_nearest_first(shared), shared)
        keys[start : start + BLOCK] = [block[place] for place in path.tolist()]
    return keys


def _shared_knives(keys: list[SetupKey]) -> Floats:
    users: dict[float, list[int]] = {}
    for place, (_, _, knives) in enumerate(keys):
        for knife in knives:
            users.setdefault(knife, []).append(place)
    common = [places for places in users.values() if len(places) > 1]
    has = np.zeros((len(common), len(keys)))
    for row, places in enumerate(common):
        has[row, places] = 1
    return has.T @ has


def _nearest_first(shared: Floats) -> Ints:
    path, waiting = [0], np.ones(len(shared), dtype=bool)
    for _ in range(len(shared) - 1):
        waiting[path[-1]] = False
        path.append(int(np.where(waiting, shared[path[-1]], -1).argmax()))
    return np.array(path)


def _untangled(path: Ints, shared: Floats) -> Ints:
    """Reverse each stretch whose ends then share more knives with their neighbours (2-opt)."""
    ends = len(path)
    shared, path = np.pad(shared, (0, 1)), np.concatenate([[ends], path, [ends]])
    for first in [*range(1, ends)] * 2:
        lasts, afters = path[first + 1 : -1], path[first + 2 :]
        gains = shared[path[first - 1], lasts] + shared[path[first], afters]
        gains -= shared[path[first - 1], path[first]] + shared[lasts, afters]
        if gains.max() > 0:
            end = first + 2 + int(gains.argmax())
            path[first:end] = path[first:end][::-1].copy()
    return path[1:-1]


def setups_of(plan: SlittingPlan) -> tuple[Setup, ...]:
    coils = {coil.name: coil for coil in plan.coils}
    shared: dict[SetupKey, list[int]] = {}
    for place, pattern in enumerate(plan.patterns):
        shared.setdefault(setup_key(pattern, coils[pattern.coil]), []).append(place)
    setups: list[Setup] = []
    for (_, thickness, knives), places in shared.items():
        grade = coils[plan.patterns[places[0]].coil].grade
        length = sum(plan.patterns[place].coils for place in places)
        moved = len(set(knives).difference(setups[-1].knives if setups else ()))
        setups.append(Setup(grade, thickness, knives, tuple(places), length, moved))
    return tuple(setups)
