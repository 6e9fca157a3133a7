"""A bound on the value of any load, from shares of the container that add up to 1 at most.

The shares are of its weight, and of its volume under dual feasible functions on the three sides
(Fekete and Schepers, Mathematical Methods of Operations Research 60, 2004). Each set of shares
makes a knapsack, whose LP is a bound.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.grid import Floats, Ints
from ckp.base.work import charge
from ckp.boxes import effort
from ckp.boxes.grid import BoxGrid
from ckp.kernels.support.rounding import rounding_margin

# With more items, the sides stay as they are. With more groups, all share their functions. With
# more steps, a side of the container is not shortened.
MOST_ITEMS, MOST_GROUPS, MOST_STEPS = 2000, 100, 100_000
_WEIGHT_SHARES = np.linspace(0, 1, 11)[:, None]
# It keeps a share, which is a product of a few rounded factors, under the true one.
UNDER = 1 - 1e-14


class Bound(NamedTuple):
    value: float
    weight_share: float  # of the weight, beside the volume, in what limits the load


class Shares:
    """`rows` has each item's share in each set. The first set is of the plain volume."""

    def __init__(self, grid: BoxGrid) -> None:
        self.grid, self.fits = grid, grid.allowed.any(axis=1)
        self.rows, self._lengths = _sets(grid, few=len(grid.groups) <= MOST_ITEMS)
        self.weights: Floats = grid.weights / max(grid.max_weight, 1) * UNDER
        # Zones do not overlap along the length, so each group may have functions of its own.
        groups = np.unique(grid.groups).tolist()
        for group in groups if 1 < len(groups) <= MOST_GROUPS and len(self.rows) > 2 else ():
            own = np.flatnonzero(grid.groups == group)
            self._lengths[:, own] = _sets(grid.only(own.tolist()), few=True)[1]

    @cached_property
    def of_zones(self) -> Floats:
        """Each item's share of the volume of its group's longest zone."""
        inner = np.array([max(most - loss, 1) for loss, _, most in self.grid.rules])
        parts: Floats = self._lengths[0] / inner[self.grid.groups]
        return parts

    def bound(self, values: Floats, limits: Ints, costs: Floats) -> Bound:
        """Return a value that no load exceeds, but for rounding far under the promise."""
        grid, counts = self.grid, self.counts(limits)
        charge(effort.BOUND + effort.BOUND_CELL * self.rows.size)
        charges = np.append(np.maximum(costs, 0), 0)[grid.groups] * self._parts(counts)
        rows, net = self.sets(counts), values - charges
        own = np.flatnonzero((net > 0) & (counts > 0))
        rows, weights, worth = rows[:, own], self.weights[own], (net[own], counts[own])
        tightest = rows[_fractional(rows, *worth).argmin()]
        bounds = _fractional(_WEIGHT_SHARES * weights + (1 - _WEIGHT_SHARES) * tightest, *worth)
        value = float(bounds.min()) + self._credits(counts, costs)
        value += rounding_margin(2 * len(values), value + 2 * float(charges[own] @ counts[own]))
        terms = np.append(values[counts > 0], costs)
        if (terms == terms.round()).all() and abs(terms).max(initial=value) < 2**53:
            step = int(np.gcd.reduce(terms.astype(np.int64), initial=0)) or 1
            value = math.floor(value) // step * step
        return Bound(float(value), _WEIGHT_SHARES.item(bounds.argmin()))

    def counts(self, limits: Ints) -> Floats:
        """Return the most of each item that a load can hold."""
        share = np.maximum(self.rows.max(axis=0), self.weights)
        counts: Floats = np.minimum(limits, np.floor(1 / np.maximum(share, 1e-300))) * self.fits
        return counts

    def sets(self, counts: Floats) -> Floats:
        """Return the `rows`, and shares of the length that hold for loads within these counts.

        In those, a box also takes its part of its zone's divider, or of its least length.
        """
        grid, parts = self.grid, self._parts(counts)
        if not len(grid.costs):
            return self.rows
        loss, least, _ = np.array(grid.rules).T[:, grid.groups] * UNDER
        lengths = np.vstack([self._lengths + loss * parts, least * parts])
        totals = [np.bincount(grid.groups + 1, row * counts) for row in lengths]
        longest = lengths[np.argmax(totals, axis=0)[grid.groups + 1], np.arange(len(counts))]
        return np.vstack([self.rows, lengths[0] / grid.room[0], longest / grid.room[0]])

    def _parts(self, counts: Floats) -> Floats:
        """Return each item's share of a zone, which holds no more than all of its group."""
        owners = self.grid.groups + 1
        total = np.bincount(owners, self.of_zones * counts)[owners]
        parts: Floats = self.of_zones / np.clip(total, self.of_zones + 1e-300, 1)
        return parts * (1 - rounding_margin(len(counts), 1))

    def _credits(self, counts: Floats, costs: Floats) -> float:
        """Return the most that zones of a negative cost can earn."""
        grid, total = self.grid, 0.0
        for group in np.flatnonzero(costs < 0).tolist():
            own = (grid.groups == group) & (counts > 0)
            if own.any():
                loss, least, _ = grid.rules[group]
                shortest = max(least, loss + int(grid.turns[own, :, 0][grid.allowed[own]].min()))
                total -= costs.item(group) * min(float(counts[own].sum()), grid.room[0] // shortest)
        return total


def _sets(grid: BoxGrid, *, few: bool) -> tuple[Floats, Floats]:
    """Return sets of shares of the container, and of lengths that add up to no more than a zone's.

    The first of each takes the boxes' volumes as they are.
    """
    sides, allowed = [grid.turns[..., axis] for axis in range(3)], grid.allowed
    room = [_usable(own[allowed], most) for own, most in zip(sides, grid.room, strict=True)]
    along, across, up = (_scales(*each, allowed, few) for each in zip(sides, room, strict=True))
    # With full support nothing is above a box that is not stackable, so no two share any floor.
    on_top = ~grid.stackable[:, None] & allowed & (grid.support == 1)
    products = along[:, None, None] * across[:, None] * np.append(up, [on_top], axis=0)
    shares = np.where(allowed, products, np.inf).min(axis=4)
    shares = np.where(allowed.any(axis=1), shares, 0) * UNDER
    return np.vstack([*map(np.vstack, shares)]), np.vstack(shares[0]) * room[0]


def _usable(sides: Ints, room: int) -> int:
    """Return the longest row of such sides that fits. Any load can be pushed into that length."""
    if not len(sides):
        return room
    step = int(np.gcd.reduce(sides))
    steps, reached = room // step, 1
    if steps > MOST_STEPS:
        return steps * step
    for side in np.unique(sides // step).tolist():
        while side <= steps and not reached >> steps:
            reached, side = (reached | reached << side) & ((2 << steps) - 1), 2 * side
    return (reached.bit_length() - 1) * step


def _scales(sides: Ints, room: int, allowed: NDArray[np.bool_], few: bool) -> Floats:
    """Return the sides under functions by which those that fit in a row add up to 1 at most."""
    scales = [sides / room]
    if few:
        for k in (1, 2, 3):
            whole, rest = np.divmod((k + 1) * sides, room)
            scales.append(np.where(rest == 0, sides / room, whole / k))
        least = sides[allowed].min(initial=room)
        scales.append(sides // least / (room // least))
    return np.array(scales)


def _fractional(rows: Floats, values: Floats, counts: Floats) -> Floats:
    """Return the value of each row's LP knapsack, by the dual that its break item gives."""
    if not len(values):
        return np.zeros(len(rows))
    ratios = values / np.maximum(rows, 1e-200)
    order = np.argsort(-ratios, axis=1)
    over = np.take_along_axis(rows * counts, order, 1).cumsum(axis=1) > 1
    last = np.take_along_axis(order, over.argmax(axis=1)[:, None], 1)
    price = np.take_along_axis(ratios, last, 1) * over[:, -1:]
    # An item at the price adds nothing but for rounding, which its count may magnify.
    gains = np.maximum(values - price * rows * UNDER, 0)
    bounds: Floats = price[:, 0] + gains @ counts
    return bounds
