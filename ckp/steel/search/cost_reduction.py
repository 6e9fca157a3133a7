"""The steps that cut the cost of a part's best plan, and make no less of any order for it."""

import itertools
import math
import time
from collections.abc import Iterator

import numpy as np

from ckp.steel.local_search import schedule
from ckp.steel.local_search.annealing import FIRST_MOVES, LEAST_MOVES
from ckp.steel.part.working_solution import WorkingSolution
from ckp.steel.rules.tolerances import SLACK
from ckp.steel.search.part_state import PartState

# The most of the budget that is left for one round of saving.
SAVING_SHARE = 0.85
# A round is the last if less time or work is left than so many times the round before took.
LAST_ROUND = 10
# Where in the schedule a round starts if it is to keep most of its plan.
GENTLE = 0.65
# From an earlier plan, a round is split in so many, of at most so many moves for each order.
RESUMPTIONS, MOST_RESUMED = 6, 100_000
TIDY_ROUNDS = 12
# A plan that is so far from its bound gets a descent, of so many moves for each order and within
# this share of what is left.
FAR, DESCENT_MOVES, DESCENT_SHARE = 0.1, 2000, 0.3
# If a round ends this much cheaper than the best plan but misses orders, they weigh so many times
# more in the next. With the most weight, an order hardly ever leaves its window.
MUCH_CHEAPER, WEIGHT_GROWTH, MOST_WEIGHT = 0.01, 30, 1e4


class CostReduction:
    def __init__(self, state: PartState) -> None:
        self._state, self._part, self._incumbent = state, state.part, state.incumbent
        self._earlier = state.settings.earlier
        self._setup = state.settings.setup_cost / state.part.price
        self._weights = np.ones(len(state.part.orders))  # of each order's misses of its window
        self._round_seconds = self._round_work = 0.0

    def descend(self) -> Iterator[None]:
        """Cut the cost of a wasteful plan, by annealing that keeps every order within its window.

        Other rounds pass through plans that miss orders. They end better, if they get back at all.
        """
        best, goal, count = self._incumbent.best, self._incumbent.goal(), len(self._weights)
        if self._incumbent.bound < (1 - FAR) * best.cost:
            saving, moves = schedule.saving(self._part, self._setup, 0), DESCENT_MOVES * count
            firm = np.full(count, MOST_WEIGHT)
            yield from self._state.improve(best.solution, saving, moves, goal, DESCENT_SHARE, firm)

    def generate_columns(self) -> Iterator[None]:
        """Raise the bound by the LP, and anneal from its patterns if it has new ones."""
        goal, local, prover = self._incumbent.goal(), self._state.local, self._state.prover
        if (rounded := (yield from prover.bound(goal))) is not None:
            local.prices = prover.prices(local.prices)
            self._state.offer(rounded)
            if not (self._incumbent.is_best or local.frozen):
                moves = FIRST_MOVES * len(goal.low)
                yield from self._round(local.completed(rounded, goal), GENTLE, moves)

    def anneal(self, moves: float) -> Iterator[None]:
        """Anneal from hot to cold, and then gently. The last call takes all that is left."""
        budget = self._state.budget
        start, done = time.monotonic(), budget.meter.done
        if not self._state.is_waiting() and (
            budget.seconds < LAST_ROUND * self._round_seconds
            or budget.work < LAST_ROUND * self._round_work
        ):
            moves = math.inf
        if self._earlier is not None:
            yield from self._resume(self._earlier, moves)
        else:
            yield from self._round(self._incumbent.best.solution, 0, moves)
        if not self._incumbent.is_best:
            yield from self._round(self._incumbent.best.solution, GENTLE, moves / 8)
        self._round_seconds, self._round_work = time.monotonic() - start, budget.meter.done - done

    def solve_listed(self) -> Iterator[None]:
        """Solve a small part exactly. Its put-backs then count for no more than they cost."""
        solution = yield from self._state.prover.cheapest(self._incumbent.goal())
        if solution is not None and self._state.prover.finished():
            self._incumbent.charge_only(self._part.plant.put_back_cost)
        self._state.offer(solution)

    def reduce_setups(self) -> Iterator[None]:
        """Among plans of the least cost, look for one with fewer set-ups."""
        self._incumbent.charge_only(self._part.plant.put_back_cost)
        part, best = self._part, self._incumbent.best
        if self._earlier is not None:
            yield from self._resume(self._earlier, TIDY_ROUNDS * FIRST_MOVES * len(part.orders))
        elif best.setups[0] > 1:
            saving = schedule.saving(part, self._setup or 20 * part.kinds.typical_kg_per_mm, 0)
            moves = FIRST_MOVES * (len(part.orders) + best.setups[0]) * 2
            yield from self._state.improve(best.solution, saving, moves, self._incumbent.goal())

    def _resume(self, earlier: WorkingSolution, moves: float) -> Iterator[None]:
        """Run short rounds from the earlier plan, since a lost set-up is seldom found again."""
        each = min(max(moves / RESUMPTIONS, LEAST_MOVES), MOST_RESUMED * len(self._part.orders))
        for turn in itertools.count():
            if turn * each >= moves or self._state.budget.over:
                return
            start = self._incumbent.best.solution if turn % 2 else earlier
            self._state.local.hold(not self._incumbent.best.moved or turn % 4 == 0)
            yield from self._round(start, GENTLE * (turn % 3) / 2, each)

    def _round(self, solution: WorkingSolution, start: float, moves: float) -> Iterator[None]:
        """Anneal from `start` in the schedule. Mend the result if it misses orders to no gain."""
        part, local, incumbent = self._part, self._state.local, self._incumbent
        goal, before = incumbent.goal(), incumbent.best
        saving = schedule.saving(part, self._setup, start)
        found = yield from local.anneal(solution, saving, moves, goal, SAVING_SHARE, self._weights)
        *best, last = found
        refitted = [self._state.refit(each, goal) for each in found]
        for each in found if incumbent.charges.put_back else ():
            if (own := self._state.refit(each, goal, own_coils=True)) is not each:
                refitted.append(own)
        for each in refitted:
            self._state.offer(each)
        plan = local.evaluated(last, goal.high)
        if (plan.made < goal.low * (1 - SLACK)).any() and (incumbent.best is before or not best):
            mending = schedule.mending(part, self._setup)
            mended = yield from self._state.improve(last, mending, moves / 3, goal, 1 / 2)
            plan = local.evaluated(mended, goal.high)
        # If only its misses keep the plan from use, those orders weigh more in the next round.
        missed = plan.made < goal.low * (1 - SLACK)
        lacking = part.price * float((goal.low - plan.made) @ (local.prices * missed))
        if plan.cost + lacking < (1 - MUCH_CHEAPER) * incumbent.best.cost:
            self._weights[missed] = np.minimum(WEIGHT_GROWTH * self._weights[missed], MOST_WEIGHT)
        else:
            self._weights = np.sqrt(self._weights)
