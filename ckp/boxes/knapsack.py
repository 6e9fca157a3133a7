"""A whole container: a multiple-choice knapsack along its length, of one stretch for each group.

A *stretch* is a group's zones. The knapsack chooses among those found so far, and the beam search
makes new ones for the room that the choice leaves.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats, Ints
from ckp.base.limits import MAX_PLACED
from ckp.base.work import charge
from ckp.boxes import effort
from ckp.boxes.bounds import Shares
from ckp.boxes.filling import Container, Filler
from ckp.boxes.kinds import Boxes
from ckp.boxes.zones import Layout, Zone, arranged

# The search takes the items that are worth most for their size: enough to fill the container so
# many times, within these numbers. Likewise the groups.
TIMES_OVER, FEWEST_ITEMS, MOST_ITEMS, FEWEST_GROUPS = 3, 200, 10_000, 24
MOST_STATES = 400


class Stretch(NamedTuple):
    zones: tuple[Zone, ...] = ()
    length: int = 0
    weight: float = 0.0
    value: float = 0.0  # less the zones' costs


_EMPTY = Stretch()


class ZoneKnapsack:
    """The search under one call's values. `best` holds its stretch for each group.

    `weight_share` says how much a box's weight counts, beside its volume, in what it uses up.
    """

    def __init__(
        self,
        container: Container,
        shares: Shares,
        values: Floats,
        limits: Ints,
        costs: Floats,
        weight_share: float,
        rng: random.Random,
    ) -> None:
        self.container, self.grid, self.rng = container, container.grid, rng
        self._values, self._costs, self._weight_share = values, np.append(costs, 0), weight_share
        self.best: dict[int, Stretch] = {}
        charge(effort.KNAPSACK + effort.KNAPSACK_ITEM * len(values))
        self._fillers = self._promising(shares, limits)
        self._known: dict[int, list[Stretch]] = {group: [_EMPTY] for group in self._fillers}

    @property
    def value(self) -> float:
        return math.fsum(stretch.value for stretch in self.best.values())

    @property
    def layout(self) -> Layout:
        return arranged(zone for stretch in self.best.values() for zone in stretch.zones)

    def improve(self, width: int, tries: int, target: float = math.inf) -> None:
        """Fill stretches with a beam of this width, in so many `tries` of each sort.

        With none, only a group that is too large for the container is split. It ends at the
        `target`, or raises `Stopped`. Either way, `best` is a valid load.
        """
        groups, length = list(self._fillers), self.grid.room[0]
        alone = len(groups) == 1
        large = [group for group in groups if not self._fillers[group].could_all_fit]
        try:
            for group in [g for g in groups if g not in large[max(tries, 1) :]]:
                self._fill(
                    group, length, self.grid.max_weight, width, target if alone else math.inf
                )
        finally:
            self._choose()
        for turn in range(0 if alone else 2 * tries):
            short = [group for group in groups if not self._is_whole(group)]
            if not short or self.value >= target:
                return
            self._refill(short[turn // 2 % len(short)], width, shares=turn % 2 == 1)
        self._choose()

    def _promising(self, shares: Shares, limits: Ints) -> dict[int, Filler]:
        """Return a filler for each group that may be worth a place, the likeliest first."""
        values, groups = self._values, self.grid.groups
        counts = np.minimum(shares.counts(limits), MAX_PLACED)
        by_weight = min(self._weight_share, 0.98)  # even a box of no weight takes room
        sizes = (1 - by_weight) * shares.rows[0] + by_weight * shares.weights
        items = np.flatnonzero((counts > 0) & (values > 0))
        if not len(items):
            return {}
        density = np.zeros(len(values))
        density[items] = values[items] / sizes[items]
        density = np.maximum(density / density.max(), 1e-9)
        owners = groups[items] % len(self._costs)  # so that FREE is the last, as in the costs
        taken, worth, best = np.zeros((3, len(self._costs)))
        np.add.at(taken, owners, (counts * sizes)[items])
        np.add.at(worth, owners, (counts * values)[items])
        np.maximum.at(best, owners, density[items])
        useful = np.flatnonzero(worth > np.maximum(self._costs, 0))
        useful = useful[np.argsort(-best[useful], kind="stable")]
        useful = useful[: _enough(np.minimum(taken[useful], 1), FEWEST_GROUPS)]
        fillers, crowded = {}, counts[items].sum() > MAX_PLACED
        guides = self.container.volumes * density
        for group in useful.tolist():
            own = items[owners == group]
            if len(own) > FEWEST_ITEMS:
                # Among items of about the same density, large and small ones get their turn.
                own = own[np.lexsort((own * 0.618034 % 1, -np.log(density[own]).round(1)))]
                own = np.sort(own[: min(_enough((counts * sizes)[own], FEWEST_ITEMS), MOST_ITEMS)])
            boxes = Boxes(own, counts[own].astype(np.int64), values[own], guides[own])
            fillers[int(groups[own[0]])] = Filler(self.container, boxes, crowded)
        return fillers

    def _is_whole(self, group: int) -> bool:
        held = sum(len(zone.boxes) for zone in self.best.get(group, _EMPTY).zones)
        return bool(held == self._fillers[group].boxes.counts.sum())

    def _refill(self, group: int, width: int, *, shares: bool) -> None:
        """Give a group the spare room. If it `shares`, divide that and another group's anew."""
        others = [each for each in self.best if each != group and self.best[each].zones]
        pair = [group, self.rng.choice(others)] if shares and others else [group]
        rest = [stretch for each, stretch in self.best.items() if each not in pair]
        length = self.grid.room[0] - sum(stretch.length for stretch in rest)
        weight = self.grid.max_weight - sum(stretch.weight for stretch in rest)
        part = min(self.rng.uniform(0.2, 1.5), 1) if pair[1:] else 1
        found = {}
        for each in pair:
            found[each] = own = self._fill(each, int(part * length), weight, width)
            length, weight, part = length - own.length, weight - own.weight, 1
        gain = sum(found[each].value - self.best.get(each, _EMPTY).value for each in pair)
        if gain > 0:
            self.best |= found

    def _fill(
        self, group: int, length: int, weight: float, width: int, target: float = math.inf
    ) -> Stretch:
        """Return a stretch within the limits, and remember it."""
        filler, stretch, cost = self._fillers[group], _EMPTY, self._costs.item(group)
        least, most = filler.rule[1:]
        # Zones of the most length can leave a rest that is too short for one.
        if 0 < length % most < least and self.rng.random() < 0.5:
            most = max(length // (length // most + 1), least)
        if cost < 0 and self.rng.random() < 0.7:  # more and shorter zones earn more
            most = self.rng.randint(max(least, 1), most)
        while zone := filler.zone(min(length, most), weight, width, target + cost):
            boxes, counts = filler.boxes, filler.boxes.counts_in(zone)
            own_weight = float(self.grid.weights[boxes.items] @ counts)
            if (value := float(boxes.values @ counts) - cost) <= 0:
                break
            is_last, held = length <= most, counts > 0
            times = min(length // zone.length, int((boxes.counts[held] // counts[held]).min()))
            if own_weight and weight < math.inf:
                times = min(times, int(weight // own_weight))
            times = 1 if is_last else times
            stretch = Stretch(
                stretch.zones + (zone,) * times,
                stretch.length + times * zone.length,
                stretch.weight + times * own_weight,
                stretch.value + times * value,
            )
            self._known[group].append(stretch)
            length, weight = length - times * zone.length, weight - times * own_weight
            if is_last or not len((left := boxes.less(times * counts)).items):
                break
            filler = Filler(self.container, left, filler.crowded)
        return stretch

    def _choose(self) -> None:
        """Take the best of the known stretches, by dynamic programming over the length.

        A state gives way to a shorter one that is worth as much, less a price on its weight.
        """
        length, max_weight = self.grid.room[0], self.grid.max_weight
        options = {group: np.array([s[1:] for s in own]) for group, own in self._known.items()}
        heaviest = sum(own[:, 1].max() for own in options.values())
        for share in (0, 0.5) if heaviest > max_weight else (0,):
            price = share * self.value / max(max_weight, 1)
            states, steps = np.zeros((1, 3)), []
            for own in options.values():
                charge(effort.CHOICE)
                every = (states[:, None] + own).reshape(-1, 3)
                kept = np.flatnonzero((every[:, 0] <= length) & (every[:, 1] <= max_weight))
                merit = every[kept, 2] - price * every[kept, 1]
                order = np.lexsort((-merit, every[kept, 0]))
                record = np.maximum.accumulate(merit[order])
                kept = kept[order[np.diff(record, prepend=-math.inf) > 0]]
                kept = kept[:: -1 - len(kept) // MOST_STATES]
                states = every[kept]
                steps.append(kept)
            state = int(states[:, 2].argmax())
            if states[state, 2] > self.value:
                best = {}
                for group, known in reversed(self._known.items()):
                    state, option = divmod(int(steps.pop()[state]), len(known))
                    best[group] = known[option]
                self.best = best


def _enough(sizes: Floats, fewest: int) -> int:
    """Return how many of the first fill the container TIMES_OVER times."""
    return max(int(np.searchsorted(sizes.cumsum(), TIMES_OVER)) + 1, fewest)
