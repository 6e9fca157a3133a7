"""The compiled local search of one part, run in slices, and the judge of every draft."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import NO_LIMIT, Floats
from ckp.base.work import charge
from ckp.steel import effort
from ckp.steel.bounds.relaxation import estimate
from ckp.steel.kernels.annealer import Annealer
from ckp.steel.local_search.schedule import Schedule
from ckp.steel.part import Flags, PlantPart
from ckp.steel.rules import SLACK
from ckp.steel.working_solution import Draft

WORK_A_SLICE = 0.03
CLIMATES_A_ROUND = 100
LEAST_MOVES_A_SLICE = 1000
WORK_TO_BUILD = 0.4
WORK_TO_TOP_UP = 0.05
# Bundles over all runs, at 72 bytes each, unless that leaves a run fewer than the least.
BUNDLES, LEAST_BUNDLES = 1_000_000, 32


class OrderGoal(NamedTuple):
    """Windows for the orders. One with a reward need not be met, and earns that for each kg."""

    low: Floats
    high: Floats
    rewards: Floats

    @property
    def required(self) -> Flags:
        required: Flags = (self.low > 0) & (self.rewards == 0)
        return required


class Judged(NamedTuple):
    """A valid draft, what it makes, its cost with set-ups, and the set-ups of its two cuts."""

    draft: Draft
    made: Floats
    cost: float
    setups: tuple[int, int]


class LocalSearch:
    def __init__(
        self, part: PlantPart, setup_cost: float, most_lots: int, budget: Budget, seed: int
    ) -> None:
        self._part, self._budget = part, budget
        self._rows = 0  # orders, kinds and strips: what the kernel goes over at each call
        self.prices = estimate(part)
        orders, kinds, room = len(part.low), len(part.rooms), int(part.rooms.max())
        lots = 2 * kinds + 6 * orders + 16
        lots = min(most_lots, lots if part.partial else min(lots, int(part.counts.sum()) + 2))
        rolled = room // int(part.spans[part.rollable].min()) + 1 if part.rollable.any() else 0
        pieces = min(room // int(part.widths.min()), part.max_pieces, orders + rolled)
        bundles = min(pieces + 2, max(LEAST_BUNDLES, BUNDLES // lots))
        limits = ("narrowest", "widest", "loss", "max_pieces", "max_strips", "min_leftover")
        mill = {name: getattr(part, name) for name in (*limits, "band", "partial")} | {
            "most_rolled": min(rolled, bundles),
            "rolling": part.plant.rolling_cost / part.price,
            "setup": setup_cost / part.price,
            # The other half is left for the rounding in whatever adds the plan up again.
            "slack": SLACK / 2,
            "refunds": part.refunding,
        }
        self._kernel = Annealer(part, mill, lots, bundles, seed)
        # Thick strips go first because fewer coils can give them, and then wide ones.
        self._sequence = np.lexsort((-part.widths, -part.walls, part.levels))
        self._widest_first = np.argsort(-part.widths, kind="stable")

    def completed(self, draft: Draft, goal: OrderGoal) -> Draft:
        """The draft made valid, with new runs from the stock for the orders that are short."""
        self._load(draft, goal)
        self._kernel.make_valid()
        self._kernel.build(self._sequence, *self._limits(WORK_TO_BUILD))
        self._count_work()
        return Draft(*self._kernel.draft(best=False))

    def judged(self, draft: Draft, high: Floats) -> Judged:
        """The draft made valid, with its spare width filled where that costs nothing."""
        self._load(draft, OrderGoal(np.minimum(self._part.low, high), high, np.zeros(len(high))))
        self._kernel.make_valid()
        self._kernel.top_up(self._widest_first, *self._limits(WORK_TO_TOP_UP))
        self._count_work()
        made, cost, *setups = self._kernel.figures()
        draft = Draft(*self._kernel.draft(best=False))
        return Judged(draft, made, cost * self._part.price, (setups[0], setups[1]))

    def anneal(
        self,
        draft: Draft,
        goal: OrderGoal,
        schedule: Schedule,
        moves: float,
        *,
        share: float = 1,
        any_plan: bool = False,
    ) -> Generator[None, None, list[Draft]]:
        """One round, which ends with its moves or its share of the budget that is left.

        Nothing else may use the kernel meanwhile. Returns the best state that reached the goal, if
        one did, and then the last state.
        """
        kernel, budget, done = self._kernel, self._budget.part(share), 0
        self._load(draft, goal)
        some = int(min(max(moves / CLIMATES_A_ROUND, LEAST_MOVES_A_SLICE), NO_LIMIT))
        work = min(WORK_A_SLICE, budget.left / CLIMATES_A_ROUND)
        while done < moves and not budget.over and not (any_plan and kernel.found):
            climate = schedule(max(done / moves, budget.used))
            done += kernel.anneal(climate, some, budget.seconds, work, any_plan)
            self._count_work()
            yield
        return [*self.unclaimed(), Draft(*kernel.draft(best=False))]

    def unclaimed(self) -> list[Draft]:
        """The best state of a round that has not been handed back yet, if there is one."""
        return [Draft(*self._kernel.draft(best=True))] if self._kernel.found else []

    def _load(self, draft: Draft, goal: OrderGoal) -> None:
        self._kernel.aim(goal.low, goal.high, self.prices, goal.rewards)
        self._kernel.load(*draft)
        self._rows = len(goal.low) + len(self._part.rooms) + len(draft.strips) + len(draft.lots)
        charge(3 * (effort.KERNEL_CALL + effort.KERNEL_ROW * self._rows))

    def _count_work(self) -> None:
        charge(self._kernel.work + effort.KERNEL_CALL + effort.KERNEL_ROW * self._rows)

    def _limits(self, most: float) -> tuple[float, float]:
        """Seconds and work. Even a search whose budget is over gets a moment, to keep its plan."""
        budget = self._budget
        return max(budget.seconds, most / 10), min(most, max(budget.work, most / 10))
