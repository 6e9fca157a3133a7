"""A job of boxes as the planner takes it."""

import dataclasses

import numpy as np

from ckp.base.budget import Budget
from ckp.base.terminal import number
from ckp.boxes.finishing import lowered
from ckp.boxes.grid import SIDES, onto_grid
from ckp.boxes.job import Job, JobItem, Stock
from ckp.boxes.model import volume
from ckp.boxes.moves import LoadMoves
from ckp.boxes.plan import Pattern, Plan
from ckp.boxes.solution import contents_of
from ckp.boxes.stock import Vehicle
from ckp.jobs.geometry import JobGeometry
from ckp.jobs.job import demands
from ckp.jobs.reasons import listed, missing_material
from ckp.planning.deadline import in_time
from ckp.planning.left_out import with_left_out
from ckp.planning.problem import Column, CuttingProblem, Repeats

# To place and check a box, of which a plan lists about so many of each item at the most.
SECONDS_A_BOX, LISTED_OF_AN_ITEM = 3e-5, 1000


class Fleet(JobGeometry[Job]):
    plan_class, recuts, finishing_work = Plan, False, 0.5

    def __init__(self, job: Job) -> None:
        super().__init__(job, LoadMoves)
        boxes = sum(min(item.demand, LISTED_OF_AN_ITEM) for item in job.items)
        self.closing_seconds += SECONDS_A_BOX * boxes

    def problem(self) -> CuttingProblem:
        return CuttingProblem(list(map(self._vehicle, in_time(self.job.stock))), *demands(self.job))

    def shortage_problem(self) -> CuttingProblem:
        kinds = map(self._vehicle, in_time(self.job.stock))
        fines = [volume([(item, 1)]) for item in self.job.items]
        return with_left_out(kinds, fines, *demands(self.job))

    def _vehicle(self, stock: Stock) -> Vehicle:
        job = self.job
        grid = onto_grid(stock, job.support, job.groups, job.items)
        suits = np.array([item.material in (None, stock.material) for item in job.items], bool)
        rows = np.flatnonzero(suits & grid.allowed.any(axis=1))
        names = [group.name for group in job.groups]
        return Vehicle(stock.cost or 0, stock.available, rows, grid.only(rows.tolist()), names)

    def obstacle(self, problem: CuttingProblem) -> str | None:
        job, unserved = self.job, np.flatnonzero(problem.unserved).tolist()
        items = [job.items[row] for row in unserved if job.items[row].demand]
        if (reason := missing_material(job)) or not items:
            return reason
        others = f". Nor does {listed('item', items[1:])}" if items[1:] else ""
        return (
            f"no plan exists: {listed('item', items[:1])} fits no vehicle: {self._cause(items[0])}"
            f"{others}. To plan the rest, use --partial"
        )

    def _cause(self, item: JobItem) -> str:
        """Return why an item fits no vehicle: the first of its rules without which it would."""
        fleet = [stock for stock in self.job.stock if item.material in (None, stock.material)]
        causes = {
            f"it weighs {number(item.weight)}": {"weight": 0},
            "its zone's divider and lengths leave no room for it": {"group": None},
            "it would fit only if it could be turned or tipped": {"up": SIDES, "rotate": True},
        }
        for cause, changes in causes.items():
            item = dataclasses.replace(item, **changes)  # type: ignore[arg-type]
            if any(onto_grid(each, 1, self.job.groups, [item]).allowed.any() for each in fleet):
                return cause
        largest = max(fleet, key=lambda stock: volume([(stock, 1)]))
        return f"it measures {_sides(item)}, and the largest vehicle {_sides(largest)}"

    def preferred(
        self, problem: CuttingProblem, plan: Repeats, fewest: bool, budget: Budget
    ) -> Repeats:
        return self.onto_equal_stock(problem, lowered(problem, plan, budget), fewest)

    def pattern(self, problem: CuttingProblem, column: Column, repeat: int) -> Pattern:
        job, stock = self.job, self.job.stock[column.stock]
        _, rows, amounts = problem.output(column)
        places = np.searchsorted(problem.stock_types[column.stock].rows, rows).tolist()
        items = {place: job.items[row] for place, row in zip(places, rows, strict=True)}
        held = zip(items.values(), amounts, strict=True)
        waste = volume([(stock, 1), *((item, -int(count)) for item, count in held)])
        contents = contents_of(column.layout, job.support, job.groups, items)
        return Pattern(stock.name, repeat, waste, *contents)


def _sides(cuboid: Stock | JobItem) -> str:
    return " × ".join(number(getattr(cuboid, side)) for side in SIDES)


GEOMETRY = Fleet
