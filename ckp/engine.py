"""The compiled solvers of one instance, and the choice between them."""

import math
from functools import cached_property

from ckp.base.grid import Grid
from ckp.heuristics.best_compartment import best_compartment
from ckp.heuristics.decomposition import decomposition
from ckp.heuristics.superitems import Knapsack
from ckp.heuristics.w_capacities import w_capacities
from ckp.heuristics.z_best import z_best
from ckp.kernels.exact.driver import Exact
from ckp.kernels.exact.envelope import Envelope
from ckp.kernels.problem import Problem
from ckp.solution import Answer

METHODS = ("exact", "decomposition", "best-compartment", "z-best", "w-capacities")


class Engine:
    """Buffers for any number of calls, by one thread at a time. Nothing here is validated."""

    def __init__(self, grid: Grid, *, vector: bool = True, only: str | None = None) -> None:
        self.problem = Problem(grid)
        self.envelope = Envelope(self.problem)
        self.exact = Exact(self.problem, self.envelope, vector, only)

    @cached_property
    def knapsack(self) -> Knapsack:
        return Knapsack(self.problem)

    def search(self, method: str, z: int = 2, w: int = 5, threshold: float = 0.0) -> Answer:
        """Solve the problem as it was last loaded."""
        if method == "exact":
            self.exact.solve(threshold)
            return self.problem.answer()
        knapsack = self.knapsack
        knapsack.empty()
        if method == "z-best":
            z_best(knapsack, z)
        elif method == "w-capacities":
            w_capacities(knapsack, w)
        elif method == "decomposition":
            decomposition(knapsack)
        else:
            best_compartment(knapsack)
        self.envelope.bound()
        return self.problem.answer()

    def run(self, method: str, z: int = 2, w: int = 5) -> Answer:
        """Solve the instance with its own values, and no time limit."""
        self.problem.load(None, None, None, math.inf)
        answer = self.search(method, z, w)
        self.raise_signal()
        return answer

    def raise_signal(self) -> None:
        """Raise what a signal handler raised during the search, as Ctrl-C's does."""
        if self.problem.clock.error:
            raise self.problem.clock.error
