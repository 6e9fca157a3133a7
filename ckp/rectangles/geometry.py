"""A job of rectangles as the planner takes it."""

import random

import numpy as np

from ckp.base.budget import Budget
from ckp.base.fields import MICRO, from_micro, to_micro
from ckp.base.terminal import number
from ckp.jobs.geometry import JobGeometry
from ckp.jobs.job import demands
from ckp.jobs.reasons import listed, missing_material, too_large
from ckp.planning.deadline import in_time
from ckp.planning.geometry import Neighbourhood, RecutLimits
from ckp.planning.left_out import with_left_out
from ckp.planning.moves import MovesFactory
from ckp.planning.problem import Column, CuttingProblem, Repeats
from ckp.rectangles import finishing
from ckp.rectangles.cuts import cuts_of
from ckp.rectangles.job import Job, JobItem, Stock
from ckp.rectangles.model import area, onto_grid
from ckp.rectangles.moves import SheetMoves
from ckp.rectangles.plan import Pattern, PlacedLeftover, Plan, leftover_rate
from ckp.rectangles.setups import recut
from ckp.rectangles.solution import placed
from ckp.rectangles.stock import SheetStock
from ckp.rectangles.tree import as_tree


class Sheets(JobGeometry[Job]):
    plan_class, finishing_work = Plan, 1.0

    def __init__(self, job: Job, moves: MovesFactory = SheetMoves) -> None:
        super().__init__(job, moves)
        self._areas = np.array(
            [item.length * MICRO * item.width * MICRO for item in job.items], float
        )

    def problem(self) -> CuttingProblem:
        return CuttingProblem(
            list(map(self._stock_type, in_time(self.job.stock))), *demands(self.job)
        )

    def shortage_problem(self) -> CuttingProblem:
        kinds = map(self._stock_type, in_time(self.job.stock))
        fines = [area([(item, 1)]) for item in self.job.items]
        return with_left_out(kinds, fines, *demands(self.job))

    def _stock_type(self, stock: Stock) -> SheetStock:
        job, kerf = self.job, to_micro(stock.kerf)
        rows = [
            row for row, item in enumerate(job.items) if item.material in (None, stock.material)
        ]
        grid = onto_grid(stock, job, job.groups, [job.items[row] for row in rows])
        credit = leftover_rate(job, stock) / MICRO**2
        cost = stock.cost or 0
        refund = min(credit * (grid.frame.length - kerf) * (grid.frame.width - kerf), cost)
        kind = SheetStock(
            cost - refund,
            stock.available,
            np.array(rows, np.int64),
            grid,
            [group.name for group in job.groups],
            self._areas[rows],
            kerf,
            credit,
            refund,
            tuple(map(to_micro, job.min_leftover or (0, 0))),
        )
        return kind.fitting([job.items[row].demand for row in rows])

    def obstacle(self, problem: CuttingProblem) -> str | None:
        job, unserved = self.job, np.flatnonzero(problem.unserved).tolist()
        items = [job.items[row] for row in unserved if job.items[row].demand]
        if (reason := missing_material(job)) or not items:
            return reason
        first = items[0]
        if first.group:
            return (
                f"no plan exists: {listed('item', items)} cannot be cut from any sheet, once the "
                "trim, the grain, and the group's border and sizes are counted"
            )
        own = (stock for stock in job.stock if first.material in (None, stock.material))
        sheet = max(own, key=lambda stock: stock.length * stock.width)
        room = f"fits no sheet. The largest is {_sides(sheet)}"
        room += f", less an edge trim of {number(sheet.edge_trim)}" * bool(sheet.edge_trim)
        turned = [side - 2 * sheet.edge_trim for side in (sheet.width, sheet.length)]
        if not first.rotate and first.length <= turned[0] and first.width <= turned[1]:
            room += ". It would fit if it could be turned across the grain"
        return too_large(items, _sides(first), room)

    def polished(self, problem: CuttingProblem, plan: Repeats) -> Repeats:
        return finishing.polished(problem, plan)

    def preferred(
        self, problem: CuttingProblem, plan: Repeats, fewest: bool, budget: Budget
    ) -> Repeats:
        tidy = finishing.easy_to_saw(problem, plan, fewest or self.setup_cost > 0, budget)
        return self.onto_equal_stock(problem, tidy, fewest)

    def recut(
        self,
        problem: CuttingProblem,
        neighbourhood: Neighbourhood,
        limits: RecutLimits,
        rng: np.random.Generator,
    ) -> Repeats | None:
        return recut(problem, neighbourhood, limits, random.Random(int(rng.integers(2**62))))

    def pattern(self, problem: CuttingProblem, column: Column, repeat: int) -> Pattern:
        job, kind = self.job, problem.stock_types[column.stock]
        assert isinstance(kind, SheetStock)
        stock, (layout, axis, kept, widened) = (
            job.stock[column.stock],
            kind.trees.arranged(column.layout),
        )
        tree, trim = as_tree(layout), to_micro(stock.edge_trim)
        items = {code: job.items[kind.rows[code]] for code in tree[:, 0].tolist() if code >= 0}
        leftovers = tuple(
            PlacedLeftover(*map(from_micro, (trim + x, trim + y, *sides))) for x, y, *sides in kept
        )
        _, rows, amounts = problem.output(column)
        made = [(job.items[row], -int(n)) for row, n in zip(rows, amounts, strict=True)]
        waste = area([(stock, 1), *made, *((each, -1) for each in leftovers)])
        cuts = tuple(cuts_of(tree, kind.grid.frame, axis, trim, kind.kerf, widened))
        return Pattern(
            stock.name, repeat, waste, *placed(tree, stock, job.groups, items), leftovers, cuts
        )


def _sides(rectangle: Stock | JobItem) -> str:
    return f"{number(rectangle.length)} × {number(rectangle.width)}"


GEOMETRY = Sheets
