"""A bound on the cost of a fleet.

Under any prices of the items, the vehicles' bounds must add up to the price of all the demand. A
few such prices make a small integer program, which is solved by branch and bound.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ckp.base.grid import Floats
from ckp.boxes.stock import Vehicle
from ckp.planning.problem import CuttingProblem, lowered

# Up to so many types of vehicle suggest prices. The search ends after so many nodes.
MOST_TYPES, MOST_NODES = 12, 10_000
# It takes far more off a need than rounding can have added.
_SAFE = 1 - 1e-11


def fleet_bound(problem: CuttingProblem, tick: Callable[[], object]) -> float:
    """Return a cost that the vehicles of no plan are under. Infinite if there are too few."""
    demand = problem.ranges.low[: problem.size]
    fleet = [stock for stock in problem.stock_types if isinstance(stock, Vehicle)]
    left_out = problem.stock_types[len(fleet) :]
    # A partial plan pays for the items that it leaves out, and its vehicles are free.
    prices = [left_out[0].item_charges] if left_out else list(_prices(fleet, demand))
    needs, holds = _SAFE * (np.array(prices) @ demand), np.zeros((len(fleet), len(prices)))
    for row, stock in zip(holds, fleet, strict=True):
        tick()
        limits, free = demand[stock.rows].astype(np.int64), 0 * stock.grid.costs
        row[:] = [stock.every_share.bound(own[stock.rows], limits, free).value for own in prices]
    cover = _Cover(fleet, holds, needs)
    if left_out:
        pairs = zip(cover.available, holds.ravel().tolist(), strict=True)
        return max(needs.item() - sum(count * most for count, most in pairs if most), 0)
    return lowered(cover.bound(), len(fleet))


def _prices(fleet: Sequence[Vehicle], demand: Floats) -> Iterator[Floats]:
    """Yield the volumes, the weights, and each vehicle's shares that the demand fills most.

    Those come twice: for all items, and for the items that no other vehicle takes.
    """
    sizes, takers = np.zeros((2, len(demand))), np.zeros(len(demand))
    for stock in fleet:
        sizes[:, stock.rows] = stock.grid.volumes, stock.grid.weights
        takers[stock.rows] += 1
    yield from sizes
    for stock in fleet if len(fleet) <= MOST_TYPES else ():
        rows = stock.every_share.sets(demand[stock.rows])
        for wanted in (takers > 0, takers == 1)[: len(fleet)]:
            prices = np.zeros(len(demand))
            prices[stock.rows] = rows[(rows @ (demand * wanted)[stock.rows]).argmax()]
            yield prices * wanted


class _Cover:
    """Whole vehicles at the least cost, of which each type `holds` so much of each need."""

    def __init__(self, fleet: Sequence[Vehicle], holds: Floats, needs: Floats) -> None:
        self.costs, self.holds, self.needs = [stock.cost for stock in fleet], holds, needs
        self.available = [math.inf if s.available is None else s.available for s in fleet]

    def bound(self) -> float:
        """Return the least cost or, if that takes too many nodes, the LP's bound."""
        # A node has so many of the types before the `first`, and leaves these needs.
        best, waiting, nodes = math.inf, [(0, 0.0, self.needs)], 0
        while waiting:
            first, spent, left = waiting.pop()
            if (left <= 1e-12 * self.needs).all():
                best = min(best, spent)
            elif spent + self._relaxed(first, left) < best:
                own = self.holds[first]
                enough = math.ceil((left[own > 0] / own[own > 0]).max(initial=0))
                most = int(min(enough, self.available[first]))
                counts = range(most * (first == len(self.costs) - 1), most + 1)
                if (nodes := nodes + len(counts) * len(self.costs)) > MOST_NODES:
                    return self._relaxed(0, self.needs)
                waiting += (
                    (first + 1, spent + n * self.costs[first], left - n * own) for n in counts
                )
        return best

    def _relaxed(self, first: int, left: Floats) -> float:
        """Return the dearest need's cost, if it is met by fractions of the types from the first."""
        most, needs = 0.0, left - 1e-12 * self.needs
        for need, own in zip(needs.tolist(), self.holds.T.tolist(), strict=True):
            spent, types = 0.0, [t for t in range(first, len(own)) if own[t] and need > 0]
            for _, t in sorted((self.costs[t] / own[t], t) for t in types):
                spent += self.costs[t] * min(need / own[t], self.available[t])
                if (need := need - own[t] * self.available[t]) <= 0:
                    break
            most = max(most, math.inf if need > 0 else spent)
        return most
