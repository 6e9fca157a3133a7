"""What the planner asks of a geometry. It knows no size itself.

| the geometry supplies | in a subclass of |
| --- | --- |
| its patterns' counts and costs, and its items' shares of the stock | `stock.StockType` |
| patterns and a true bound for given values; optionally rules and a listing | `stock.StockPricer` |
| optionally opening steps, a node bound and moves of its own | `moves.Moves` |
| a job as a problem; optionally reasons, last touches and fewer set-ups | `Geometry` |
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.planning.moves import Moves, MovesFactory
from ckp.planning.problem import Column, CuttingProblem, Repeats


class Neighbourhood(NamedTuple):
    """Some `undone` patterns of a plan, whose `rows` are to be cut anew from these `stock_types`.

    `need`, `room` and `prices` have the least, the most and the dual of each of those rows.
    """

    undone: Repeats
    rows: list[int]
    stock_types: list[int]
    need: Floats
    room: Floats
    prices: Floats


class RecutLimits(NamedTuple):
    """The most that new patterns may cost, and how many they may be, each with its `setup` cost.

    A beam search for them has the `beam_width`.
    """

    cost: float
    patterns: int
    setup: float
    beam_width: int
    budget: Budget


class Geometry(ABC):
    """A job of so many items, with a cost for each distinct pattern."""

    # Whether it can `recut` patterns. If not, a plan has as many as its least cost gives it.
    recuts = True
    # The most rows of a neighbourhood.
    most_rows = 100
    # The most work for `preferred`, which gets up to a twentieth of the budget.
    finishing_work = 0.0

    def __init__(self, items: int, setup_cost: float = 0, moves: MovesFactory = Moves) -> None:
        self.items, self.setup_cost, self.moves = items, setup_cost, moves
        # Kept back from the time limit, to build the plan and check it.
        self.closing_seconds = 2e-4 * items

    @abstractmethod
    def problem(self) -> CuttingProblem:
        """Return the job without its set-ups."""

    def shortage_problem(self) -> CuttingProblem:
        """Return the job with stock and compartments that cost nothing, for a partial plan.

        A last stock type gives any one item, at the cost of leaving it out.
        """
        raise NotImplementedError

    def obstacle(self, problem: CuttingProblem) -> str | None:
        """Return why the job has no plan, if that is seen without a search."""
        return None

    def hidden_obstacle(self, budget: Budget) -> str | None:
        """Return why the job has no plan, if a short search shows it. None has been found yet."""
        return None

    def explain_infeasibility(self, budget: Budget) -> str:
        """Return the message for a job that is proven to have no plan."""
        return "no plan exists: the stock cannot meet the demand"

    def polished(self, problem: CuttingProblem, plan: Repeats) -> Repeats:
        """Return the plan with any savings that need no search."""
        return plan

    def preferred(
        self, problem: CuttingProblem, plan: Repeats, fewest: bool, budget: Budget
    ) -> Repeats:
        """Return a plan that users like better, at no more cost and, if `fewest`, patterns."""
        return plan

    def recut(
        self,
        problem: CuttingProblem,
        neighbourhood: Neighbourhood,
        limits: RecutLimits,
        rng: np.random.Generator,
    ) -> Repeats | None:
        """Return other patterns for the rows of the neighbourhood, if some are found."""
        return None

    def every_pattern(self, problem: CuttingProblem, most: int) -> list[Column] | None:
        """Return all the patterns of the problem, or None if they are more than `most`."""
        return None
