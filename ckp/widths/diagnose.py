"""Why a job has no plan, and what would help. Every claim comes from solving a changed job."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from ckp.base.budget import Budget
from ckp.base.fields import shown
from ckp.base.terminal import number
from ckp.jobs.reasons import listed, too_large
from ckp.planning.deadline import OutOfTime, building
from ckp.planning.problem import CuttingProblem
from ckp.planning.search import PlanSearch
from ckp.widths.job import Job, Stock
from ckp.widths.moves import WidthMoves
from ckp.widths.stock import width_stock
from ckp.widths.translate import job_problem

WORK_A_TRIAL = 0.5


def unplaceable(job: Job, problem: CuttingProblem) -> str | None:
    """Return a message about the ordered items that fit no stock, if any."""
    fits = np.zeros(problem.size, dtype=np.bool_)
    for kind in width_stock(problem):
        grid = kind.instance._grid
        rules = np.vstack([grid.groups, [[0, 0, grid.capacity, 0, 1]]])[grid.items[:, 2]]
        loss, min_width, max_width, _, max_items = rules.T
        wide_enough = np.maximum(grid.items[:, 0] + loss, min_width) <= max_width
        fits[kind.rows] |= wide_enough & (max_items > 0) & (grid.max_pieces > 0)
    items = [item for item, fit in zip(job.items, fits, strict=True) if item.demand and not fit]
    if not items:
        return None
    longest = max(stock.width for stock in job.stock if items[0].material in (None, stock.material))
    if items[0].width > longest:
        room = f"the largest stock for it {number(longest)}"
        return too_large(items, number(items[0].width), room)
    return (
        f"no plan exists: {listed('item', items)} cannot be cut from any stock, once the trim, "
        "the group's loss and width range, and the knife limits are counted. "
        "Wider stock or a wider range for the group would help"
    )


def impossible_group(job: Job, budget: Budget) -> str | None:
    """Return a message about a group whose demand no amount of stock could meet, if any."""
    for group in job.groups:
        if group.pad or not group.min_width or budget.over:
            continue
        items = [item for item in job.items if item.group == group.name]
        alone = Job(_lenient(_unlimited(job.stock)), job.groups, items)
        if _has_plan(alone, budget) is False:
            return (
                f"no plan exists: the demand for {listed('item', items)} cannot be split into "
                f"compartments of group {shown(group.name)} that reach its min_width of "
                f"{group.min_width}{remedies(alone, budget)}"
            )
    return None


def remedies(job: Job, budget: Budget) -> str:
    """Return a sentence on the changes that give a job with no plan one."""
    helpful = [advice for advice, changed in _changes(job) if _has_plan(changed, budget)]
    if helpful:
        return f". There is a plan with {', or with '.join(helpful)}"
    return ". More stock, padding (pad) or surplus, perhaps together, would help"


def _changes(job: Job) -> Iterator[tuple[str, Job]]:
    replace = dataclasses.replace
    if any(stock.available is not None for stock in job.stock):
        yield "more stock (available)", replace(job, stock=_unlimited(job.stock))
    if strict := any(stock.max_waste is not None for stock in job.stock):
        yield "more waste (max_waste)", replace(job, stock=_lenient(job.stock))
    if unpadded := any(group.min_width and not group.pad for group in job.groups):
        yield "padding (pad)", replace(job, groups=[replace(g, pad=True) for g in job.groups])
    if strict or unpadded:
        yield "surplus", replace(job, items=[replace(item, surplus=None) for item in job.items])


def _has_plan(job: Job, budget: Budget) -> bool | None:
    """Return whether the job has a plan, or None if a short search cannot tell."""
    if budget.over:
        return None
    try:
        with building(budget):
            search = PlanSearch(job_problem(job), WidthMoves)
    except OutOfTime:
        return None
    with budget.meter.turn("diagnosis", dict):
        search.run(budget.part(work=WORK_A_TRIAL), any_plan=True)
    if search.best is not None:
        return True
    return False if search.finished else None


def _unlimited(stock: Sequence[Stock]) -> list[Stock]:
    return [dataclasses.replace(one, available=None) for one in stock]


def _lenient(stock: Sequence[Stock]) -> list[Stock]:
    return [dataclasses.replace(one, max_waste=None) for one in stock]
