"""`plan`: a job in, a checked cutting plan out."""

import dataclasses
from collections.abc import Callable

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.run_options import RunOptions, TimeLimit
from ckp.base.self_checks import require_no_faults
from ckp.check.widths import plan_faults
from ckp.planning.runner import Progress, Runner
from ckp.widths.geometry import Widths
from ckp.widths.job import Job
from ckp.widths.plan import Plan


def plan(
    job: Job,
    *,
    time_limit: TimeLimit = "auto",
    progress: Callable[[Progress], None] | None = None,
    fewest_patterns: bool = False,
    partial: bool = False,
    seed: int = 0,
    work_limit: float | None = None,
    gap: float = 0.0,
    workers: int | None = None,
) -> Plan:
    """Find the cheapest way to meet a job's demand from its stock.

    Args:
        job: The job.
        time_limit: The most seconds to search for, or None for no limit. "auto" is 30,
            unless there is a work limit.
        progress: It is called with each better plan, and a few times a second.
        fewest_patterns: Whether the time that the least cost leaves goes to fewer patterns.
        partial: Whether a job that cannot be met gets the plan that makes the most width of it.
        seed: The seed of the search's random choices.
        work_limit: The most counted work, a unit of which takes roughly a second. With no time
            limit, the same job and seed then give the same plan.
        gap: The search ends once the cost is within this share of the bound.
        workers: The cores to use, by default all. Under a work limit, one is used.

    Returns:
        A checked plan with a proven bound. At a limit, or on Ctrl-C, it is the best so far.

    Raises:
        InputError: An argument is not valid.
        InfeasibleError: It is proven that there is no plan.
        TimeLimitError: A limit was reached before either a plan or that proof was found.
    """
    options = RunOptions.checked(time_limit, work_limit, seed, gap, workers)
    fewest_patterns = fields.flag(fewest_patterns, "fewest_patterns")
    partial = fields.flag(partial, "partial")
    if not isinstance(job, Job):
        raise InputError(f"job must be a ckp.Job, not {type(job).__name__}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    runner = Runner[Plan](progress)
    return checked_plan(Widths(job), options, runner, fewest_patterns, partial)


def checked_plan(
    geometry: Widths,
    options: RunOptions,
    runner: Runner[Plan],
    fewest_patterns: bool = False,
    partial: bool = False,
) -> Plan:
    """Return a job's plan once the checker has accepted it. The arguments are valid already."""

    def search() -> Plan:
        found = geometry.plan(options, runner, fewest_patterns=fewest_patterns, partial=partial)
        require_no_faults(plan_faults(geometry.job, found))
        return found

    return dataclasses.replace(runner.run(search), interrupted=runner.interrupted)
