"""Pattern reduction: a large neighbourhood search for few set-ups, and what can be proven of it."""

import contextlib
import math
import threading
from collections.abc import Callable, Set
from functools import cached_property

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.base.run_options import is_within_gap
from ckp.base.self_checks import checked_bound
from ckp.base.work import charge
from ckp.mip.model import NumericalTrouble
from ckp.planning import effort
from ckp.planning.geometry import Geometry, RecutLimits
from ckp.planning.pattern_reduction.neighbourhood import neighbourhood, related
from ckp.planning.pattern_reduction.proof import WholeModel, least_patterns
from ckp.planning.problem import CuttingProblem, Repeats, joined, whole_above
from ckp.planning.runner import share
from ckp.planning.tolerances import PROMISED_GAP, REPORTED_GAP

# No turn takes more work than this. A further thread's are brief, to start from a recent plan.
LONGEST_TURN, BRIEF_TURN = 4.0, 0.5
BOUND_WORK = 0.5
MOST_UNDONE = 80
WIDENING = 0.3
WIDEST_BEAM = 400
TURNS_BEFORE_PROOF = 10
PROOF_SHARE = 0.3
LATEST_WEIGHT = 0.1


class SetupSearch:
    """Improves `start`, a valid plan with whole repeats. The result is in `best`.

    With a set-up cost it seeks the least total. With none it seeks the fewest patterns that cost
    no more. `least_cost` is a proven bound on the cost without set-ups, and `prices` are the
    LP's duals, or a guess at them. `report` is called after each turn.
    """

    def __init__(
        self,
        geometry: Geometry,
        problem: CuttingProblem,
        start: Repeats,
        prices: Floats,
        *,
        least_cost: float = 0.0,
        seed: int = 0,
        gap: float = 0.0,
        report: Callable[[], None] = lambda: None,
    ) -> None:
        self.problem, self.best, self.prices = problem, start, prices
        self.setup, self.least_cost, self.report = geometry.setup_cost, least_cost, report
        self._geometry, self._seed, self._gap = geometry, seed, gap
        self.least_patterns = min(len(start), 1)
        self._least_total = 0.0
        self._rng = np.random.default_rng(seed)
        self._turns = self._improved = 0
        self._success_rates = {-1: 0.0, 0: 0.2, 1: 0.5}  # a running share of the turns that gained
        self._proof_work, self._lock = 0.0, threading.Lock()
        self._work = 0.0  # since the start of `run`
        self._followers: list[SetupSearch] = []

    @property
    def cost(self) -> float:
        """The best plan's cost, with its set-ups."""
        return self._rank(self.best)[0]

    @property
    def bound(self) -> float:
        """No plan costs less than this, with its set-ups."""
        apart = self.least_cost + self.setup * self.least_patterns
        bound = checked_bound(max(apart, self._least_total), cost := self.cost, PROMISED_GAP)
        return cost if bound >= cost * (1 - REPORTED_GAP) else bound

    @property
    def finished(self) -> bool:
        if self.setup:
            return self.bound == self.cost
        return len(self.best) <= self.least_patterns

    @property
    def within_gap(self) -> bool:
        return bool(self.setup) and is_within_gap(self._gap, self.cost, self.bound)

    def tidy(self, budget: Budget, stall_limit: int) -> None:
        """Search until `stall_limit` turns in a row gain nothing. Nothing is proven."""
        while self._busy(budget) and self._turns - self._improved < stall_limit:
            self._take_turn("fewer patterns", self._search_neighbourhood, budget)

    def run(self, budget: Budget, workers: int = 1) -> None:
        """Search until the best plan is proven, or the budget is spent.

        Further threads search neighbourhoods too, unless a work limit asks for a repeatable run.
        """
        if self._busy(budget):
            self._take_turn("pattern bound", self._count_patterns, budget)
        if self._busy(budget):
            share(self, budget, workers if budget.work == math.inf else 1)

    @property
    def is_open(self) -> bool:
        return not (self.finished or self.within_gap)

    def choose(self, busy: Set["SetupSearch"]) -> "SetupSearch":
        """Return this search or, if it is busy, one with other random choices."""
        if idle := [search for search in (self, *self._followers) if search not in busy]:
            return idle[0]
        other = SetupSearch(
            self._geometry, self.problem, self.best, self.prices, least_cost=self.least_cost
        )
        other._rng = np.random.default_rng([self._seed, len(self._followers) + 1])
        self._followers.append(other)
        return other

    def step(self, search: "SetupSearch", budget: Budget) -> bool:
        """Take one turn. A further search starts from this one's plan, and offers its result."""
        if search is not self:
            search.best = start = self.best
            brief = budget.part(work=BRIEF_TURN)
            search._take_turn("fewer patterns", search._search_neighbourhood, brief)
            self.offer(None if search.best is start else search.best)
            return True
        done, due = budget.meter.done, self._proof_work <= PROOF_SHARE * self._work
        if due and self._turns >= TURNS_BEFORE_PROOF and self._whole:
            self._take_turn("set-up model", self._prove, budget)
        else:
            self._take_turn("fewer patterns", self._search_neighbourhood, budget)
        self._work += budget.meter.done - done
        return True

    def _busy(self, budget: Budget) -> bool:
        self.report()
        return self.is_open and not budget.over

    def _take_turn(self, name: str, move: Callable[[Budget], None], budget: Budget) -> None:
        def summary() -> dict[str, float]:
            patterns = {"patterns": len(self.best), "least patterns": self.least_patterns}
            return {"cost": round(self.cost, 9), "bound": round(self.bound, 9), **patterns}

        with budget.meter.turn(name, summary), contextlib.suppress(NumericalTrouble):
            charge(effort.STEP)
            move(budget)

    def _count_patterns(self, budget: Budget) -> None:
        self.least_patterns = least_patterns(
            self.problem, self._geometry.moves, budget.part(1 / 10, BOUND_WORK)
        )

    def _rank(self, plan: Repeats) -> tuple[float, int]:
        return self.problem.cost(plan) + self.setup * len(plan), len(plan)

    def offer(self, plan: Repeats | None) -> None:
        """Keep a plan that is better, or as good, which moves the search along."""
        if plan is None:
            return
        with self._lock:
            (cost, count), (best, fewest) = self._rank(plan), self._rank(self.best)
            tied = abs(cost - best) <= self.problem.cost_margin(best)
            if count <= fewest if tied else cost < best:
                self.best = plan
                if count < fewest or not tied:
                    self._improved = self._turns

    def _search_neighbourhood(self, budget: Budget) -> None:
        """Undo some patterns, and cut their rows anew. The beam widens from turn to turn."""
        self._turns += 1
        rng, plan = self._rng, self.best  # which another thread may replace
        most = min(len(plan), MOST_UNDONE, 4 + 2 * self._turns)
        count = 2 + int(1.2 * most * rng.random())  # so that `most` itself is often drawn
        undone = related(self.problem, plan, min(count, most), self._geometry.most_rows, rng)
        if not undone:
            return
        direction = self._direction()
        extra = self._extra(undone, direction)
        patterns = len(undone) - (math.ceil(extra / self.setup) if extra else 0)
        limits = RecutLimits(
            cost=self.problem.cost(undone) + extra,
            patterns=max(1, min(patterns, 2 * len(undone))),
            setup=self.setup,
            beam_width=min(3 + int(WIDENING * self._turns * rng.random()), WIDEST_BEAM),
            budget=budget.part(work=LONGEST_TURN),
        )
        around = neighbourhood(self.problem, plan, undone, self.prices, rng)
        if found := self._geometry.recut(self.problem, around, limits, rng):
            other = joined({c: times for c, times in plan.items() if c not in undone}, found)
            self.offer(other if self.problem.is_met(other) else None)
        gained = self._improved == self._turns
        self._success_rates[direction] += LATEST_WEIGHT * (gained - self._success_rates[direction])

    def _direction(self) -> int:
        """Return whether to spend more on stock (1), as much (0) or less (-1), by recent gains."""
        if not self.setup:
            return 0
        directions = (-1, 0, 1) if self.problem.cost(self.best) > self.least_cost else (0, 1)
        rates = self._success_rates
        return max(directions, key=lambda d: (rates[d] + LATEST_WEIGHT) * self._rng.random())

    def _extra(self, undone: Repeats, direction: int) -> float:
        """Return what a turn may spend to save set-ups or, if negative, must save in stock."""
        step, size = self.problem.step, direction * self._rng.random() ** 2
        if direction >= 0:
            extra = size * self.setup * len(undone) / 2
        else:
            gap = self.problem.cost(self.best) - self.least_cost
            extra = size * min(gap * len(undone) / len(self.best), self.problem.cost(undone) / 2)
        return step * math.floor(extra / step) if step else extra

    @cached_property
    def _whole(self) -> WholeModel | None:
        return WholeModel.of(self.problem, self._geometry)

    def _prove(self, budget: Budget) -> None:
        model, self._whole, start = self._whole, None, budget.meter.done
        assert model is not None
        # HiGHS starts anew each time, so each run is as long as all before it.
        plan, bound, final = model.solve(
            self.setup,
            self.cost + self.problem.cost_margin(self.cost),
            budget.part(work=self._proof_work + 0.5),
            self.report,
        )
        self._proof_work += budget.meter.done - start
        self._whole = None if final else model
        if self.problem.is_met(plan):
            self.offer(plan)
        if self.setup:
            self._least_total = max(self._least_total, bound)
        else:
            self.least_patterns = max(self.least_patterns, whole_above(bound))
