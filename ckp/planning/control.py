"""The state that every part of the search shares: the clock, the best plan and the bound."""

import math
import time
from collections.abc import Callable

from ckp.planning.problem import Cuts, CuttingProblem
from ckp.planning.result import Progress
from ckp.planning.trim import trimmed

SECONDS_BETWEEN_REPORTS = 0.25


class OutOfTime(Exception):
    """Unwinds the search to whoever set the deadline."""


class Control:
    def __init__(
        self, problem: CuttingProblem, report: Callable[[Progress], None] | None = None
    ) -> None:
        self.problem = problem
        self.deadline = math.inf
        self.best: Cuts | None = None
        self.bound = 0.0  # on the cost without set-ups; infinite once no plan is proven to exist
        self.cost = math.inf
        self._report = report
        self._start = self._reported = time.monotonic()

    def left(self) -> float:
        """The seconds to the deadline. Raises OutOfTime if there are none."""
        now = time.monotonic()
        if now - self._reported > SECONDS_BETWEEN_REPORTS:
            self.report()
        if now >= self.deadline:
            raise OutOfTime
        return self.deadline - now

    def report(self) -> None:
        self._reported = time.monotonic()
        if self._report and math.isfinite(self.proven):
            cost = None if self.best is None else self.cost
            self._report(Progress(self._reported - self._start, cost, self.proven))

    @property
    def proven(self) -> float:
        """No plan costs less than this."""
        return min(self.bound + self.problem.least_setup, self.cost)

    @property
    def cutoff(self) -> float:
        """A cost, set-ups aside, that a plan must stay under to be worth finding."""
        if self.best is None:
            return math.inf
        return self.cost - self.problem.least_setup - 9e-10 * self.cost

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, self.problem.round_up(bound))

    def offer(self, cuts: Cuts) -> bool:
        """Keep a plan if it is valid, and cheaper or as cheap with fewer patterns."""
        cuts = trimmed(self.problem, cuts)
        cost = self.problem.cost(cuts)
        if self.best is not None:
            tied = abs(cost - self.cost) <= 1e-14 * cost
            if len(cuts) >= len(self.best) if tied else cost > self.cost:
                return False
        if not self.problem.is_met(cuts):
            return False
        self.best, self.cost = cuts, cost
        self.report()
        return True
