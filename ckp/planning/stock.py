"""What a geometry tells the planner of one type of stock: its items, its patterns and its pricer.

A pattern's *layout* says where its items lie. The planner only hashes and compares layouts, and
hands them back to the stock type that made them. Items and groups are numbered within a stock type.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ckp.base.budget import Budget
from ckp.base.grid import FREE, Floats, Ints, Rules

Layout = Any
Contents = tuple[tuple[int, int], ...]  # pairs of an item and its count
# Takes contents and how often they occur, and gives the contents that take their place, likewise.
Renaming = Callable[[Contents, int], Iterable[tuple[Contents, int]]]
S = TypeVar("S", bound="StockType")


class OutOfBudget(Exception):
    """Unwinds the search to whoever set the budget."""


class Summary(NamedTuple):
    """A pattern's cost, and its count of each item and of each group's compartments.

    The `layout` is in a normal form, so that equal patterns compare equal.
    """

    layout: Layout
    cost: float
    items: Mapping[int, int]
    compartments: Mapping[int, int] = {}


class PricingProblem(NamedTuple):
    """Find the pattern of most value: its items' `values`, less its compartments' `costs`.

    It holds at most `limits` of each item, and keeps to the `rules`. Its reduced cost is
    `break_even` less its value. The search may take so much `work`, within the `budget`, and
    may miss the best value by the share `gap`.
    """

    values: Floats
    costs: Floats
    limits: Ints
    rules: Rules | None
    break_even: float
    error: float  # the most that rounding has changed `break_even` by
    budget: Budget
    work: float
    gap: float = 0.0


class Patterns(NamedTuple):
    """What a pricer has found. The first of the `layouts` is the best, and is worth `value`.

    No pattern is worth more than `bound` plus `error`, which covers the pricer's rounding. A pricer
    that gives up returns a relaxation's bound, and says whether more work could be `complete`.
    """

    layouts: Sequence[Layout]
    value: float
    bound: float
    error: float = 0.0
    complete: bool = True


class StockPricer(ABC):
    """Solves the pricing problems of one stock type, for one thread. It `charge`s its work.

    It may pass over a pattern in which two compartments could be merged, for some optimal plan has
    none.
    """

    @abstractmethod
    def price(self, problem: PricingProblem, threshold: float, count: int) -> Patterns:
        """Return the best pattern and, for a `count` above 1, about so many over the threshold.

        If none is over the threshold, any pattern will do, and so will the threshold as the bound.
        """

    def enumerate(
        self, problem: PricingProblem, threshold: float, most: int
    ) -> Sequence[Layout] | None:
        """Return a pattern for all counts of items and compartments that beat the threshold.

        Returns None if they are more than `most`, or cannot be listed.
        """
        return None

    def cheapest_arrangement(self, layout: Layout, problem: PricingProblem) -> Layout | None:
        """Return a cheapest layout of the same items, which are the limits, or None if unknown."""
        return None if len(problem.costs) else layout

    def endings(self) -> Counter[str]:
        """Return how many calls each of its searches has ended."""
        return Counter()


@dataclass(frozen=True, eq=False)
class StockType(ABC):
    """Stock of which one piece has this `cost`. `rows` has the demand that each item serves.

    Its pieces also count against the `available` of the type that it is `counted_with`. The
    defaults are those of a geometry with no groups, whose patterns cost only their stock.
    """

    cost: float
    available: int | None
    rows: Ints
    counted_with: int | None = field(default=None, kw_only=True)

    # Whether its pricer takes `Rules`. Without them, the tree branches only on counters.
    takes_rules = False

    @abstractmethod
    def pricer(self) -> StockPricer:
        """Return a new pricer."""

    @abstractmethod
    def summary(self, layout: Layout) -> Summary:
        """Return the cost and the counts of a pattern."""

    def without(self, layout: Layout, item: int, most: int) -> tuple[Layout, int]:
        """Return the layout with 1 to `most` of an item taken out, and how many were."""
        raise NotImplementedError

    @abstractmethod
    def renamed(self, layout: Layout, renaming: Renaming) -> Layout:
        """Return the layout with items that are alike in the place of its own, or with gaps."""

    @abstractmethod
    def only(self: S, items: Sequence[int]) -> S:
        """Return this stock type with only these items, in this order. The caller sets `rows`."""

    @property
    @abstractmethod
    def item_sizes(self) -> Sequence[Hashable]:
        """A key for each item. Items with equal keys can take each other's place."""

    @property
    @abstractmethod
    def shares(self) -> Floats:
        """Each item's share of one piece. Those of a pattern's items add up to 1 at most."""

    @property
    def group_names(self) -> Sequence[str]:
        return ()

    @property
    def item_groups(self) -> Ints:
        return np.full(len(self.rows), FREE)

    @property
    def compartment_shares(self) -> Floats:
        """As `shares`, of one compartment of the item's group."""
        return self.shares

    @property
    def fillers(self) -> NDArray[np.bool_]:
        """Which items a pattern may need to stay valid. `without` is never asked for these."""
        return np.zeros(len(self.rows), dtype=np.bool_)

    @property
    def item_charges(self) -> Floats:
        """What each item adds to the cost of a pattern."""
        return np.zeros(len(self.rows))

    @property
    def group_charges(self) -> Floats:
        """What each group's compartment adds to the cost of a pattern."""
        return np.zeros(len(self.group_names))

    @property
    def is_underpriced(self) -> bool:
        """Whether a pattern can cost more than its stock and these charges."""
        return False

    def cheapest_alike(self, layout: Layout) -> Layout | None:
        """Return a cheapest layout with as many of each item and compartment, if one is known."""
        return None if self.is_underpriced else layout

    def cost_terms(self) -> list[float]:
        """Return numbers of which the cost of every pattern is a sum of whole multiples."""
        return [self.cost, *self.item_charges.tolist(), *self.group_charges.tolist()]

    def item_costs(self) -> Floats:
        """Return a cost for each item, such that no pattern costs less than its items' sum."""
        return self.cost * self.shares + self.item_charges

    def without_charges(self: S) -> S:
        """Return this stock type with patterns that cost only their stock."""
        return self

    def complexity(self, layout: Layout) -> int:
        """Return how many different pieces a pattern has. Dives fix such patterns sooner."""
        return 0
