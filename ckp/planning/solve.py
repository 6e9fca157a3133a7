"""The steps from a job to its plan."""

import math
from typing import Any, NamedTuple

from ckp.base.budget import Budget
from ckp.base.errors import InfeasibleError, TimeLimitError
from ckp.base.log import LOG
from ckp.base.run_options import RunOptions
from ckp.planning.deadline import OutOfTime, building
from ckp.planning.geometry import Geometry
from ckp.planning.pattern_reduction.search import SetupSearch
from ckp.planning.problem import CuttingProblem, Repeats
from ckp.planning.runner import Runner
from ckp.planning.search import PlanSearch
from ckp.planning.shortfall import least_shortfall

# The shares of the budget that the least cost leaves to set-ups, unless it is proven sooner.
SETUP_COST_SHARE = 0.7
FEWEST_PATTERNS_SHARE = 0.4
# Of what is then left, for the duals that guide the search for fewer patterns.
DUALS_SHARE = 0.1
# A plan that asks for neither still gets a short look for fewer patterns at the same cost.
TIDY_SHARE = 0.05
TIDY_WORK = 1.0
TIDY_STALL_LIMIT = 15


class Result(NamedTuple):
    """A `plan` of the `problem`, and its cost with set-ups. One that is `partial` lacks items."""

    problem: CuttingProblem
    plan: Repeats
    cost: float
    bound: float
    optimal: bool
    partial: bool
    stats: dict[str, Any]


def solve(
    geometry: Geometry,
    options: RunOptions,
    runner: Runner[Any],
    *,
    fewest_patterns: bool = False,
    partial: bool = False,
) -> Result:
    """Return the cheapest plan that is found within the limits. Call it within `runner.run`."""
    reserve = min(geometry.closing_seconds, options.seconds / 3)
    budget = runner.budget.apart(options.seconds - reserve, options.work)
    with budget.in_force():
        finishing = min(TIDY_SHARE * budget.left, geometry.finishing_work)
        run = _PlanRun(geometry, options, runner, budget.less(finishing), fewest_patterns)
        try:
            if partial and geometry.items:
                run.lower_demands()
            else:
                run.build_search()
            run.minimise_cost()
        except OutOfTime:
            raise run.too_late() from None
        run.reduce_setups()
        return run.result(budget.part(work=finishing))


