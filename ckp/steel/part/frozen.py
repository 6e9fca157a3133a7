"""The lots of an earlier plan that no change has touched, and that the search leaves be."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.steel.input.runs import CutOnKind
from ckp.steel.part.plant_part import Flags, PlantPart
from ckp.steel.part.working_solution import WorkingSolution, lots_of
from ckp.steel.rules.tolerances import SLACK


class KnownChanges(NamedTuple):
    """The kinds whose patterns have lost coils or strips, and the orders that were short."""

    damaged: Flags
    short: Flags


class FrozenLots:
    """The `earlier` plan's lots on the `kinds` of coil that are untouched.

    A pattern is touched if it is damaged, or is not as it was in the `repaired` plan. So are all
    those of the nearest gauge for an order that is newly short of what that plan has `made`. An
    order that was `short` before, and has no spare coil now, is `given_up`: no frozen lot is moved
    to meet it.
    """

    def __init__(
        self,
        part: PlantPart,
        earlier: WorkingSolution,
        repaired: WorkingSolution,
        made: Floats,
        known: KnownChanges,
    ) -> None:
        self._part, gauges, unmet = part, part.gauges, ~part.windows.met(made)
        self._lengths = lengths = self._lengths_in(earlier)
        open_gauges = np.zeros(len(gauges.steels), dtype=bool)
        for first, rolled, _ in gauges.spans[unmet & ~known.short].tolist():
            open_gauges[first : max(rolled, first + 1)] = True
        cuts = {cut for cut, kind in lengths if known.damaged[kind]}
        cuts.update(cut for cut, _ in self._lacking(repaired))
        self.kinds: Flags = ~open_gauges[gauges.of_kind]
        self.kinds[[kind for cut, kind in lengths if cut in cuts]] = False
        self._lengths = {lot: length for lot, length in lengths.items() if self.kinds[lot[1]]}
        self.orders: Flags = np.zeros(len(made), dtype=bool)
        self.orders[[order for cut, _ in self._lengths for order in cut.strip_counts()]] = True
        used = np.bincount(repaired.lots[:, 1], repaired.lengths, len(part.kinds))
        spare = np.append(0, np.cumsum(part.kinds.counts - used > max(part.least_length, SLACK)))
        self.short: Flags = unmet & known.short & ~open_gauges[gauges.spans[:, 0]]
        self.given_up: Flags = self.short & (np.diff(spare[gauges.sources]).ravel() == 0)

    def __bool__(self) -> bool:
        return bool(self._lengths)

    def moved_in(self, solution: WorkingSolution) -> int:
        """Return how many of the frozen lots a solution lacks."""
        return len(self._lacking(solution))

    def holds(self, lot: CutOnKind) -> bool:
        return (lot[0].plain(), lot[1]) in self._lengths

    def is_whole_of(self, solution: WorkingSolution) -> bool:
        """Return whether nothing is touched, and the solution is these lots and no others."""
        same = self.kinds.all() and self._lengths_in(solution).keys() == self._lengths.keys()
        return bool(same) and not self.moved_in(solution)

    def _lengths_in(self, solution: WorkingSolution) -> dict[CutOnKind, float]:
        lengths = defaultdict[CutOnKind, float](float)
        for cut, kind, length in lots_of(self._part, solution):
            lengths[cut.plain(), kind] += length
        return lengths

    def _lacking(self, solution: WorkingSolution) -> list[CutOnKind]:
        now = self._lengths_in(solution)
        return [lot for lot, length in self._lengths.items() if now[lot] < length * (1 - SLACK)]
