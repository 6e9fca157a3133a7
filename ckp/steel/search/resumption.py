"""An earlier plan's patterns on today's coils, for a part's search to start from."""

from collections.abc import Iterator, Sequence

import numpy as np

from ckp.steel.input.earlier import EarlierPattern
from ckp.steel.input.runs import CoilCut, Strips
from ckp.steel.part.cut_summary import suits, summary_of, usual_setup
from ckp.steel.part.plant_part import Flags, PlantPart
from ckp.steel.rules.tolerances import NEGLIGIBLE, SLACK

# A pattern, its place among the part's rows of the stock, and a length.
RowLot = tuple[CoilCut, int, float]
# So many lots that have lost their coils get others, out of so many that are tried for each.
MOST_REPLACED, COILS_TRIED = 500, 50


def resumed(part: PlantPart, patterns: Sequence[EarlierPattern]) -> tuple[list[RowLot], Flags]:
    """Return earlier patterns as lots within today's stock, with spare coils for lost ones.

    The flags are of the kinds on which a pattern has lost coils or strips.
    """
    orders = {place: order for order, place in enumerate(part.orders.places)}
    rows: dict[int | None, list[int]] = {}
    for row, place in enumerate(part.rows.places):
        rows.setdefault(place, []).append(row)
    kinds = part.rows.kinds
    left, lost, damaged = part.rows.counts.copy(), [], list[int]()
    lots: dict[int, list[RowLot]] = {}  # by their set-ups, and arranged as they were

    def own(strips: Strips) -> Strips:
        return tuple((orders[place], n) for place, n in strips if place in orders)

    def take(setup: int, cut: CoilCut, row: int, length: float) -> float:
        taken = min(length, float(left[row]))
        left[row] -= taken
        steel = int(part.kinds.steels[kinds[row]])
        if taken > NEGLIGIBLE:
            lots.setdefault(setup, []).append((cut._replace(steel=steel), row, taken))
        return length - taken if length - taken > SLACK else 0

    for pattern in patterns:
        held = (tuple(sorted(own(strips))) for strips in pattern.cut.intermediates)
        cut = CoilCut(0, tuple(filter(None, held)), own(pattern.cut.free), arranged=True)
        length = pattern.length if part.partial else max(1, round(pattern.length))
        if cut.intermediates or cut.free:
            for row in rows.get(pattern.coil, [])[:: -1 if length % 1 else 1]:
                length = take(pattern.setup, cut, row, length)
            lost += [(pattern.setup, cut, length)] * (length > 0)
            if (
                length
                or pattern.lost_strips
                or not pattern.cut.strip_counts().keys() <= orders.keys()
            ):
                damaged += rows.get(pattern.coil, [])
    for setup, cut, length in lost[:MOST_REPLACED]:
        for row in _spare_rows(part, cut, left > NEGLIGIBLE):
            damaged.append(row)
            if not (length := take(setup, cut, row, length)):
                break
    flags = np.isin(np.arange(len(part.kinds)), kinds[damaged])
    return [lot for shared in lots.values() for lot in _arranged_if_needed(part, shared)], flags


def _arranged_if_needed(part: PlantPart, lots: list[RowLot]) -> list[RowLot]:
    """Return one set-up's lots, with no arrangement unless they share their knives only by it."""
    plain, kinds = [(cut.plain(), row, length) for cut, row, length in lots], part.rows.kinds
    if len({cut for cut, _, _ in plain}) == 1:
        return plain
    if len({usual_setup(part, cut, kinds[row]) for cut, row, _ in plain}) == 1:
        return plain
    for cut, row, _ in lots:  # a strip that was free may now be rolled, or the reverse
        rolled = part.gauges.of_kind[kinds[row]] >= part.gauges.spans[:, 1]
        held = [order for order, _ in cut.rolled_strips()]
        if not rolled[held].all() or rolled[[order for order, _ in cut.free]].any():
            return plain
    return lots


def _spare_rows(part: PlantPart, cut: CoilCut, spare: Flags) -> Iterator[int]:
    """Yield spare rows that give the cut's strips as before: narrow, then typical ones first."""
    rolled, free = ([order for order, _ in strips] for strips in (cut.rolled_strips(), cut.free))
    spans = np.vstack([part.gauges.spans[rolled, 1:], part.gauges.spans[free, :2]])
    kinds, gauges = part.rows.kinds, part.gauges.of_kind[part.rows.kinds]
    rows = np.flatnonzero(spare & (spans[:, 0].max() <= gauges) & (gauges < spans[:, 1].min()))
    if not len(rows):
        return
    summary = summary_of(part, cut._replace(steel=int(part.gauges.steels[gauges[rows[0]]])))
    rows = rows[part.kinds.rooms[kinds[rows]] >= summary.width]
    odd = np.abs(part.kinds.kg_per_mm[kinds[rows]] - part.kinds.typical_kg_per_mm)
    for row in rows[np.lexsort((odd, part.kinds.rooms[kinds[rows]], gauges[rows]))][:COILS_TRIED]:
        if suits(part, summary, kinds[row]):
            yield int(row)
