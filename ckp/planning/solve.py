"""The steps from a job to its plan."""

import math

from ckp.base.budget import Budget
from ckp.base.errors import InfeasibleError, TimeLimitError
from ckp.base.log import LOG
from ckp.base.run_options import RunOptions
from ckp.planning.deadline import OutOfTime, building
from ckp.planning.diagnose import impossible_group, short_stock, unplaceable
from ckp.planning.offcuts import with_offcuts_first
from ckp.planning.pattern_reduction.search import SetupSearch
from ckp.planning.problem import CuttingProblem, Repeats
from ckp.planning.runner import Runner
from ckp.planning.search import PlanSearch
from ckp.planning.shortfall import reachable
from ckp.planning.translate import job_patterns, job_problem, polished
from ckp.widths.job import Job
from ckp.widths.plan import Plan, tidy_cost

# The shares of the budget that the least cost leaves to set-ups, unless it is proven sooner.
SETUP_COST_SHARE = 0.7
FEWEST_PATTERNS_SHARE = 0.4
# A plan that asks for neither still gets a short look for fewer patterns at the same cost.
TIDY_SHARE = 0.05
TIDY_WORK = 1.0
TIDY_STALL_LIMIT = 15
# Kept back from the time limit, to build the plan and check it.
SECONDS_AN_ITEM = 2e-4


def plan_cutting(
    job: Job, options: RunOptions, runner: Runner[Plan], *, fewest_patterns: bool, partial: bool
) -> Plan:
    """The cheapest plan found within the limits. The arguments are checked already."""
    reserve = min(SECONDS_AN_ITEM * len(job.items), options.seconds / 3)
    budget = runner.budget.apart(options.seconds - reserve, options.work)
    with budget.in_force():
        run = _PlanRun(job, options, runner, budget, fewest_patterns)
        try:
            if partial:
                run.lower_demands()
            else:
                run.build_search()
            run.minimise_cost()
        except OutOfTime:
            raise run.too_late() from None
        run.reduce_setups()
        return run.result()


class _PlanRun:
    """The steps of a plan, and the budget and the searches that they share."""

    def __init__(
        self, job: Job, options: RunOptions, runner: Runner[Plan], budget: Budget, fewest: bool
    ) -> None:
        self.options, self.runner, self.budget = options, runner, budget
        self.job = self.asked = job
        self.fewest, self.thorough = fewest, fewest or job.setup_cost > 0
        self.least_cost: PlanSearch  # of `build_search` or `lower_demands`
        self.setups: SetupSearch | None = None
        self.makes_most = True
        self.ended_by = ""
        # The least-cost search ignores set-ups, so its last plan may not be its best with them.
        self.cheapest: tuple[float, Repeats] | None = None

    def build_search(self) -> None:
        with building(self.budget):
            self.least_cost = self._cost_search(job_problem(self.job))

    def lower_demands(self) -> None:
        LOG.info("looking for the most that the stock can make")
        most = reachable(self.asked, self.budget, self.options.seed)
        if most is None:
            raise self.too_late()
        self.job, self.makes_most = most.job, most.proven
        problem = job_problem(most.job)  # however late it is, since a plan has been found
        self.least_cost = self._cost_search(problem)
        self.least_cost.offer({problem.column(c.source, c.pieces): n for c, n in most.plan.items()})

    def minimise_cost(self) -> None:
        LOG.info("looking for the least cost")
        search, budget = self.least_cost, self.budget
        _refuse(unplaceable(self.job, search.problem))
        share = SETUP_COST_SHARE if self.job.setup_cost else FEWEST_PATTERNS_SHARE
        reserve = min(TIDY_SHARE * min(self.options.seconds, self.options.work), TIDY_WORK)
        own = budget.part(1 - share) if self.thorough else budget.less(reserve)
        search.find_any_plan(budget, lambda: _refuse(impossible_group(self.job, budget)))
        if search.best is None:
            _refuse(short_stock(self.job, budget) if search.finished else None)
            raise self.too_late()
        self._note_cheapest()
        search.run(own)
        self._note_cheapest()
        if 0 < self.job.setup_cost * len(search.best) < search.cost - search.bound:
            search.run(own := budget.part(1 - share / 3))  # there is more to gain in stock
            self._note_cheapest()
        self._note_ending(own, not search.is_open)
        if search.within_gap and not search.finished:
            self.ended_by = "gap"

    def reduce_setups(self) -> None:
        LOG.info("looking for fewer patterns")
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

    def result(self) -> Plan:
        search, interrupted = self.setups, self.runner.interrupted
        assert search is not None
        search.offer(polished(self.job, search.problem, search.best))
        search.best = with_offcuts_first(self.job, search.problem, search.best, self.fewest)
        patterns = job_patterns(self.job, search.problem, search.best)
        cost = search.cost if self.job.min_leftover is None else tidy_cost(search.cost)
        proven = search.bound == search.cost
        stats = self.budget.meter.stats("interrupt" if interrupted else self.ended_by)
        stats["pricing_calls"] = dict(self.least_cost.pricing_calls())
        return Plan(
            cost,
            cost if proven else search.bound,
            proven and self.makes_most,
            patterns,
            self.asked,
            interrupted,
            self.job != self.asked,
            stats,
        )

    def _note_ending(self, budget: Budget, finished: bool) -> None:
        """A run that needs no search at all is ended by the bound from the widths alone."""
        self.ended_by = (budget.meter.last or "width bound") if finished else budget.limit_reached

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
        """With a set-up cost, half of the gap is left for the set-ups."""
        seed, gap = self.options.seed, self.options.gap / (2 if self.job.setup_cost else 1)
        return PlanSearch(
            problem, seed, self._report_least_cost, gap=gap, workers=self.options.workers
        )

    def _setup_search(self) -> SetupSearch:
        search = self.least_cost
        setups = SetupSearch(
            search.problem,
            polished(self.job, search.problem, search.best or {}),
            search.duals,
            setup=self.job.setup_cost,
            least_cost=search.bound,
            seed=self.options.seed,
            gap=self.options.gap,
            report=self._report_setups,
        )
        if self.cheapest and self.job.setup_cost:
            setups.offer(self.cheapest[1])
        return setups

    def _note_cheapest(self) -> None:
        if (plan := self.least_cost.best) is not None:
            total = self.least_cost.cost + self.job.setup_cost * len(plan)
            if self.cheapest is None or total <= self.cheapest[0]:
                self.cheapest = total, plan

    def _report_least_cost(self, cost: float, bound: float) -> None:
        """A plan's set-ups are known only between two runs of the search."""
        if self.job.setup_cost:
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
