"""What a planner hands back: runs of patterns, with orders and coils given by their places."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ckp.steel import rules
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant

# Pairs of an order's place and its number of strips.
Strips = tuple[tuple[int, int], ...]


class Run(NamedTuple):
    """One pattern cut from `coils` coils of type `coil`. Only a partial run has a fraction.

    An intermediate coil that repeats is listed each time.
    """

    coil: int
    coils: float
    intermediates: tuple[Strips, ...]
    free: Strips

    def renumbered(self, places: Sequence[int]) -> "Run":
        """The run in a longer list of orders, where order i stands at `places[i]`."""
        *held, free = (
            tuple((places[i], n) for i, n in s) for s in (*self.intermediates, self.free)
        )
        return self._replace(intermediates=tuple(held), free=free)


@dataclass(frozen=True)
class Outcome:
    """The runs, and a lower bound on the cost of any plan that meets the orders that they meet
    and makes as much of the others.

    `impossible` holds those orders left short that are proven not to fit beside the ones that
    are met. Any other order left short was only not achieved.
    """

    runs: Sequence[Run]
    bound: float
    interrupted: bool = False
    impossible: frozenset[int] = frozenset()


def merged(runs: Iterable[Run]) -> list[Run]:
    """One run for each distinct pattern, by coil type and then longest first."""
    lengths: dict[Run, float] = {}
    for coil, coils, intermediates, free in runs:
        pattern = Run(coil, 0, tuple(sorted(map(_sorted, intermediates))), _sorted(free))
        lengths[pattern] = lengths.get(pattern, 0) + coils
    distinct = [pattern._replace(coils=coils) for pattern, coils in lengths.items() if coils > 0]
    return sorted(distinct, key=lambda run: (run.coil, -run.coils))


def strip_counts(run: Run) -> Mapping[int, int]:
    """The strips of each order across one coil."""
    counts: dict[int, int] = {}
    for strips in (*run.intermediates, run.free):
        for place, count in strips:
            counts[place] = counts.get(place, 0) + count
    return counts


def produced(runs: Iterable[Run], orders: Sequence[Order], coils: Sequence[Coil]) -> list[float]:
    """How much the runs make of each order, in its own unit."""
    made = [0.0] * len(orders)
    for run in runs:
        for place, count in strip_counts(run).items():
            made[place] += run.coils * count * rules.strip_yield(coils[run.coil], orders[place])
    return made


def run_cost(run: Run, orders: Sequence[Order], coils: Sequence[Coil], plant: Plant) -> float:
    """The steel that the run consumes and its rolling, without the set-up."""
    coil = coils[run.coil]
    firsts = (orders[strips[0][0]] for strips in run.intermediates)
    passes = sum(rules.passes(coil, order, plant) or 0 for order in firsts)
    return run.coils * (coil.kg * coil.cost_per_kg + passes * plant.rolling_cost)


def _sorted(strips: Strips) -> Strips:
    return tuple(sorted((place, count) for place, count in strips if count))
