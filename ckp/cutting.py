"""`plan` and `relaxation`: a job in, a checked cutting plan or its LP out."""

import dataclasses
from collections.abc import Callable
from importlib import import_module
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.run_options import RunOptions, TimeLimit
from ckp.base.self_checks import require_no_faults
from ckp.jobs.geometry import JobGeometry
from ckp.jobs.job import JobBase, P
from ckp.jobs.plan import Relaxation
from ckp.planning.runner import Progress, Runner


def plan(
    job: JobBase[P],
    *,
    time_limit: TimeLimit = "auto",
    progress: Callable[[Progress], None] | None = None,
    fewest_patterns: bool = False,
    partial: bool = False,
    seed: int = 0,
    work_limit: float | None = None,
    gap: float = 0.0,
    workers: int | None = None,
) -> P:
    """Find the cheapest way to meet a job's demand from its stock.

    Args:
        job: A `ckp.Job`, or one of `ckp.rectangles` or `ckp.boxes`.
        time_limit: The most seconds to search for, or None for no limit. "auto" is 30,
            unless there is a work limit.
        progress: It is called with each better plan, and a few times a second.
        fewest_patterns: Whether the time that the least cost leaves goes to fewer patterns.
            Boxes do not take it.
        partial: Whether a job that cannot be met gets the plan that makes the most of it,
            by width, area or volume.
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
    geometry = _geometry(job)
    if fewest_patterns and not geometry.recuts:
        raise InputError(f"fewest_patterns is not available for {job.geometry}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    found: P = checked_plan(geometry, options, Runner(progress), fewest_patterns, partial)
    return found


def relaxation(
    job: JobBase[Any], *, gap: float = 0.0, time_limit: float | None = None
) -> Relaxation:
    """Solve a job's pattern LP by column generation.

    Args:
        job: The job. Its set-up cost is left out.
        gap: It ends once the bound is within this share of the value.
        time_limit: The most seconds that it takes.

    Returns:
        A solution with a proven bound. At the time limit, or on Ctrl-C, it is the last one.

    Raises:
        InputError: An argument is not valid.
        InfeasibleError: It is proven that the LP has no solution.
        TimeLimitError: The time ran out before either a solution or that proof was found.
    """
    geometry, gap, runner = _geometry(job), fields.gap(gap), Runner[Relaxation]()
    budget = runner.budget.apart(fields.seconds(time_limit))

    def search() -> Relaxation:
        with budget.in_force():
            return geometry.relaxation(gap, budget)

    return runner.run(search)


def _geometry(job: object) -> JobGeometry[Any]:
    if not isinstance(job, JobBase):
        raise InputError(f"job must be a ckp.Job, not {type(job).__name__}")
    geometry: JobGeometry[Any] = import_module(f"ckp.{job.geometry}.geometry").GEOMETRY(job)
    return geometry


def checked_plan(
    geometry: JobGeometry[Any],
    options: RunOptions,
    runner: Runner[Any],
    fewest_patterns: bool = False,
    partial: bool = False,
) -> Any:
    """Return a job's plan once the checker has accepted it. The arguments are valid already."""
    plan_faults = import_module(f"ckp.check.{geometry.job.geometry}").plan_faults

    def search() -> Any:
        found = geometry.plan(options, runner, fewest_patterns=fewest_patterns, partial=partial)
        require_no_faults(plan_faults(geometry.job, found))
        return found

    return dataclasses.replace(runner.run(search), interrupted=runner.interrupted)
