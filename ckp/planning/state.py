"""The state that every part of the search shares: the clock, the best plan and the bound."""

import math
import time
from collections.abc import Callable

from ckp.planning.problem import CuttingProblem, Repeats
from ckp.planning.result import Progress
from ckp.planning.tolerances import OPTIMAL_GAP, TERM_ROUNDING
from ckp.planning.trim import trimmed

SECONDS_BETWEEN_REPORTS = 0.25


class OutOfTime(Exception):
    """Unwinds the search to whoever set the deadline."""


class SearchState:
    def __init__(
        self, problem: CuttingProblem, report: Callable[[Progress], None] | None = None
    ) -> None:
        self.problem = problem
        self.deadline = math.inf
        self.best: Repeats | None = None
        self.bound = 0.0  # infinite once no plan is proven to exist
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
        return min(self.bound, self.cost)

    @property
    def cutoff(self) -> float:
        """A cost that a plan must stay under to be worth finding."""
        if self.best is None:
            return math.inf
        return self.cost * (1 - OPTIMAL_GAP)

    @property
    def ceiling(self) -> float:
        """The same as a limit that a plan may reach, clear of the rounding of sums of costs."""
        return self.problem.round_up(self.cutoff) - self.problem.step / 2

    @property
    def finished(self) -> bool:
        """Whether the best plan is optimal or, if there is none, whether none exists."""
        return self.bound >= self.cutoff

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, self.problem.round_up(bound))

    def offer(self, plan: Repeats) -> bool:
        """Keep a plan if it is valid, and cheaper or as cheap with fewer patterns."""
        plan = trimmed(self.problem, plan, self.problem.ranges.high)
        cost = self.problem.cost(plan)
        if self.best is not None:
            tied = abs(cost - self.cost) <= TERM_ROUNDING * cost
            if len(plan) >= len(self.best) if tied else cost > self.cost:
                return False
        if not self.problem.is_met(plan):
            return False
        self.best, self.cost = plan, cost
        self.report()
        return True
