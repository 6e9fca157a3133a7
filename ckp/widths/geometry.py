"""A job of widths as the planner takes it, and the planner's result as a plan."""

import numpy as np

from ckp.base.budget import Budget
from ckp.base.run_options import RunOptions
from ckp.kernels.pattern_reduction.pool import ROW_LIMIT
from ckp.planning.geometry import Geometry, Neighbourhood, RecutLimits
from ckp.planning.moves import MovesFactory
from ckp.planning.problem import Column, CuttingProblem, Repeats
from ckp.planning.relaxation import relax
from ckp.planning.runner import Runner
from ckp.planning.solve import solve
from ckp.widths import components, diagnose, translate
from ckp.widths.job import Job
from ckp.widths.moves import WidthMoves
from ckp.widths.offcuts import with_offcuts_first
from ckp.widths.plan import Plan, Relaxation, tidy_cost


class Widths(Geometry):
    most_rows = ROW_LIMIT

    def __init__(self, job: Job, moves: MovesFactory = WidthMoves) -> None:
        super().__init__(len(job.items), job.setup_cost, moves)
        self.job = job

    def plan(
        self,
        options: RunOptions,
        runner: Runner[Plan],
        *,
        fewest_patterns: bool = False,
        partial: bool = False,
    ) -> Plan:
        """Return the cheapest plan that is found within the limits."""
        job = self.job
        found = solve(self, options, runner, fewest_patterns=fewest_patterns, partial=partial)
        cost = found.cost if job.min_leftover is None else tidy_cost(found.cost)
        bound = cost if found.bound == found.cost else found.bound
        patterns = translate.job_patterns(job, found.problem, found.plan)
        return Plan(cost, bound, found.optimal, patterns, job, False, found.partial, found.stats)

    def relaxation(self, gap: float, budget: Budget) -> Relaxation:
        problem, found = relax(self, gap, budget)
        plan = {c: times for c, times in (found.plan or {}).items() if problem.has_items(c)}
        order = sorted(plan, key=lambda c: (translate.stock_index(problem, c), -plan[c]))
        patterns = tuple(translate.job_pattern(self.job, problem, each, 1) for each in order)
        repeats = np.array([plan[column] for column in order], float)
        duals = found.scale * found.duals[: problem.size]
        return Relaxation(found.value, found.bound, duals, patterns, repeats)

    def problem(self) -> CuttingProblem:
        return translate.job_problem(self.job)

    def shortage_problem(self) -> CuttingProblem:
        return translate.shortage_problem(self.job)

    def obstacle(self, problem: CuttingProblem) -> str | None:
        return diagnose.unplaceable(self.job, problem)

    def hidden_obstacle(self, budget: Budget) -> str | None:
        return diagnose.impossible_group(self.job, budget)

    def explain_infeasibility(self, budget: Budget) -> str:
        return diagnose.short_stock(self.job, budget)

    def polished(self, problem: CuttingProblem, plan: Repeats) -> Repeats:
        return translate.polished(self.job, problem, plan)

    def preferred(self, problem: CuttingProblem, plan: Repeats, fewest: bool) -> Repeats:
        return with_offcuts_first(self.job, problem, plan, fewest)

    def recut(
        self,
        problem: CuttingProblem,
        neighbourhood: Neighbourhood,
        limits: RecutLimits,
        rng: np.random.Generator,
    ) -> Repeats:
        return components.recut(problem, neighbourhood, limits, rng)

    def every_pattern(self, problem: CuttingProblem, most: int) -> list[Column] | None:
        return components.every_pattern(problem, most)
