"""This geometry's opening steps, its node bound and its moves, for the planner's search."""

import math
from collections.abc import Collection, Mapping
from typing import ClassVar

from ckp.planning.moves import Moves, Options, Steps
from ckp.planning.problem import Repeats, RowRanges, rounded_down
from ckp.planning.schedule import Share
from ckp.planning.state import SearchState
from ckp.widths.bounds.clusters import cluster_bound
from ckp.widths.bounds.counting import counting_bound
from ckp.widths.bounds.groupwise import GroupAlone
from ckp.widths.filling import fill_up
from ckp.widths.repacking import Repacking
from ckp.widths.stock import width_stock

# A first plan of at most so many pieces of stock is repacked before any LP is solved.
FEW_PIECES = 100
OPENING_STEPS = 1000
WORK_A_GROUP = 0.2
CLUSTER_WORK = 2.0
# A short run of repacking, and what it gets on top for each pattern that rounding has left open.
REPACKING_STEPS, STEPS_A_PATTERN = 3000, 30
FILLING_STEPS = 300


class WidthMoves(Moves):
    shares: ClassVar[Mapping[str, Share]] = {
        **Moves.shares,
        "rounding": Share(1.0),
        "filling": Share(1.0),
    }

    def __init__(self, state: SearchState, seed: int = 0, without: Collection[str] = ()) -> None:
        super().__init__(state, seed, without)
        self.repacking = Repacking(state, self.estimate, self.rng)
        self._groups = list(self.pricer.presolver.groups)  # that are still to be solved alone
        self._must_fill = any(each.instance._grid.least_width for each in width_stock(self.problem))

    def node_bound(self, ranges: RowRanges) -> float:
        return counting_bound(self.problem, ranges)

    def own_steps(self) -> Steps:
        return {
            **({"first filling": self._fill_first_plan} if self._must_fill else {}),
            "first repacking": self._repack_first_plan,
            "groups alone": self._solve_groups_alone,
            "clusters": self._bound_by_clusters,
        }

    def own_moves(self) -> Options:
        return {
            "rounding": (self.tree.root.plan and self.repacking.applies, self.round),
            "filling": (self.tree.root.plan and self._must_fill, self.fill),
        }

    def repair(self, start: Repeats, missing: int) -> bool:
        if self._must_fill:
            return self._filled(start, FILLING_STEPS)
        bins = [self.problem.column(next(reversed(start)).stock, [])] * missing
        return "repair" not in self.without and self.repacking.complete(
            start, bins, REPACKING_STEPS, None
        )

    @property
    def refusals(self) -> int:
        return self.repacking.refusals

    def round(self, turn: int, work: float) -> None:
        """Round a node's LP down, and repack the rest."""
        node = self.tree.promising()
        if plan := node.plan or self.tree.root.plan:
            spare = min((self.state.cutoff - node.bound) / self.problem.unit, len(plan) / 10)
            extra = self.rng.randint(0, int(spare) // 2 + (spare > 1))
            self.repacking.round(plan, extra, _steps(turn) + STEPS_A_PATTERN * len(plan))

    def fill(self, turn: int, work: float) -> None:
        """Round a node's LP down, and fill patterns with the rest."""
        plan = rounded_down(self.tree.promising().plan or self.tree.root.plan or {})
        self._filled(plan, FILLING_STEPS * _steps(turn) // REPACKING_STEPS + self.problem.size)

    def _fill_first_plan(self) -> None:
        if self.state.best is None:
            self._filled(self._start, FILLING_STEPS)

    def _filled(self, start: Repeats, steps: int) -> bool:
        return fill_up(self.pricer, self.estimate, start, self.rng, steps)

    def _repack_first_plan(self) -> None:
        """Repack a small first plan, which often brings it down to the counting bound."""
        state = self.state
        while state.best and not state.finished and sum(state.best.values()) <= FEW_PIECES:
            tries = (True, False) if state.cost - state.bound > self.problem.unit / 2 else (False,)
            if not any(self.repacking.improve(each, OPENING_STEPS, FEW_PIECES) for each in tries):
                return

    def _solve_groups_alone(self) -> None:
        """Raise each group's counter to what it needs alone, and find duals to start from."""
        state, low = self.state, self.root.ranges.low
        while self._groups:
            demand = self._groups[-1]
            work = min(WORK_A_GROUP, state.left() / (4 * len(self._groups)))
            alone = GroupAlone(state, demand, state.budget.part(work=work))
            if alone.is_narrow:
                fewest = max(alone.fewest_compartments(), low[demand.counter])
                if fewest == math.inf:
                    state.raise_bound(math.inf)
                    return
                low[demand.counter] = fewest
                alone.price(self.duals, fewest)
            self._groups.pop()
        state.raise_bound(self.node_bound(self.root.ranges))
        root = self.pricer.presolver.presolve(self.root)
        state.raise_bound(self.pricer.price(self.lp.master, root, self.duals, WORK_A_GROUP).bound)

    def _bound_by_clusters(self) -> None:
        work = min(CLUSTER_WORK, self.state.left() / 4)
        self.state.raise_bound(cluster_bound(self.state, self.root.ranges, work))


def _steps(turn: int) -> int:
    """Return the length of a run of repacking. One in 4^k is 2^k times as long."""
    return REPACKING_STEPS << ((turn + 1) & -(turn + 1)).bit_length() // 2
