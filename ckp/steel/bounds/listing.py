"""The enumeration of all the patterns of a small part."""

from collections.abc import Iterator, Sequence

from ckp.base.budget import Budget
from ckp.base.grid import FREE, Floats
from ckp.base.work import charge
from ckp.steel.input.runs import CoilCut, CutOnKind, Strips
from ckp.steel.part import effort
from ckp.steel.part.cut_summary import leaves_little_trim, may_suit, summary_of
from ckp.steel.part.plant_part import PlantPart

# A piece of a first cut, or a choice of such pieces: what it holds, and its width.
_Sized = tuple[Strips, int]


class _TooMany(Exception):
    """The listing has outgrown its size or its budget."""


def all_patterns(
    part: PlantPart, high: Floats, most: int, budget: Budget
) -> list[CutOnKind] | None:
    """Return every pattern with every kind that it may suit, or None if they are too many."""
    columns: list[CutOnKind] = []
    try:
        for kind in range(len(part.kinds)):
            lister = _Lister(part, kind, high, most - len(columns), budget)
            columns += ((cut, kind) for cut in lister.cuts())
    except _TooMany:
        return None
    return columns


def without_dearer(columns: Sequence[CutOnKind], part: PlantPart) -> list[CutOnKind]:
    """Return, of the patterns with the same strips, one with the fewest passes.

    That is all that tells them apart where set-ups, leftovers and least runs count for nothing.
    """
    gauges, count = part.gauges.of_kind.tolist(), len(part.gauges.steels)
    passes = [part.gauges.passes(gauge, slice(None)).tolist() for gauge in range(count)]
    charge(effort.LISTED * len(columns))
    cheapest: dict[object, tuple[int, CoilCut, int]] = {}
    for cut, kind in columns:
        entry = sum(passes[gauges[kind]][strips[0][0]] for strips in cut.intermediates), cut, kind
        key = kind, frozenset(cut.strip_counts().items())
        cheapest[key] = min(cheapest.get(key, entry), entry)
    return [(cut, kind) for _, cut, kind in cheapest.values()]


class _Lister:
    def __init__(self, part: PlantPart, kind: int, high: Floats, most: int, budget: Budget) -> None:
        self._part, self._kind, self._most, self._budget = part, kind, most, budget
        gauge, self._room = int(part.gauges.of_kind[kind]), int(part.kinds.rooms[kind])
        span = part.gauges.orders_in_reach(gauge)
        allowed = part.most_strips(gauge, part.kinds.kg_per_mm[kind]) * (high[span] > 0)
        self._caps = {span.start + i: cap for i, cap in enumerate(allowed.tolist()) if cap}
        # A single strip of each order, by the steel that it is rolled to, or as FREE.
        self._singles: dict[int, list[_Sized]] = {}
        for order in self._caps:
            steel = int(part.orders.steels[order]) if gauge >= part.gauges.spans[order, 1] else FREE
            single = ((order, 1),), int(part.orders.widths[order])
            self._singles.setdefault(steel, []).append(single)

    def cuts(self) -> Iterator[CoilCut]:
        part, rules, singles_of = self._part, self._part.rules, dict(self._singles)
        pieces = singles_of.pop(FREE, [])
        free, inside = len(pieces), int(rules.most_content(self._room))
        for singles in singles_of.values():
            most = int(rules.strips_in_intermediate(min(width for _, width in singles)))
            for chosen, content in self._choices(singles, inside, most):
                strips = tuple((singles[i][0][0][0], count) for i, count in chosen)
                pieces.append((strips, rules.intermediate_width(content)))
        steel = int(part.kinds.steels[self._kind])
        for chosen, width in self._choices(pieces, self._room, rules.max_pieces):
            if not leaves_little_trim(self._part, width, self._kind):
                continue
            intermediates = [pieces[i][0] for i, count in chosen if i >= free for _ in range(count)]
            strips = tuple((pieces[i][0][0][0], count) for i, count in chosen if i < free)
            cut = CoilCut(steel, tuple(sorted(intermediates)), strips)
            if not part.orders.has_weights or may_suit(part, summary_of(part, cut), self._kind):
                yield cut
            if part.orders.has_weights and self._budget.over:
                raise _TooMany

    def _choices(self, pieces: Sequence[_Sized], room: int, size: int) -> list[_Sized]:
        """Return each choice of 1 to `size` pieces, by their places, within room and caps."""
        found: list[tuple[Strips, int, int, dict[int, int]]] = [((), 0, 0, {})]
        for place, (strips, width) in enumerate(pieces):
            charge(effort.LISTED_SCAN * len(found))
            for chosen, used, taken, made in [each for each in found if each[1] + width <= room]:
                before = len(found)
                times = min((self._caps[order] - made.get(order, 0)) // n for order, n in strips)
                for count in range(1, min(times, (room - used) // width, size - taken) + 1):
                    more = made | {order: made.get(order, 0) + count * n for order, n in strips}
                    longer = (*chosen, (place, count))
                    found.append((longer, used + count * width, taken + count, more))
                charge(effort.LISTED * (1 + 2 * (len(found) - before)))
                if len(found) > self._most or self._budget.over:
                    raise _TooMany
        return [(chosen, used) for chosen, used, _, _ in found[1:]]
