"""`plan`: the cheapest way to meet a job's demand."""

import time
from collections.abc import Callable

from ckp.base import fields
from ckp.base.errors import InfeasibleError, InputError, TimeLimitError
from ckp.planning.diagnose import impossible_group, short_stock, unplaceable
from ckp.planning.job import Job
from ckp.planning.result import Plan, Progress
from ckp.planning.search import PlanSearch
from ckp.planning.translate import job_plan, job_problem

# The share of the time that is kept for looking for fewer patterns, and the most it may take.
TIDY_SHARE = 0.05
TIDY_SECONDS = 1.0
# A search with no plan after this long first checks whether some one group makes it impossible.
DOUBT_SECONDS = 1.0


def plan(
    job: Job,
    *,
    time_limit: float | None = 30,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """The cheapest plan found within `time_limit` seconds, with a proven bound.

    `progress` is called with each better plan, and a few times a second. On Ctrl-C the best plan
    so far is returned. Raises InfeasibleError if it is proven that there is no plan, and
    TimeLimitError if time runs out before either a plan or that proof is found.
    """
    start = time.monotonic()
    seconds = fields.seconds(time_limit)
    if not isinstance(job, Job):
        raise InputError(f"job must be a ckp.Job, not {type(job).__name__}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    deadline = start + seconds
    problem = job_problem(job)
    if message := unplaceable(job, problem):
        raise InfeasibleError(message)
    search = PlanSearch(problem, progress)
    control = search.control
    try:
        search.run(min(deadline, time.monotonic() + DOUBT_SECONDS), any_plan=True)
        if control.best is None and (message := impossible_group(job, deadline)):
            raise InfeasibleError(message)
        search.run(deadline, any_plan=True)
        search.run(deadline - min(TIDY_SHARE * seconds, TIDY_SECONDS))
        now = time.monotonic()
        search.tidy(min(deadline, now + TIDY_SECONDS, now + 0.2 + (now - start) / 4))
    except KeyboardInterrupt:
        if control.best is None:
            raise
        return job_plan(job, control, interrupted=True)
    if control.best is None:
        if search.finished:
            raise InfeasibleError(short_stock(job, deadline))
        raise TimeLimitError(
            f"no plan was found in {seconds:g} s, and it is not proven that none exists. "
            "A longer time limit may find one"
        )
    control.report()
    return job_plan(job, control, interrupted=False)
