"""Some orders of one grade as a planning problem: a row an order, a source a type of coil."""

from collections.abc import Callable, Sequence

import numpy as np

from ckp.base.fields import from_micro
from ckp.base.grid import FREE
from ckp.model import Group, Instance, Item
from ckp.planning.problem import Cuts, CuttingProblem, Source
from ckp.planning.result import Progress
from ckp.planning.search import PlanSearch
from ckp.solution import Piece
from ckp.steel import rules
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.runs import Run, Strips


class Batch:
    """The search for runs that make at least `least[place]` of each of those orders."""

    def __init__(
        self,
        orders: Sequence[Order],
        coils: Sequence[Coil],
        plant: Plant,
        least: dict[int, float],
        partial: bool,
        setup_cost: float,
        report: Callable[[Progress], None],
    ) -> None:
        self.least = least
        self._rows = rows = {place: row for row, place in enumerate(least)}
        # For each type of coil that is of use, the orders that it can serve.
        self._served = {
            c: served
            for c, coil in enumerate(coils)
            if coil.count
            and (served := [p for p in least if rules.passes(coil, orders[p], plant) is not None])
        }
        # Rows count in their heaviest strips, which keeps the LP's entries near 1.
        heaviest = dict.fromkeys(least, 0.0)
        for c, served in self._served.items():
            for p in served:
                heaviest[p] = max(heaviest[p], rules.strip_yield(coils[c], orders[p]))
        sources = [
            Source(
                _instance(coils[c], [orders[p] for p in served], plant),
                coils[c].kg * coils[c].cost_per_kg,
                coils[c].count,
                np.array([rows[p] for p in served], dtype=np.int64),
                np.array([rules.strip_yield(coils[c], orders[p]) / heaviest[p] for p in served]),
            )
            for c, served in self._served.items()
        ]
        problem = CuttingProblem(
            sources,
            [amount / heaviest[p] for p, amount in least.items()],
            [rules.window(orders[p])[1] / heaviest[p] for p in least],
            continuous=partial,
            setup=setup_cost,
        )
        self.search = PlanSearch(problem, report)

    def find(self, deadline: float) -> bool:
        """Search until there is a plan. False if there is none by the deadline."""
        self.search.run(deadline, any_plan=True)
        return self.search.control.best is not None

    def least_cost(self, place: int) -> float:
        """Roughly what an order costs."""
        row = self._rows[place]
        return float(self.search.estimate[row] * self.search.problem.ranges.low[row])

    def offer(self, runs: Sequence[Run]) -> None:
        """Start from these runs, less their strips for other orders."""
        problem = self.search.problem
        sources = {c: index for index, c in enumerate(self._served)}
        cuts: Cuts = {}
        for run in runs:
            if run.coil not in sources:
                continue
            items = {place: item for item, place in enumerate(self._served[run.coil])}
            groups = problem.sources[sources[run.coil]].instance._grid.items[:, 2].tolist()
            held = [
                tuple(sorted((items[place], n) for place, n in strips if place in items))
                for strips in (*run.intermediates, run.free)
            ]
            pieces = [Piece(groups[contents[0][0]], 1, contents) for contents in held if contents]
            column = problem.column(sources[run.coil], pieces)
            cuts[column] = cuts.get(column, 0) + run.coils
        self.search.offer(cuts)

    def runs(self) -> list[Run]:
        coils = list(self._served)
        runs = []
        for column, times in (self.search.control.best or {}).items():
            served = self._served[coils[column.source]]
            intermediates: list[Strips] = []
            free: Strips = ()
            for group, repeat, contents in column.pieces:
                strips = tuple((served[item], count) for item, count in contents)
                if group == FREE:
                    free = strips
                else:
                    intermediates += [strips] * repeat
            count = times if self.search.problem.continuous else round(times)
            runs.append(Run(coils[column.source], count, tuple(intermediates), free))
        return runs


def _instance(coil: Coil, orders: Sequence[Order], plant: Plant) -> Instance:
    """One coil as a knapsack: a group for each thickness that it must be rolled to."""
    groups, items = {}, []
    for item, order in enumerate(orders):
        name = None
        if passes := rules.passes(coil, order, plant):
            name = f"{order.thickness} mm"
            groups[name] = Group(
                name,
                cost=passes * plant.rolling_cost,
                min_width=plant.mill_min,
                max_width=plant.mill_max,
                loss=plant.intermediate_loss,
                pad=True,
                max_items=plant.max_strips,
            )
        items.append(Item(str(item), order.width, 0, None, name))
    capacity = from_micro(rules.usable_width(coil, plant))
    return Instance(capacity, list(groups.values()), items, plant.max_pieces)
