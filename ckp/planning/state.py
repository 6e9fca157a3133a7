"""The state that every part of the search shares: the budget, the best plan and the bound."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ckp.base.budget import Budget
from ckp.base.run_options import SECONDS_BETWEEN_REPORTS
from ckp.base.self_checks import checked_bound
from ckp.base.work import charge
from ckp.kernels.support.rounding import rounding_margin
from ckp.planning import effort
from ckp.planning.problem import CuttingProblem, Repeats
from ckp.planning.stock import OutOfBudget
from ckp.planning.tolerances import OPTIMAL_GAP, PROMISED_GAP
from ckp.planning.trim import trimmed


class SearchState:
    """The best plan and the bound. `report` is called at each better plan, and now and then."""

    def __init__(self, problem: CuttingProblem, report: Callable[[], None] | None = None) -> None:
        self.problem = problem
        self.budget = Budget()
        self.best: Repeats | None = None
        self.bound = 0.0  # infinite once no plan is proven to exist
        self.cost = math.inf
        self.is_needless: Callable[[], bool] = lambda: False  # any more work, as others know
        self._report = report
        self._reported = time.monotonic()

    def left(self) -> float:
        """Return about how much more work the budget allows, or raise OutOfBudget if none."""
        self.keep_reporting()
        if (left := self.budget.left) <= 0 or self.is_needless():
            raise OutOfBudget
        return left

    @contextmanager
    def turn(self, name: str) -> Iterator[None]:
        with self.budget.meter.turn(name, lambda: {"cost": self.cost, "bound": self.bound}):
            charge(effort.STEP)
            yield

    def keep_reporting(self) -> None:
        if time.monotonic() - self._reported > SECONDS_BETWEEN_REPORTS:
            self.report()

    def report(self) -> None:
        self._reported = time.monotonic()
        if self._report and math.isfinite(self.proven):
            self._report()

    @property
    def proven(self) -> float:
        """No plan costs less than this."""
        return checked_bound(self.bound, self.cost, PROMISED_GAP)

    @property
    def cutoff(self) -> float:
        """A cost that a plan must stay under to be worth finding."""
        if self.best is None:
            return math.inf
        return self.cost * (1 - OPTIMAL_GAP)

    @property
    def ceiling(self) -> float:
        """The most that such a plan may cost, with a margin for the rounding of sums of costs."""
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
            tied = abs(cost - self.cost) <= rounding_margin(self.problem.height, cost)
            if len(plan) >= len(self.best) if tied else cost > self.cost:
                return False
        if not self.problem.is_met(plan):
            return False
        self.best, self.cost = plan, cost
        self.report()
        return True
