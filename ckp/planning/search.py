"""The search for the least cost: the parts of a problem share the time, and their plans add up."""

import contextlib
import math
import time
from collections.abc import Callable

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.lp.groupwise import width_duals
from ckp.planning.lp.highs import NumericalTrouble, release_scheduler
from ckp.planning.part_search import PartSearch
from ckp.planning.parts import split
from ckp.planning.problem import CuttingProblem, Repeats
from ckp.planning.result import Progress
from ckp.planning.state import OutOfTime, SearchState

# A search that has no plan after this long may be looking for one that does not exist.
DOUBT_SECONDS = 1.0


class PlanSearch:
    """`run` may be called again to go on. `state` holds the result whenever it has returned."""

    def __init__(
        self, problem: CuttingProblem, report: Callable[[Progress], None] | None = None
    ) -> None:
        self.problem = problem
        self.state = SearchState(problem)
        self._report, self._start = report, time.monotonic()
        self._parts = split(problem)
        self._searches = [PartSearch(SearchState(part.problem, self._tell)) for part in self._parts]
        self._seconds = dict.fromkeys(self._searches, 0.0)
        self._gathered: list[Repeats | None] | None = None
        if (problem.unserved & (problem.ranges.low[: problem.size] > 0)).any():
            self.state.raise_bound(math.inf)
        self._gather()

    @property
    def best(self) -> Repeats | None:
        return self.state.best

    @property
    def cost(self) -> float:
        """Of the best plan; infinite while there is none."""
        return self.state.cost

    @property
    def bound(self) -> float:
        """No plan costs less than this."""
        return self.state.proven

    @property
    def finished(self) -> bool:
        """Whether the best plan is optimal or, if there is none, whether none exists."""
        return self.state.finished

    @property
    def estimate(self) -> Floats:
        """Duals by width alone."""
        return width_duals(self.problem)

    @property
    def duals(self) -> Floats:
        """A guide to what each demand and each limited stock is worth. It proves nothing."""
        duals = np.zeros(self.problem.height)
        for part, search in zip(self._parts, self._searches, strict=True):
            for row, members in enumerate(part.members):
                duals[members] = search.duals[row]
            stock = search.duals[part.problem.size : part.problem.total_row]
            duals[self.problem.size + np.array(part.sources)] = stock
        return duals

    def minimise(
        self, deadline: float, *, reserve: float = 0.0, on_doubt: Callable[[], None] | None = None
    ) -> None:
        """The whole search. Once it has a plan, it ends `reserve` seconds before the deadline.

        `on_doubt` is called if no plan is found at once, and may raise to end the search.
        """
        self.run(min(deadline, time.monotonic() + DOUBT_SECONDS), any_plan=True)
        if self.best is None and on_doubt:
            on_doubt()
        self.run(deadline, any_plan=True)
        self.run(deadline - reserve)

    def offer(self, plan: Repeats) -> None:
        """Learn these patterns, and take them as the plan if they make a better one."""
        self.state.offer(plan)
        for part, search in zip(self._parts, self._searches, strict=True):
            search.offer(part.inward(plan))
        self._gather()

    def run(self, deadline: float, *, any_plan: bool = False) -> None:
        """Search until it is `finished`, or with `any_plan` until there is a plan."""
        release_scheduler()
        try:
            while (search := self._next(any_plan)) and (start := time.monotonic()) < deadline:
                search.state.deadline = deadline
                with contextlib.suppress(NumericalTrouble, OutOfTime):
                    search.step()
                self._seconds[search] += time.monotonic() - start
        finally:
            release_scheduler()
            self._gather()

    def _next(self, any_plan: bool) -> PartSearch | None:
        """Of the parts with no plan, or else of all that are open, the one with the least time."""
        if self.finished or any(search.state.bound == math.inf for search in self._searches):
            return None
        waiting = [search for search in self._searches if search.state.best is None]
        if not waiting and not any_plan:
            waiting = [search for search in self._searches if not search.done]
        return min(waiting, key=lambda s: self._seconds[s] / s.problem.size, default=None)

    def _gather(self) -> None:
        states = [search.state for search in self._searches]
        plans = [state.best for state in states]
        if None not in plans and plans != self._gathered:
            shares = [part.outward(p or {}) for part, p in zip(self._parts, plans, strict=True)]
            self.state.offer({column: n for share in shares for column, n in share.items()})
            self._gathered = plans
        self.state.raise_bound(math.fsum(state.proven for state in states))
        if self.best is not None and all(state.finished for state in states):
            self.state.bound = max(self.state.bound, self.state.cutoff)

    def _tell(self, _: Progress) -> None:
        if self._report:
            cost = math.fsum(search.state.cost for search in self._searches)
            bound = math.fsum(search.state.proven for search in self._searches)
            seconds = time.monotonic() - self._start
            self._report(Progress(seconds, None if cost == math.inf else cost, bound))
