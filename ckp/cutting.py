"""`plan`: a job in, a checked cutting plan out."""

import dataclasses
from collections.abc import Callable

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.run_options import USUAL_SECONDS, RunOptions
from ckp.base.self_checks import require_no_faults
from ckp.check.widths import plan_faults
from ckp.planning.runner import Progress, Runner
from ckp.planning.solve import plan_cutting
from ckp.widths.job import Job
from ckp.widths.plan import Plan


def plan(
    job: Job,
    *,
    time_limit: float | None = USUAL_SECONDS,
    progress: Callable[[Progress], None] | None = None,
    fewest_patterns: bool = False,
    partial: bool = False,
    seed: int = 0,
    work_limit: float | None = None,
    gap: float = 0.0,
    workers: int | None = None,
) -> Plan:
    """The cheapest plan found within `time_limit` seconds, with a proven bound.

    With `fewest_patterns`, the time that the least cost leaves goes to fewer patterns at that
    cost. With `partial`, a job that cannot be met gets the plan that makes the most width of it.

    `work_limit` ends the search after so much counted work, a unit of which takes roughly a
    second. Unless a `time_limit` is given too, the same job and `seed` then give the same plan.
    `gap` ends it once the cost is within that share of the bound. Without a work limit, it runs on
    `workers` cores, by default all.

    `progress` is called with each better plan, and a few times a second. On Ctrl-C the best plan
    so far is returned. Raises InfeasibleError if it is proven that there is no plan, and
    TimeLimitError if a limit is reached before either a plan or that proof is found.
    """
    options = RunOptions.checked(time_limit, work_limit, seed, gap, workers)
    fewest_patterns = fields.flag(fewest_patterns, "fewest_patterns")
    partial = fields.flag(partial, "partial")
    if not isinstance(job, Job):
        raise InputError(f"job must be a ckp.Job, not {type(job).__name__}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    runner = Runner[Plan](progress)

    def search() -> Plan:
        found = plan_cutting(job, options, runner, fewest_patterns=fewest_patterns, partial=partial)
        require_no_faults(plan_faults(job, found))
        return found

    found = runner.run(search)
    return dataclasses.replace(found, interrupted=True) if runner.interrupted else found
