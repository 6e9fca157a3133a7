"""The search for the least cost: the parts of a problem share the work, and their plans add up."""

import contextlib
import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.mip.model import NumericalTrouble
from ckp.planning.part_search import PartSearch
from ckp.planning.parts import split
from ckp.planning.problem import CuttingProblem, Repeats
from ckp.planning.state import OutOfBudget, SearchState

# A search that has no plan after this much work may be looking for one that does not exist.
DOUBT_WORK = 1.0


class PlanSearch:
    """`run` may be called again to go on. `state` holds the result whenever it has returned.

    `report` is called now and then with the cost, infinite while there is no plan, and the bound.
    """

    def __init__(
        self,
        problem: CuttingProblem,
        seed: int = 0,
        report: Callable[[float, float], None] | None = None,
    ) -> None:
        self.problem = problem
        self.state = SearchState(problem)
        self._report = report
        self._parts = split(problem)
        self._searches = [
            PartSearch(SearchState(part.problem, self._tell), seed) for part in self._parts
        ]
        self._work = dict.fromkeys(self._searches, 0.0)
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
    def is_open(self) -> bool:
        """Whether more work could gain anything."""
        return self._next(any_plan=False) is not None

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

    def pricing_calls(self) -> Counter[str]:
        """What ended each call of the exact method."""
        calls: Counter[str] = Counter()
        for search in self._searches:
            for engine in search.pricer.engines:
                calls.update(engine.problem.totals.of_all_calls()["ended_by"])
        return calls

    def find_any_plan(self, budget: Budget, on_doubt: Callable[[], None] = lambda: None) -> None:
        """`on_doubt` is called if no plan is found at once, and may raise to end the search."""
        self.run(budget.part(work=DOUBT_WORK), any_plan=True)
        if self.best is None:
            on_doubt()
            self.run(budget, any_plan=True)

    def offer(self, plan: Repeats) -> None:
        """Learn these patterns, and take them as the plan if they make a better one."""
        self.state.offer(plan)
        for part, search in zip(self._parts, self._searches, strict=True):
            search.offer(part.inward(plan))
        self._gather()

    def run(self, budget: Budget, *, any_plan: bool = False) -> None:
        """Search until it is `finished`, or with `any_plan` until there is a plan."""
        try:
            while (search := self._next(any_plan)) and not budget.over:
                search.state.budget, start = budget, budget.meter.done
                with contextlib.suppress(NumericalTrouble, OutOfBudget):
                    search.step()
                self._work[search] += budget.meter.done - start
        finally:
            self._gather()

    def _next(self, any_plan: bool) -> PartSearch | None:
        """Of the parts with no plan, or else of all that are open, the one with the least work."""
        if self.finished or any(search.state.bound == math.inf for search in self._searches):
            return None
        waiting = [search for search in self._searches if search.state.best is None]
        if not waiting and not any_plan:
            waiting = [search for search in self._searches if not search.done]
        return min(waiting, key=lambda s: self._work[s] / s.problem.size, default=None)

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

    def _tell(self) -> None:
        if self._report:
            cost = math.fsum(search.state.cost for search in self._searches)
            self._report(cost, math.fsum(search.state.proven for search in self._searches))
