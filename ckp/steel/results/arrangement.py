"""The pieces of each set-up, laid across the coil so that knives can stay where they stand.

Pieces of one width stay side by side, and intermediate coils stay to the left of free strips.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

from ckp.base.fields import MICRO
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.results.knives import KnifeSetter
from ckp.steel.results.plan import SetupKey, SlitPattern, orders_in
from ckp.steel.rules.cuts import CutRules

# From left to right: a width with its kerf, and how many pieces have it.
Blocks = tuple[tuple[int, int], ...]
Widths = tuple[Blocks, Blocks]  # of the intermediate coils, and of the free strips
# The set-ups that are arranged, and the widths and the knives that one may have.
MOST_ARRANGED, MOST_WIDTHS, MOST_KNIVES = 300, 12, 100
BEAM = 8


class Arranger:
    """Orders each set-up's pieces across the coil. One of the earlier plan keeps its order."""

    def __init__(self, problem: SlittingProblem) -> None:
        orders, coils, plant, _, earlier, *_ = problem
        self._coils, self._setter = coils, KnifeSetter((), plant)
        rules = CutRules.of(plant)
        self._kerf = rules.kerf
        self._widths = {order.name: self._taken(order.width) for order in orders}
        # Each set-up's place and arrangement, by its widths and by the name of an order in it.
        self._earlier: dict[tuple[Widths, str | None], tuple[int, Widths]] = {}
        for setup, cut, *_ in (*earlier.others, *earlier.partial_runs):
            *held, free = (
                [self._taken(orders[place].width) for place, count in strips for _ in range(count)]
                for strips in (*cut.intermediates, cut.free)
            )
            own = _blocks(rules.intermediate_width(sum(each)) for each in held), _blocks(free)
            for name in [None, *(orders[place].name for place in cut.strip_counts())]:
                self._earlier.setdefault((_widest_first(own), name), (setup, own))

    def _taken(self, width: float) -> int:
        return round(width * MICRO) + self._kerf

    def widths(self, pattern: SlitPattern) -> Widths:
        free: Counter[int] = Counter()
        for name, count in pattern.free_strips.items():
            free[self._widths[name]] += count
        rolled = _blocks(self._taken(each.width) for each in pattern.intermediates)
        return rolled, tuple(free.items())

    def earlier_place(self, pattern: SlitPattern) -> float:
        return (self._recalled(pattern) or [math.inf])[0]

    def _recalled(self, pattern: SlitPattern) -> tuple[int, Widths] | None:
        """Return the earlier set-up with these widths, preferring one that shares an order."""
        if not self._earlier:
            return None
        widths = _widest_first(self.widths(pattern))
        known = (self._earlier.get((widths, name)) for name in [*orders_in(pattern), None])
        return next(filter(None, known), None)

    def arranged(self, setups: Mapping[SetupKey, Sequence[SlitPattern]]) -> tuple[SlitPattern, ...]:
        """Return the patterns of set-ups in run order, rearranged without joining any two."""
        keys, patterns = list(setups), list(setups.values())
        count = len(keys) if self._earlier else min(len(keys), MOST_ARRANGED)
        given = [self.widths(each[0]) for each in patterns[:count]]
        movable = [
            not key[3] and all(self.widths(each) == own for each in alike)
            for key, own, alike in zip(keys, given, patterns, strict=False)
        ]
        chosen = given.copy()
        for place in range(count):
            if movable[place] and (recalled := self._recalled(patterns[place][0])):
                chosen[place], movable[place] = recalled[1], False
        for turn in range(2):
            for place, own in enumerate(given[:MOST_ARRANGED]):
                knives = max(len(key[2]) for key in keys[max(place - 1, 0) : place + 2])
                if movable[place] and len(own[0] + own[1]) <= MOST_WIDTHS and knives <= MOST_KNIVES:
                    before, after = chosen[max(place - 1, 0) : place], chosen[place + 1 : place + 2]
                    standing = Counter(at for each in before + after * turn for at in _ends(each))
                    ahead = {} if turn or not after else dict(after[0][0] + after[0][1])
                    chosen[place] = _best(chosen[place], standing, ahead)
        taken = set(keys)
        sizes = {coil.name: coil.width for coil in self._coils} if chosen != given else {}
        for place, own in enumerate(chosen):
            if own != given[place]:
                laid = [self._laid_out(each, own, sizes[each.coil]) for each in patterns[place]]
                key = (*keys[place][:2], laid[0].knives, False)
                if key not in taken and all(each.knives == key[2] for each in laid):
                    taken.add(key)
                    patterns[place] = laid
        return tuple(pattern for alike in patterns for pattern in alike)

    def _laid_out(self, pattern: SlitPattern, widths: Widths, coil: float) -> SlitPattern:
        rolled, free = ([width for width, _ in blocks] for blocks in widths)
        held = sorted(pattern.intermediates, key=lambda each: rolled.index(self._taken(each.width)))
        names = sorted(pattern.free_strips, key=lambda name: free.index(self._widths[name]))
        return replace(
            pattern,
            intermediates=tuple(held),
            free_strips={name: pattern.free_strips[name] for name in names},
            knives=self._setter.first_cut(_pieces(widths), self._setter.room(coil)),
        )


def _blocks(widths: Iterable[int]) -> Blocks:
    return tuple(Counter(widths).items())


def _widest_first(widths: Widths) -> Widths:
    return tuple(sorted(widths[0], reverse=True)), tuple(sorted(widths[1], reverse=True))


def _pieces(widths: Widths) -> list[int]:
    return [width for blocks in widths for width, count in blocks for _ in range(count)]


def _ends(widths: Widths) -> Iterable[int]:
    return accumulate(_pieces(widths))


def _best(widths: Widths, standing: Mapping[int, int], ahead: Mapping[int, int]) -> Widths:
    """Return the order that meets most `standing` knives, by beam search. A tie keeps the old.

    Widths that the next set-up has too, which are `ahead`, count for a little if they lead.
    """
    start, arranged = 0, []
    for blocks in widths:
        # The knives met, whether the next set-up could follow so far, and the blocks' places.
        beam: list[tuple[float, bool, tuple[int, ...], int]] = [(0, not start, (), start)]
        for _ in blocks:
            longer = []
            for lost, leading, places, at in beam:
                for place, (width, count) in enumerate(blocks):
                    if place not in places:
                        end, shared = at + count * width, min(count, ahead.get(width, 0))
                        met = sum(standing.get(knife, 0) for knife in range(end, at, -width))
                        follows = leading and count == ahead.get(width)
                        gain = met + 0.9 * leading * shared
                        longer.append((lost - gain, follows, (*places, place), end))
            beam = heapq.nsmallest(BEAM, longer, key=lambda each: (each[0], each[2]))
        arranged.append(tuple(blocks[place] for place in beam[0][2]))
        start = beam[0][3]
    return arranged[0], arranged[1]
