"""A stock type that gives any one item at the cost of leaving it out, for a partial plan."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.problem import CuttingProblem
from ckp.planning.stock import Patterns, PricingProblem, Renaming, StockPricer, StockType, Summary

# The one item of a pattern, or none.
Held = tuple[int, ...]


class _BestItem(StockPricer):
    def price(self, problem: PricingProblem, threshold: float, count: int) -> Patterns:
        values = np.where(problem.limits > 0, problem.values, 0)
        order = np.argsort(-values, kind="stable")[:count].tolist()
        best = float(values.max(initial=0))
        return Patterns([(item,) for item in order if values[item] > 0] or [()], best, best)


@dataclass(frozen=True, eq=False)
class LeftOut(StockType):
    fines: Floats

    def pricer(self) -> StockPricer:
        return _BestItem()

    def summary(self, layout: Held) -> Summary:
        cost = self.cost + sum(self.fines.item(item) for item in layout)
        return Summary(layout, cost, dict.fromkeys(layout, 1))

    def without(self, layout: Held, item: int, most: int) -> tuple[Held, int]:
        return (), 1

    def renamed(self, layout: Held, renaming: Renaming) -> Held:
        others = renaming(((layout[0], 1),), 1) if layout else ()
        return tuple(item for contents, _ in others for item, _ in contents)

    def only(self, items: Sequence[int]) -> "LeftOut":
        return dataclasses.replace(self, fines=self.fines[list(items)])

    @property
    def item_sizes(self) -> list[float]:
        return list(self.fines.tolist())

    @property
    def shares(self) -> Floats:
        return np.ones(len(self.fines))

    @property
    def item_charges(self) -> Floats:
        return self.fines


def with_left_out(
    stock: Iterable[StockType], fines: Sequence[float], low: Sequence[float], high: Sequence[float]
) -> CuttingProblem:
    """Return the problem in which the stock is free, and a last type leaves items out."""
    free = [dataclasses.replace(kind.without_charges(), cost=0) for kind in stock]
    left_out = LeftOut(0, None, np.arange(len(fines)), np.array(fines, float))
    return CuttingProblem([*free, left_out], low, high)
