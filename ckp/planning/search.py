"""The search for the least cost: the parts of a problem share the work, and their plans add up."""

import math
from collections import Counter
from collections.abc import Callable, Set
from contextlib import suppress
from functools import partial

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.base.run_options import is_within_gap
from ckp.mip.model import NumericalTrouble
from ckp.planning import effort
from ckp.planning.moves import MovesFactory
from ckp.planning.part_search import PartSearch
from ckp.planning.parts import split
from ckp.planning.primal_search import PrimalSearch
from ckp.planning.problem import CuttingProblem, Repeats
from ckp.planning.runner import share
from ckp.planning.state import SearchState
from ckp.planning.stock import OutOfBudget
from ckp.planning.tolerances import OPTIMAL_GAP

# A search that has no plan after this much work may be looking for one that does not exist.
DOUBT_WORK = 1.0
# Most jobs end within so much work, and no thread is started for them.
WORK_ALONE = 0.1

Search = PartSearch | PrimalSearch


class PlanSearch:
    """Looks for the cheapest plan. `run` may be called again, and leaves the result in `state`.

    `report` is called now and then with the cost, infinite while there is no plan, and the bound.
    The search ends once the cost is within the share `gap` of the bound.

    Up to `workers` threads take a part each, and spare ones look for plans beside a part's own
    search. Their pace decides who finds what, so under a work limit one thread is alone.
    """

    def __init__(
        self,
        problem: CuttingProblem,
        moves: MovesFactory,
        seed: int = 0,
        report: Callable[[float, float], None] | None = None,
        *,
        gap: float = 0.0,
        workers: int = 1,
    ) -> None:
        self.problem, self._seed, self._gap, self._workers = problem, seed, gap, workers
        self.state = SearchState(problem)
        self._moves, self._report = moves, report
        self._parts = split(problem)
        self._searches = [
            PartSearch(moves(SearchState(part.problem, self.report), seed)) for part in self._parts
        ]
        self._work: dict[Search, float] = dict.fromkeys(self._searches, 0.0)
        self._followers: dict[PartSearch, list[PrimalSearch]] = {s: [] for s in self._searches}
        self._busy: Set[Search] = set()
        self._ended_by = ""  # the last move of any thread that finished a part
        for search in self._searches:
            search.state.is_needless = partial(self._is_needless, search)
        self._gathered: list[Repeats | None] | None = None
        if (problem.unserved & (problem.ranges.low[: problem.size] > 0)).any():
            self.state.raise_bound(math.inf)
        self._gather()

    @property
    def best(self) -> Repeats | None:
        return self.state.best

    @property
    def cost(self) -> float:
        """The best plan's cost, which is infinite while there is none."""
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
    def within_gap(self) -> bool:
        if not self._gap:
            return False
        cost = sum(min(search.state.cost, search.received_cost) for search in self._searches)
        bound = sum(search.state.bound for search in self._searches)
        return is_within_gap(self._gap, cost, bound)

    @property
    def is_open(self) -> bool:
        """Whether more work could gain anything."""
        return bool(self._open(any_plan=False))

    @property
    def duals(self) -> Floats:
        """A guide to what each demand and each limited stock is worth. It proves nothing."""
        duals = np.zeros(self.problem.height)
        for part, search in zip(self._parts, self._searches, strict=True):
            for row, members in enumerate(part.members):
                duals[members] = search.duals[row]
            own = search.duals[part.problem.size : part.problem.total_row]
            duals[self.problem.size + np.array(part.places)] = own
        return duals

    def settle_duals(self, budget: Budget) -> None:
        """Make the `duals` those of each part's root LP, as far as the budget allows."""
        for search in self._searches:
            search.state.budget, search.state.is_needless = budget, lambda: False
            with suppress(NumericalTrouble, OutOfBudget):
                search.settle_duals()
            search.state.is_needless = partial(self._is_needless, search)

    def pricing_calls(self) -> Counter[str]:
        """Return how many pricing calls each search has ended."""
        return sum((search.moves.pricer.endings() for search in self._work), Counter())

    def find_any_plan(self, budget: Budget, on_doubt: Callable[[], None] = lambda: None) -> None:
        """Search until there is a plan. If none comes soon, call `on_doubt`, which may raise."""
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
        alone = self._workers == 1 or any_plan or budget.work < math.inf
        end = budget.meter.done + (math.inf if alone else WORK_ALONE)
        while budget.meter.done < end and not budget.over and (parts := self._open(any_plan)):
            self.step(min(parts, key=self._work_an_item), budget)
        if not alone and self.is_open and not budget.over:
            for search in self._searches:
                search.is_shared = True
            share(self, budget, self._workers)
            budget.meter.last = self._ended_by or budget.meter.last
        for search in self._searches:
            search.take_received()
        self._gather()

    def choose(self, busy: Set[Search]) -> Search | None:
        """Return the idle part with the least work or, if all are busy, a search beside one."""
        parts, self._busy = self._open(any_plan=False), busy
        if idle := [part for part in parts if part not in busy]:
            return min(idle, key=self._work_an_item)
        if not (ready := [part for part in parts if part.snapshot]):
            return None
        leader = min(ready, key=lambda part: sum(map(self._work_an_item, self._followers[part])))
        if spare := [other for other in self._followers[leader] if other not in busy]:
            return spare[0]
        follower = PrimalSearch(leader, self._moves, self._seed + len(self._work), self.report)
        self._work[follower] = 0.0
        self._followers[leader].append(follower)
        return follower

    def step(self, search: Search, budget: Budget) -> bool:
        """Take one step of a search. False if it had nothing of use to do."""
        search.state.budget, start = budget, budget.meter.done
        try:
            if isinstance(search, PrimalSearch):
                return search.step()
            search.take_received()
            search.step(any(other in self._busy for other in self._followers[search]))
        except (NumericalTrouble, OutOfBudget):
            pass
        finally:
            self._work[search] += budget.meter.done - start
            if search.state.finished and budget.meter.done > start + effort.STEP:
                self._ended_by = budget.meter.last
        return True

    def report(self) -> None:
        if self._report:
            cost = math.fsum(search.state.cost for search in self._searches)
            if (bound := math.fsum(search.state.proven for search in self._searches)) < math.inf:
                self._report(cost, bound)

    def _work_an_item(self, search: Search) -> float:
        return self._work[search] / search.problem.size

    def _open(self, any_plan: bool) -> list[PartSearch]:
        """Return the parts with no plan, or else all that can gain."""
        if self.finished or any(search.state.bound == math.inf for search in self._searches):
            return []
        waiting = [search for search in self._searches if search.state.best is None]
        if waiting or any_plan or self.within_gap:
            return waiting
        return [search for search in self._searches if not search.done]

    def _is_needless(self, search: PartSearch) -> bool:
        """Return whether a step of this part, or of a search beside it, may as well be given up."""
        cost = min(search.state.cost, search.received_cost)
        proven = search.is_shared and search.state.bound >= cost * (1 - OPTIMAL_GAP)
        return proven or self.within_gap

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
