"""The compiled local search of one part, run in slices, which also evaluates every solution."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import NO_LIMIT, Floats
from ckp.base.work import charge
from ckp.kernels.slitting.annealer import Annealer
from ckp.steel import effort
from ckp.steel.local_search.schedule import Schedule
from ckp.steel.part import Flags, PlantPart
from ckp.steel.rules import SLACK
from ckp.steel.working_solution import WorkingSolution

WORK_A_SLICE = 0.03
STAGES_A_ROUND = 100
LEAST_MOVES_A_SLICE = 1000
WORK_TO_BUILD = 0.4
WORK_TO_TOP_UP = 0.05
# Bundles over all runs, at 72 bytes each, unless that leaves a run fewer than the least.
STRIP_SETS, LEAST_STRIP_SETS = 1_000_000, 32


class OrderGoal(NamedTuple):
    """Windows for the orders. One with a reward need not be met, and earns that for each kg."""

    low: Floats
    high: Floats
    rewards: Floats

    @property
    def required(self) -> Flags:
        required: Flags = (self.low > 0) & (self.rewards == 0)
        return required


class Evaluated(NamedTuple):
    """A valid solution, what it makes, its cost with set-ups, and the set-ups of its two cuts."""

    solution: WorkingSolution
    made: Floats
    cost: float
    setups: tuple[int, int]


class LocalSearch:
    def __init__(
        self, part: PlantPart, setup_cost: float, most_lots: int, budget: Budget, seed: int
    ) -> None:
        self._part, self._budget = part, budget
        self._rows = 0  # orders, kinds and strips: what the kernel goes over at each call
        self.prices = part.estimated_prices()
        orders, kinds, room = len(part.low), len(part.rooms), int(part.rooms.max())
        lots = 2 * kinds + 6 * orders + 16
        lots = min(most_lots, lots if part.partial else min(lots, int(part.counts.sum()) + 2))
        rules, rollable = part.rules, part.widths[part.rollable]
        rolled = room // rules.intermediate_width(int(rollable.min())) + 1 if len(rollable) else 0
        pieces = min(room // int(part.widths.min()), rules.max_pieces, orders + rolled)
        strip_sets = min(pieces + 2, max(LEAST_STRIP_SETS, STRIP_SETS // lots))
        mill = {
            "rules": rules._asdict(),
            "min_leftover": part.min_leftover,
            "typical_kg_per_mm": part.typical_kg_per_mm,
            "partial": part.partial,
            "most_rolled": min(rolled, strip_sets),
            "rolling": part.plant.rolling_cost / part.price,
            "setup": setup_cost / part.price,
            # The other half is left for the rounding in whatever adds the plan up again.
            "slack": SLACK / 2,
            "refunds": part.refunding,
        }
        self._kernel = Annealer(part, mill, lots, strip_sets, seed)
        # Thick strips go first because fewer coils can give them, and then wide ones.
        self._sequence = np.lexsort((-part.widths, -part.strip_thicknesses, part.levels))
        self._widest_first = np.argsort(-part.widths, kind="stable")

    def completed(
        self, solution: WorkingSolution, goal: OrderGoal, work: float = WORK_TO_BUILD
    ) -> WorkingSolution:
        """The solution made valid, with new runs from the stock for the orders that are short."""
        self._load(solution, goal)
        self._kernel.make_valid()
        self._kernel.build(self._sequence, *self._limits(work))
        self._count_work()
        return WorkingSolution(*self._kernel.solution(best=False))

    def evaluated(self, solution: WorkingSolution, high: Floats) -> Evaluated:
        """The solution made valid, with its spare width filled where that costs nothing."""
        self._load(solution, OrderGoal(np.minimum(self._part.low, high), high, np.zeros(len(high))))
        self._kernel.make_valid()
        self._kernel.top_up(self._widest_first, *self._limits(WORK_TO_TOP_UP))
        self._count_work()
        made, cost, *setups = self._kernel.figures()
        solution = WorkingSolution(*self._kernel.solution(best=False))
        return Evaluated(solution, made, cost * self._part.price, (setups[0], setups[1]))

    def anneal(
        self,
        solution: WorkingSolution,
        goal: OrderGoal,
        schedule: Schedule,
        moves: float,
        *,
        share: float = 1,
        any_plan: bool = False,
    ) -> Generator[None, None, list[WorkingSolution]]:
        """One round, which ends with its moves or its share of the budget that is left.

        Nothing else may use the kernel meanwhile. Returns the best state that reached the goal, if
        one did, and then the last state.
        """
        kernel, budget, done = self._kernel, self._budget.part(share), 0
        self._load(solution, goal)
        some = int(min(max(moves / STAGES_A_ROUND, LEAST_MOVES_A_SLICE), NO_LIMIT))
        work = min(WORK_A_SLICE, budget.left / STAGES_A_ROUND)
        while done < moves and not budget.over and not (any_plan and kernel.found):
            parameters = schedule(max(done / moves, budget.used))
            done += kernel.anneal(parameters, some, budget.seconds, work, any_plan)
            self._count_work()
            yield
        return [*self.unclaimed(), WorkingSolution(*kernel.solution(best=False))]

    def unclaimed(self) -> list[WorkingSolution]:
        """The best state of a round that has not been handed back yet, if there is one."""
        return [WorkingSolution(*self._kernel.solution(best=True))] if self._kernel.found else []

    def _load(self, solution: WorkingSolution, goal: OrderGoal) -> None:
        self._kernel.set_goal(goal.low, goal.high, self.prices, goal.rewards)
        self._kernel.load(*solution)
        self._rows = (
            len(goal.low) + len(self._part.rooms) + len(solution.strips) + len(solution.lots)
        )
        charge(3 * (effort.KERNEL_CALL + effort.KERNEL_ROW * self._rows))

    def _count_work(self) -> None:
        charge(self._kernel.work + effort.KERNEL_CALL + effort.KERNEL_ROW * self._rows)

    def _limits(self, most: float) -> tuple[float, float]:
        """Seconds and work. Even a search whose budget is over gets a moment, to keep its plan."""
        budget = self._budget
        return max(budget.seconds, most / 10), min(most, max(budget.work, most / 10))
