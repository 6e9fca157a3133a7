"""`plan`: the cheapest way to meet a job's demand."""

import math
import time
from collections.abc import Callable

from ckp.base import fields
from ckp.base.errors import InfeasibleError, InputError, TimeLimitError
from ckp.planning.diagnose import impossible_group, short_stock, unplaceable
from ckp.planning.job import Job
from ckp.planning.problem import Repeats
from ckp.planning.result import Plan, Progress, tidy_cost
from ckp.planning.search import PlanSearch
from ckp.planning.setups.search import SetupSearch
from ckp.planning.shortfall import reachable
from ckp.planning.translate import job_patterns, job_problem, polished

# The shares of the time that the least cost leaves to set-ups, unless it is proven sooner.
SETUP_COST_SHARE = 0.7
FEWEST_PATTERNS_SHARE = 0.4
# A plan that asks for neither still gets a short look for fewer patterns at the same cost.
TIDY_SHARE = 0.05
TIDY_SECONDS = 1.0
TIDY_PATIENCE = 15


def plan(
    job: Job,
    *,
    time_limit: float | None = 30,
    progress: Callable[[Progress], None] | None = None,
    fewest_patterns: bool = False,
    partial: bool = False,
) -> Plan:
    """The cheapest plan found within `time_limit` seconds, with a proven bound.

    With `fewest_patterns`, the time that the least cost leaves goes to fewer patterns at that
    cost. With `partial`, a job that cannot be met gets the plan that makes the most width of it.

    `progress` is called with each better plan, and a few times a second. On Ctrl-C the best plan
    so far is returned. Raises InfeasibleError if it is proven that there is no plan, and
    TimeLimitError if time runs out before either a plan or that proof is found.
    """
    seconds = fields.seconds(time_limit)
    fewest_patterns = fields.flag(fewest_patterns, "fewest_patterns")
    if not isinstance(job, Job):
        raise InputError(f"job must be a ckp.Job, not {type(job).__name__}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    run = _PlanRun(job, seconds, progress, fewest_patterns)
    try:
        if fields.flag(partial, "partial"):
            run.lower_demands()
        run.minimise_cost()
        run.reduce_setups()
    except KeyboardInterrupt:
        if run.least_cost.best is None:
            raise
        return run.result(interrupted=True)
    return run.result(interrupted=False)


class _PlanRun:
    """The steps of `plan`, and the clock and the searches that they share."""

    def __init__(
        self, job: Job, seconds: float, progress: Callable[[Progress], None] | None, fewest: bool
    ) -> None:
        self.start, self.seconds, self.progress = time.monotonic(), seconds, progress
        self.deadline = self.start + seconds
        self.job = self.asked = job
        self.thorough = fewest or job.setup_cost > 0
        self.least_cost = PlanSearch(job_problem(job), self._report)
        self.setups: SetupSearch | None = None
        self.makes_most = True
        # The least-cost search ignores set-ups, so its last plan may not be its best with them.
        self.cheapest: tuple[float, Repeats] | None = None

    def lower_demands(self) -> None:
        reserve = self.seconds / 2 if self.seconds < math.inf else 0
        most = reachable(self.asked, self.deadline, reserve)
        if most is None:
            raise self._too_late()
        self.job, self.makes_most = most.job, most.proven
        problem = job_problem(most.job)
        self.least_cost = PlanSearch(problem, self._report)
        self.least_cost.offer({problem.column(c.source, c.pieces): n for c, n in most.plan.items()})
        if most.interrupted:
            raise KeyboardInterrupt

    def minimise_cost(self) -> None:
        search = self.least_cost
        _refuse(unplaceable(self.job, search.problem))
        search.minimise(
            self.deadline,
            reserve=self._reserve(),
            on_doubt=lambda: _refuse(impossible_group(self.job, self.deadline)),
        )
        if search.best is None:
            _refuse(short_stock(self.job, self.deadline) if search.finished else None)
            raise self._too_late()
        if 0 < self.job.setup_cost * len(search.best) < search.cost - search.bound:
            search.run(self.deadline - self._reserve() / 3)  # there is more to gain in stock

    def reduce_setups(self) -> None:
        self.setups, now = self._setup_search(), time.monotonic()
        if self.thorough:
            self.setups.run(self.deadline)
        else:
            seconds = min(TIDY_SECONDS, 0.2 + (now - self.start) / 4)
            self.setups.tidy(min(self.deadline, now + seconds), TIDY_PATIENCE)
        self._report()

    def result(self, interrupted: bool) -> Plan:
        search = self.setups or self._setup_search()
        search.offer(polished(self.job, search.problem, search.best))
        patterns = job_patterns(self.job, search.problem, search.best)
        cost = search.cost if self.job.min_leftover is None else tidy_cost(search.cost)
        proven = search.bound == search.cost
        bound = cost if proven else min(search.bound, cost)
        optimal, partial = proven and self.makes_most, self.job != self.asked
        return Plan(cost, bound, optimal, patterns, self.asked, interrupted, partial)

    def _too_late(self) -> TimeLimitError:
        return TimeLimitError(
            f"no plan was found in {self.seconds:g} s, and it is not proven that none exists. "
            "A longer time limit may find one"
        )

    def _reserve(self) -> float:
        if not self.thorough or self.seconds == math.inf:
            return min(TIDY_SHARE * self.seconds, TIDY_SECONDS)
        share = SETUP_COST_SHARE if self.job.setup_cost else FEWEST_PATTERNS_SHARE
        return share * (self.deadline - time.monotonic())

    def _setup_search(self) -> SetupSearch:
        search = self.least_cost
        setups = SetupSearch(
            search.problem,
            polished(self.job, search.problem, search.best or {}),
            search.duals,
            setup=self.job.setup_cost,
            least_cost=search.cost if search.finished else search.bound,
            report=self._report,
        )
        if self.cheapest and self.job.setup_cost:
            setups.offer(self.cheapest[1])
        return setups

    def _report(self, _: Progress | None = None) -> None:
        search = self.least_cost
        if search.best is not None:
            total = search.cost + self.job.setup_cost * len(search.best)
            if self.cheapest is None or total <= self.cheapest[0]:
                self.cheapest = total, search.best
        if self.progress:
            cost = self.setups.cost if self.setups else self.cheapest and self.cheapest[0]
            bound = (self.setups or search).bound
            self.progress(Progress(time.monotonic() - self.start, cost, bound))


def _refuse(reason: str | None) -> None:
    if reason:
        raise InfeasibleError(reason)
