"""The listed patterns in every arrangement that lets them share a set-up.

A set-up is a set of knife positions. Patterns with the same pieces usually share one when each lies
widest first. But an intermediate coil lies to the left of the free strips, so an equally wide free
strip may have to move there too. And with no edge trim, a piece at the coil's edge needs no knife.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations, product

from ckp.base.budget import Budget
from ckp.base.work import charge
from ckp.steel.input.runs import CoilCut, CutOnKind
from ckp.steel.part import effort
from ckp.steel.part.cut_summary import setup_of, usual_setup
from ckp.steel.part.plant_part import PlantPart

MOST_ARRANGEMENTS = 200_000


def with_arrangements(
    part: PlantPart, columns: Sequence[CutOnKind], budget: Budget
) -> list[CutOnKind] | None:
    """Return each column once for each set-up that it can join, or None if they are too many.

    A set-up whose columns could all join another one is left out: that is never worse.
    """
    charge(effort.SHAPE * len(columns))
    usual = [usual_setup(part, *column) for column in columns]
    alike = defaultdict[object, set[object]](set)
    for own in set(usual):
        for pieces in _with_knives(*own):
            alike[pieces].add(own)
    mixed = {own for owns in alike.values() if len(owns) > 1 for own in owns}
    places = [place for place, own in enumerate(usual) if own in mixed]
    if sum(_count(columns[place][0]) for place in places) > MOST_ARRANGEMENTS:
        return None
    setups = defaultdict[object, dict[int, CoilCut]](dict)
    for place in places:
        cut, kind = columns[place]
        charge(effort.SHAPE * _count(cut))
        for held, free in product(permutations(cut.intermediates), permutations(cut.free)):
            arranged = CoilCut(cut.steel, held, free, arranged=True)
            setups[setup_of(part, arranged, kind)].setdefault(place, arranged)
        if budget.over:
            return None
    listed = [column for column, own in zip(columns, usual, strict=True) if own not in mixed]
    for cuts in _maximal(list(setups.values())):
        plain = len({usual[place] for place in cuts}) == 1
        listed += (columns[p] if plain else (cut, columns[p][1]) for p, cut in cuts.items())
    return listed


def _with_knives(steel: int, widths: tuple[int, ...], reaches_edge: bool) -> Iterator[object]:
    """Yield each multiset of a pattern's pieces that can be the ones with a knife to the right."""
    rising = sorted(widths)
    for last in range(len(rising)) if reaches_edge else [len(rising)]:
        yield steel, *rising[:last], *rising[last + 1 :]


def _count(cut: CoilCut) -> int:
    return math.factorial(len(cut.intermediates)) * math.factorial(len(cut.free))


def _maximal(setups: list[dict[int, CoilCut]]) -> Iterator[dict[int, CoilCut]]:
    """Yield the set-ups whose columns are not all in an earlier or a larger one."""
    kept = defaultdict[int, list[dict[int, CoilCut]]](list)
    for cuts in sorted(setups, key=len, reverse=True):
        if not any(cuts.keys() <= other.keys() for other in kept[next(iter(cuts))]):
            for place in cuts:
                kept[place].append(cuts)
            yield cuts
