"""A job of widths as the planner takes it."""

import numpy as np

from ckp.base.budget import Budget
from ckp.jobs.geometry import JobGeometry
from ckp.jobs.reasons import missing_material, short_stock
from ckp.kernels.pattern_reduction.pool import ROW_LIMIT
from ckp.planning.geometry import Neighbourhood, RecutLimits
from ckp.planning.moves import MovesFactory
from ckp.planning.problem import Column, CuttingProblem, Repeats
from ckp.widths import components, diagnose, translate
from ckp.widths.job import Job
from ckp.widths.moves import WidthMoves
from ckp.widths.offcuts import with_offcuts_first
from ckp.widths.plan import Pattern, Plan


class Widths(JobGeometry[Job]):
    most_rows, plan_class = ROW_LIMIT, Plan

    def __init__(self, job: Job, moves: MovesFactory = WidthMoves) -> None:
        super().__init__(job, moves)

    def pattern(self, problem: CuttingProblem, column: Column, repeat: int) -> Pattern:
        return translate.job_pattern(self.job, problem, column, repeat)

    def problem(self) -> CuttingProblem:
        return translate.job_problem(self.job)

    def shortage_problem(self) -> CuttingProblem:
        return translate.shortage_problem(self.job)

    def obstacle(self, problem: CuttingProblem) -> str | None:
        return missing_material(self.job) or diagnose.unplaceable(self.job, problem)

    def hidden_obstacle(self, budget: Budget) -> str | None:
        return diagnose.impossible_group(self.job, budget)

    def explain_infeasibility(self, budget: Budget) -> str:
        return short_stock(self.job, diagnose.remedies(self.job, budget))

    def polished(self, problem: CuttingProblem, plan: Repeats) -> Repeats:
        return translate.polished(self.job, problem, plan)

    def preferred(
        self, problem: CuttingProblem, plan: Repeats, fewest: bool, budget: Budget
    ) -> Repeats:
        return with_offcuts_first(self, problem, plan, fewest)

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


GEOMETRY = Widths
