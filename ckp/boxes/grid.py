"""A container and its boxes as arrays, with every size and weight a whole number of millionths."""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.fields import to_micro
from ckp.base.grid import FREE, NO_LIMIT, Floats, Ints

SIDES = ("length", "width", "height")
# The ways in which a box can lie: its sides along x, y and z.
_TURNS = list(permutations(range(3)))
# The share of the room above a box that is not stackable which the search charges it for.
WASTED = 0.7
# The ways in which an item may lie, and whether it is stackable.
Shape = tuple[tuple[tuple[int, ...], ...], bool]


class ZoneRule(NamedTuple):
    loss: int
    least: int
    most: int  # which is no more than the container's length


class BoxGrid(NamedTuple):
    room: tuple[int, ...]
    max_weight: float
    support: float
    rules: tuple[ZoneRule, ...]  # of each group, and last of the free boxes, so at FREE
    costs: Floats
    # For each item:
    turns: Ints  # its sides in each of the six ways
    allowed: NDArray[np.bool_]  # the ways in which it may lie, and fits
    weights: Floats
    stackable: NDArray[np.bool_]
    groups: Ints
    values: Floats
    limits: Ints

    def only(self, items: Sequence[int]) -> "BoxGrid":
        own = self._fields[self._fields.index("turns") :]
        return self._replace(**{key: getattr(self, key)[list(items)] for key in own})

    @property
    def volumes(self) -> Floats:
        volumes: Floats = self.turns[:, 0].prod(axis=1, dtype=float)
        return volumes

    @property
    def bulks(self) -> Floats:
        """Each box's volume and, if it is not stackable, a part of the room that this wastes."""
        heights = (self.turns[..., 2] * self.allowed).max(axis=1, initial=1)
        bulks: Floats = self.volumes * (1 + ~self.stackable * WASTED * (self.room[2] / heights - 1))
        return bulks

    def shape(self, item: int) -> Shape:
        turns = {tuple(sides) for sides in self.turns[item, self.allowed[item]].tolist()}
        return tuple(sorted(turns)), self.stackable.item(item)


def onto_grid(room: Any, support: float, groups: Sequence[Any], items: Sequence[Any]) -> BoxGrid:
    """Return the arrays of a container, with no values and no limits."""

    def sides(each: Any) -> tuple[int, ...]:
        return tuple(to_micro(getattr(each, side)) for side in SIDES)

    length, *section = sides(room)
    rules = [
        ZoneRule(*map(to_micro, (g.loss, g.min_length, min(g.max_length or math.inf, room.length))))
        for g in groups
    ]
    rules.append(ZoneRule(0, 0, length))
    places = {None: FREE} | {group.name: place for place, group in enumerate(groups)}
    owners = np.array([places[item.group] for item in items], np.int64)
    turns = np.array(list(map(sides, items)), np.int64).reshape(-1, 3)[:, _TURNS]
    ways = [[SIDES[z] in i.up and (i.rotate or x < y) for x, y, z in _TURNS] for i in items]
    weights = np.array([to_micro(item.weight) for item in items], float)
    max_weight = math.inf if room.max_weight is None else float(to_micro(room.max_weight))
    inner = np.array([(most - loss) * (least <= most) for loss, least, most in rules])[owners]
    fits = (turns[..., 0] <= inner[:, None]) & (turns[..., 1:] <= section).all(axis=2)
    return BoxGrid(
        (length, *section),
        max_weight,
        support,
        tuple(rules),
        np.array([group.cost for group in groups], float),
        turns,
        np.array(ways, bool).reshape(-1, 6) & fits & (weights <= max_weight)[:, None],
        weights,
        np.array([item.stackable for item in items], bool),
        owners,
        np.zeros(len(items)),
        np.full(len(items), NO_LIMIT),
    )