class _PlanRun:
    """The steps of a plan, and the budget and the searches that they share."""

    def __init__(
        self,
        geometry: Geometry,
        options: RunOptions,
        runner: Runner[Any],
        budget: Budget,
        fewest: bool,
    ) -> None:
        self.options, self.runner, self.budget = options, runner, budget
        self.geometry, self.setup_cost = geometry, geometry.setup_cost
        self.fewest, self.thorough = fewest, fewest or geometry.setup_cost > 0
        self.least_cost: PlanSearch  # of `build_search` or `lower_demands`
        self.setups: SetupSearch | None = None
        self.is_partial, self.makes_most = False, True
        self.ended_by = ""
        # The least-cost search ignores set-ups, so its last plan may not be its best with them.
        self.cheapest: tuple[float, Repeats] | None = None

    def build_search(self) -> None:
        with building(self.budget):
            self.least_cost = self._cost_search(self.geometry.problem())
        _refuse(self.geometry.obstacle(self.least_cost.problem))

    def lower_demands(self) -> None:
        LOG.info("looking for the most that the stock can make")
        if (short := least_shortfall(self.geometry, self.budget, self.options.seed)) is None:
            raise self.too_late()
        self.is_partial, self.makes_most = bool(short.missing.any()), short.proven
        problem = self.geometry.problem()  # however late it is, since a plan has been found
        problem.lower_demands(short.missing)
        self.least_cost = self._cost_search(problem)
        self.least_cost.offer({problem.column(c.stock, c.layout): n for c, n in short.plan.items()})

    def minimise_cost(self) -> None:
        LOG.info("looking for the least cost")
        search, budget = self.least_cost, self.budget
        share = SETUP_COST_SHARE if self.setup_cost else FEWEST_PATTERNS_SHARE
        reserve = min(TIDY_SHARE * min(self.options.seconds, self.options.work), TIDY_WORK)
        reserve *= self.geometry.recuts
        own = budget.part(1 - share) if self.thorough else budget.less(reserve)
        search.find_any_plan(budget, lambda: _refuse(self.geometry.hidden_obstacle(budget)))
        if search.best is None:
            _refuse(self.geometry.explain_infeasibility(budget) if search.finished else None)
            raise self.too_late()
        self._note_cheapest()
        search.run(own)
        self._note_cheapest()
        if 0 < self.setup_cost * len(search.best) < search.cost - search.bound:
            search.run(own := budget.part(1 - share / 3))  # there is more to gain in stock
            self._note_cheapest()
        self._note_ending(own, not search.is_open)
        if search.within_gap and not search.finished:
            self.ended_by = "gap"

    def reduce_setups(self) -> None:
        if not self.geometry.recuts:
            self.setups = self._setup_search()
            return
        LOG.info("looking for fewer patterns")
        work = math.inf if self.thorough else 0.02 + self.budget.meter.done / 2
        self.least_cost.settle_duals(self.budget.part(DUALS_SHARE, work))
        self.setups, budget = self._setup_search(), self.budget
        if self.thorough:
            self.setups.run(budget, self.options.workers)
            if self.setups.within_gap and not self.setups.finished:
                self.ended_by = "gap"
            elif not self.setups.finished or not self.least_cost.is_open:
                self._note_ending(budget, self.setups.finished)
        else:
            work = min(TIDY_WORK, 0.2 + budget.meter.done / 4)
            self.setups.tidy(budget.part(work=work), TIDY_STALL_LIMIT)
        self._report_setups()

    def result(self, finishing: Budget) -> Result:
        search, problem = self.setups, self.least_cost.problem
        assert search is not None
        search.offer(self.geometry.polished(problem, search.best))
        search.best = self.geometry.preferred(problem, search.best, self.fewest, finishing)
        stats = self.budget.meter.stats("interrupt" if self.runner.interrupted else self.ended_by)
        stats["pricing_calls"] = dict(self.least_cost.pricing_calls())
        optimal = search.bound == search.cost and self.makes_most
        return Result(
            problem, search.best, search.cost, search.bound, optimal, self.is_partial, stats
        )

    def _note_ending(self, budget: Budget, finished: bool) -> None:
        """Note what ended the search. With no turn at all, that is the bound from the sizes."""
        self.ended_by = (budget.meter.last or "size bound") if finished else budget.limit_reached

    def too_late(self) -> TimeLimitError:
        options = self.options
        spent = (
            f"{options.work:g} units of work" if self.budget.work <= 0 else f"{options.seconds:g} s"
        )
        return TimeLimitError(
            f"no plan was found in {spent}, and it is not proven that none exists. "
            f"A longer {self.budget.limit_reached} may find one"
        )

    def _cost_search(self, problem: CuttingProblem) -> PlanSearch:
        """Return the search for the least cost. It leaves half of the gap to any set-up cost."""
        seed, gap = self.options.seed, self.options.gap / (2 if self.setup_cost else 1)
        return PlanSearch(
            problem,
            self.geometry.moves,
            seed,
            self._report_least_cost,
            gap=gap,
            workers=self.options.workers,
        )

    def _setup_search(self) -> SetupSearch:
        search = self.least_cost
        setups = SetupSearch(
            self.geometry,
            search.problem,
            self.geometry.polished(search.problem, search.best or {}),
            search.duals,
            least_cost=search.bound,
            seed=self.options.seed,
            gap=self.options.gap,
            report=self._report_setups,
        )
        if self.cheapest and self.setup_cost:
            setups.offer(self.cheapest[1])
        return setups

    def _note_cheapest(self) -> None:
        if (plan := self.least_cost.best) is not None:
            total = self.least_cost.cost + self.setup_cost * len(plan)
            if self.cheapest is None or total <= self.cheapest[0]:
                self.cheapest = total, plan

    def _report_least_cost(self, cost: float, bound: float) -> None:
        """Report progress. The cost with set-ups is known only between two runs of the search."""
        if self.setup_cost:
            cost = self.cheapest[0] if self.cheapest else math.inf
        self._report(cost, bound)

    def _report_setups(self) -> None:
        if self.setups:
            self._report(self.setups.cost, self.setups.bound)

    def _report(self, cost: float, bound: float) -> None:
        self.runner.report(None if cost == math.inf else cost, bound)


def _refuse(reason: str | None) -> None:
    if reason:
        raise InfeasibleError(reason)
