"""A part's plan in the flat arrays that the annealer reads and writes, and a goal for it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats, Ints
from ckp.base.work import charge
from ckp.steel.input.runs import CoilCut, Strips
from ckp.steel.part import effort
from ckp.steel.part.cut_summary import setup_of
from ckp.steel.part.plant_part import Flags, PlantPart

Lot = tuple[CoilCut, int, float]  # a pattern, a kind of coil and a length


class OrderGoal(NamedTuple):
    """What a step is to make. An order with a reward need not be met, and earns it for a kg."""

    low: Floats
    targets: Floats
    high: Floats
    rewards: Floats

    @property
    def required(self) -> Flags:
        required: Flags = (self.low > 0) & (self.rewards == 0)
        return required


class WorkingSolution(NamedTuple):
    """Runs, each a pattern with its lots of coils. All rows are sorted by run."""

    strips: Ints  # run, strip set, order, count
    lots: Ints  # run, kind, and the key of the set-up if the run is arranged, or else 0
    lengths: Floats  # of each lot, in coils

    def only(self, orders: Flags) -> "WorkingSolution":
        """Return the solution without the strips of any other order."""
        kept, lots = orders[self.strips[:, 2]], self.lots.copy()
        lots[np.isin(lots[:, 0], self.strips[~kept, 0]), 2] = 0
        return self._replace(strips=self.strips[kept], lots=lots)


def solution_of(part: PlantPart, lots: Iterable[Lot]) -> WorkingSolution:
    """Return the lots as arrays. The part remembers the arrangements, which these cannot hold."""
    runs: dict[tuple[CoilCut, int], list[tuple[int, float]]] = {}
    for cut, kind, length in lots:
        if key := cut.arranged and hash(setup_of(part, cut, kind)):
            part.arrangements[cut.plain(), key] = cut
        runs.setdefault((cut, key), []).append((kind, length))
    strips = [
        (run, place, order, count)
        for run, (cut, _) in enumerate(runs)
        for place, strip_set in enumerate([*cut.intermediates, *((each,) for each in cut.free)])
        for order, count in strip_set
    ]
    kinds = [
        (run, kind, key) for run, ((_, key), held) in enumerate(runs.items()) for kind, _ in held
    ]
    charge(effort.LOT * (len(kinds) + len(runs)))
    return WorkingSolution(
        np.array(strips, dtype=np.int64).reshape(-1, 4),
        np.array(kinds, dtype=np.int64).reshape(-1, 3),
        np.array([length for held in runs.values() for _, length in held], dtype=np.float64),
    )


def lots_of(part: PlantPart, solution: WorkingSolution) -> Iterator[Lot]:
    """Yield a solution's lots. Equal patterns on one gauge come out as equal cuts."""
    charge(effort.LOT * (len(solution.lots) + len(solution.strips) / 2))
    strip_sets: dict[int, dict[int, list[tuple[int, int]]]] = {}
    for run, place, order, count in solution.strips.tolist():
        strip_sets.setdefault(run, {}).setdefault(place, []).append((order, count))
    rolled_from, gauges = part.gauges.spans[:, 1].tolist(), part.gauges.of_kind.tolist()
    last, cut = -1, CoilCut(0, (), ())
    lots = zip(solution.lots.tolist(), solution.lengths.tolist(), strict=True)
    for (run, kind, key), length in lots:
        if run != last:
            intermediates: list[Strips] = []
            free: dict[int, int] = {}
            for strip_set in strip_sets[run].values():
                if gauges[kind] >= rolled_from[strip_set[0][0]]:
                    intermediates.append(tuple(sorted(strip_set)))
                    continue
                for order, count in strip_set:
                    free[order] = free.get(order, 0) + count
            last, steel = run, int(part.kinds.steels[kind])
            cut = CoilCut(steel, tuple(intermediates), tuple(free.items())).plain()
        yield part.arrangements[cut, key] if key else cut, kind, length
