"""A job as the planner takes it, and the planner's result as a plan."""

import dataclasses
from abc import abstractmethod
from typing import Any, Generic, TypeVar

import numpy as np

from ckp.base.budget import Budget
from ckp.base.run_options import RunOptions
from ckp.jobs.job import JobBase
from ckp.jobs.plan import AnyPlan, Relaxation, tidy_cost
from ckp.jobs.reasons import short_stock
from ckp.planning.geometry import Geometry
from ckp.planning.moves import MovesFactory
from ckp.planning.problem import Column, CuttingProblem, Repeats
from ckp.planning.relaxation import relax
from ckp.planning.runner import Runner
from ckp.planning.solve import solve

J = TypeVar("J", bound=JobBase[Any])


class JobGeometry(Geometry, Generic[J]):
    """The first stock types of its problems are the job's, in order."""

    plan_class: type[AnyPlan]

    def __init__(self, job: J, moves: MovesFactory) -> None:
        super().__init__(len(job.items), job.setup_cost, moves)
        self.job = job

    @abstractmethod
    def pattern(self, problem: CuttingProblem, column: Column, repeat: int) -> Any:
        """Return a column as a pattern of the plan."""

    def explain_infeasibility(self, budget: Budget) -> str:
        return short_stock(self.job)

    def plan(
        self,
        options: RunOptions,
        runner: Runner[Any],
        *,
        fewest_patterns: bool = False,
        partial: bool = False,
    ) -> Any:
        """Return the cheapest plan that is found within the limits."""
        job = self.job
        found = solve(self, options, runner, fewest_patterns=fewest_patterns, partial=partial)
        cost = found.cost if job.min_leftover is None else tidy_cost(found.cost)
        bound = cost if found.bound == found.cost else found.bound
        order = _in_order(found.problem, found.plan)
        patterns = tuple(self.pattern(found.problem, c, round(found.plan[c])) for c in order)
        return self.plan_class(
            cost, bound, found.optimal, patterns, job, False, found.partial, found.stats
        )

    def relaxation(self, gap: float, budget: Budget) -> Relaxation:
        problem, found = relax(self, gap, budget)
        plan = {c: times for c, times in (found.plan or {}).items() if problem.has_items(c)}
        order = _in_order(problem, plan)
        patterns = tuple(self.pattern(problem, column, 1) for column in order)
        repeats = np.array([plan[column] for column in order], float)
        duals = found.scale * found.duals[: problem.size]
        return Relaxation(found.value, found.bound, duals, patterns, repeats)

    def onto_equal_stock(self, problem: CuttingProblem, plan: Repeats, fewest: bool) -> Repeats:
        """Cut patterns from counted stock instead of unlimited stock that is otherwise the same.

        Where patterns count, all the repeats of one move or none, so that no pattern is added.
        """
        stock, whole = self.job.stock, fewest or self.setup_cost > 0
        kinds = [repr(dataclasses.replace(s, name="any", available=None)) for s in stock]
        counted: dict[str, list[int]] = {}
        for place, each in enumerate(stock):
            counted.setdefault(kinds[place], []).extend([place] * bool(each.available))
        variants = {kind.counted_with: index for index, kind in enumerate(problem.stock_types)}
        left = (problem.ranges.high - problem.activity(plan))[problem.size :].tolist()
        moved: Repeats = {}
        for column, times in sorted(plan.items(), key=lambda entry: -entry[1]):
            own = stock_index(problem, column)
            for place in counted[kinds[own]] if stock[own].available is None else ():
                if (taken := min(times, left[place])) and (taken == times or not whole):
                    index = place if column.stock == own else variants[place]
                    other = problem.column(index, column.layout)
                    moved[other] = moved.get(other, 0) + taken
                    times, left[place] = times - taken, left[place] - taken
            if times:
                moved[column] = moved.get(column, 0) + times
        return moved


def stock_index(problem: CuttingProblem, column: Column) -> int:
    """Return the place in the job of a pattern's stock."""
    other = problem.stock_types[column.stock].counted_with
    return column.stock if other is None else other


def _in_order(problem: CuttingProblem, plan: Repeats) -> list[Column]:
    return sorted(plan, key=lambda column: (stock_index(problem, column), -plan[column]))
