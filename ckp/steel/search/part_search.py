"""The search of one part: meet the orders, make what it can of the rest, and then cut the cost.

Every method is a generator that pauses often, so that parts can share a thread and stop on time.
"""

import itertools
import math
import time
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.base.run_options import is_within_gap
from ckp.base.work import charge
from ckp.steel.local_search import schedule
from ckp.steel.local_search.annealing import WORK_TO_BUILD, EvaluatedPlan, LocalSearch
from ckp.steel.part import effort
from ckp.steel.part.plant_part import Flags, PlantPart
from ckp.steel.part.working_solution import OrderGoal, WorkingSolution
from ckp.steel.rules.tolerances import SLACK
from ckp.steel.search import reasons
from ckp.steel.search.incumbent import LEAST_SURPLUS, Incumbent
from ckp.steel.search.prover import Prover

# The moves of the first round for each order, and how many times longer each later round is.
FIRST_MOVES, GROWTH = 3000, 3
LEAST_MOVES, MOST_MOVES = 10_000, 10**15
# The moves for each order that are tried before the LP is asked whether the orders can be met.
QUICK = 6000
# The attempt to meet all the orders gets so many times the moves of those to meet some of them.
ALL_AT_ONCE = 8
# While an order may still be met, everything else gets this share of the moves.
ASIDE = 1 / 8
# The most of the budget that is left for one pass over the orders that are not met.
CHOOSING_SHARE = 0.4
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
# A search on a spare core joins after so much work, and its rounds grow by this factor.
WORK_ALONE, FOLLOWER_GROWTH = 0.1, 2


class PlantPartSearch:
    def __init__(
        self,
        part: PlantPart,
        setup_cost: float,
        most_lots: int,
        budget: Budget,
        seed: int,
        gap: float = 0.0,
        earlier: WorkingSolution | None = None,
    ) -> None:
        self.part, self.budget, self._earlier = part, budget, earlier
        self.incumbent = Incumbent(part, setup_cost)
        self.local = LocalSearch(part, setup_cost, most_lots, budget, seed, earlier)
        self.prover = Prover(self.incumbent, budget, seed)
        # Set once the search has met every order, or has first tried to.
        self.settled = False
        self.has_tried_all = False  # every kind of search has had a go
        self.only_saves = False  # nothing more can be done for the orders
        self._most_lots, self._gap = most_lots, gap
        self._received: deque[EvaluatedPlan] = deque()  # plans from other threads
        self._screened = False
        self._weights = np.ones(len(part.orders))
        self._setup = setup_cost / part.price
        self._round_seconds = self._round_work = 0.0
        charge(effort.PART + effort.PART_ROW * (len(part.orders) + len(part.kinds)))

    def steps(self) -> Iterator[None]:
        """Ends when the plan is proven best."""
        incumbent, moves = self.incumbent, FIRST_MOVES * len(self.part.orders) + LEAST_MOVES
        with self._turn("first plan"):
            yield from self._build()
            yield from self._screen()
        self._screened = True
        for turn in itertools.count():
            self._take_received()
            if self.is_waiting():
                with self._turn("meeting orders"):
                    yield from self._choose(moves, afresh=turn == 0)
            aside = ASIDE if self.is_waiting() else 1
            if not self.prover.served():
                with self._turn("serving unmet orders"):
                    yield from self._serve(aside * moves)
            self.settled = True
            for name, search in (
                ("descent", self._descend()),
                ("column generation", self._relax()),
                ("annealing", self._save(aside * moves)),
                ("whole coils", self._count_coils()),
                ("listed patterns", self._cheapest()),
            ):
                self._take_received()
                if not (incumbent.proven or self._is_near()):
                    with self._turn(name):
                        yield from search
            self._take_received()
            if self.prover.finished() and self.prover.served() and not self.is_waiting():
                last = self.budget.meter.last
                with self._turn("fewer set-ups"):
                    yield from self._tidy()
                self.budget.meter.last = last
                return
            if self._is_near():
                self.budget.meter.last = "gap"
                return
            self.has_tried_all, moves = True, min(GROWTH * moves, MOST_MOVES)
            yield

    @property
    def can_be_followed(self) -> bool:
        """Most parts end sooner."""
        return self._screened and self.budget.meter.done > WORK_ALONE

    def follow(self, budget: Budget, seed: int) -> Generator[None, None, None]:
        """Search beside this one in another thread, without its proofs, and hand it each plan."""
        cost = self.incumbent.setup_cost
        follower = PlantPartSearch(
            self.part, cost, self._most_lots, budget, seed, earlier=self._earlier
        )
        yield from follower._follow(self)

    def _follow(self, leader: "PlantPartSearch") -> Iterator[None]:
        incumbent, moves = self.incumbent, FIRST_MOVES * len(self.part.orders) + LEAST_MOVES
        incumbent.high, incumbent.possible = leader.incumbent.high, leader.incumbent.possible
        while True:
            incumbent.offer(start := leader.incumbent.best)
            self.local.prices = leader.local.prices
            meeting = not leader.only_saves and self.is_waiting()
            # It anneals in either case, as there may be no order left that is worth trying.
            searches = {"meeting orders": self._choose(moves, afresh=False)} if meeting else {}
            searches["annealing"] = self._save(ASIDE * moves if meeting else moves)
            for name, search in searches.items():
                with self._turn(name):
                    for _ in search:
                        if incumbent.best is not start:
                            leader._received.append(start := incumbent.best)
                        yield
                leader._received.append(incumbent.best)
            moves = min(FOLLOWER_GROWTH * moves, MOST_MOVES)
            yield

    def _take_received(self) -> None:
        while self._received:
            self.incumbent.offer(self._received.popleft())
        self.only_saves = self.settled and not self.is_waiting() and self.prover.served()

    def _is_near(self) -> bool:
        return self.only_saves and is_within_gap(self._gap, *self.incumbent.figures)

    def offer(self, *solutions: WorkingSolution | None) -> None:
        for solution in solutions:
            if solution is not None:
                goal = self._goal(self.part.windows.low * self.incumbent.planned)
                self._offer_as_it_is(self.local.completed(solution, goal))

    def _offer_as_it_is(self, solution: WorkingSolution) -> None:
        """And first without the orders that give way, which would only fill the furnaces."""
        incumbent = self.incumbent
        plan = self.local.evaluated(solution, incumbent.high)
        if plan.made[giving := incumbent.crowded_out(self.part.windows.met(plan.made))].any():
            incumbent.offer(self.local.evaluated(solution, incumbent.high * ~giving))
        incumbent.offer(plan)

    def wrap_up(self) -> None:
        """Take what a round that was cut short had found."""
        self._take_received()
        if self.part.partial and self.settled:
            return  # it may have begun many coils, which only `refit` would gather up
        for solution in self.local.unclaimed():
            self._offer_as_it_is(solution)

    def _turn(self, name: str) -> AbstractContextManager[None]:
        return self.budget.meter.turn(name, self.incumbent.summary)

    def _goal(self, low: Floats) -> OrderGoal:
        high = self.incumbent.high
        return OrderGoal(
            low, np.minimum(self.part.windows.targets(low), high), high, np.zeros(len(low))
        )

    def is_waiting(self) -> bool:
        """Whether some order is not met, and not proven impossible either."""
        incumbent = self.incumbent
        settled = incumbent.met | incumbent.blocked(by_all=False)
        giving = incumbent.crowded_out(incumbent.met, by_all=False) & ~settled
        giving &= incumbent.without_room
        if self.settled and giving.any() and self._needs_leeway():
            settled |= giving
        return not settled.all()

    def _needs_leeway(self) -> bool:
        """Whole coils that must fill the furnaces to the last kg leave no way to save steel."""
        return not (self.part.partial or self.prover.is_small())

    def _build(self) -> Iterator[None]:
        """A large part takes several goes, which cost far less than to screen its unmet orders."""
        goal, meter, work = self._goal(self.part.windows.low), self.budget.meter, WORK_TO_BUILD
        solution = self._earlier or self.incumbent.best.solution
        while True:
            start = meter.done
            solution = self.local.completed(solution, goal, work)
            cut_short = meter.done - start >= work
            self._offer_as_it_is(solution)
            yield
            if not cut_short:
                return
            work *= 2

    def _screen(self) -> Iterator[None]:
        """Find the orders that could not be met even with all the stock to themselves."""
        part, incumbent = self.part, self.incumbent
        for order in np.flatnonzero(~incumbent.met).tolist():
            charge(effort.SUPPLY + effort.SUPPLY_KIND * len(part.kinds))
            reason, made_in_part = reasons.impossible(part, order)
            incumbent.high[order] *= made_in_part
            if reason is not None:
                incumbent.reasons[order], incumbent.possible[order] = reason, False
            yield
        best = incumbent.best
        if best.made[incumbent.high == 0].any():
            without = self.local.evaluated(best.solution.only(incumbent.high > 0), incumbent.high)
            if self._earlier is not None and (incumbent.met > part.windows.met(without.made)).any():
                # The earlier plan meets other orders only with these strips.
                incumbent.high[best.made > 0] = part.windows.high[best.made > 0]
            else:
                incumbent.adopt(without)

    def _choose(self, moves: float, afresh: bool) -> Iterator[None]:
        """Meet all the orders, or else add them one after another, in batches while they fit.

        They come by priority, and then smallest first. Unless `afresh`, those that are met already
        come before the others of their priority.
        """
        part, incumbent = self.part, self.incumbent
        if (
            yield from self._meet(incumbent.possible, incumbent.best.solution, ALL_AT_ONCE * moves)
        ):
            return
        budget = self.budget.part(CHOOSING_SHARE)
        met, feasible = incumbent.met, incumbent.best.solution
        moves = max(LEAST_MOVES, moves / (2 + (incumbent.possible & ~met).sum()))
        waiting = np.lexsort((part.windows.low, ~met & (not afresh), part.orders.levels))
        waiting = waiting[incumbent.possible[waiting]]
        kept, size = np.zeros_like(met), max(1, len(waiting) // 2)
        while len(waiting) and not budget.over:
            trial, size = kept.copy(), min(size, len(waiting))
            trial[waiting[:size]] = True
            crammed = incumbent.overfills(trial, LEAST_SURPLUS) and self._needs_leeway()
            found = None if crammed else (yield from self._meet(trial, feasible, moves))
            if found:
                kept, feasible = trial, found
            if found or size == 1:
                waiting = waiting[size:]
            size = 2 * size if found else max(1, size // 2)

    def _meet(
        self, required: Flags, start: WorkingSolution, moves: float
    ) -> Generator[None, None, WorkingSolution | None]:
        """A solution that meets these orders, if one is found."""
        yield
        if (required <= self.incumbent.met).all():
            return self.incumbent.best.solution
        low = self.part.windows.low * required
        goal = self._goal(low)._replace(targets=low)
        for solution in self._attempts(
            goal, start.only(required | self.part.orders.fillers), moves
        ):
            if self.incumbent.disproved(required):
                return None
            if solution is not None:
                plan = self.local.evaluated(solution, goal.high)
                self.offer(solution)
                if (required <= self.part.windows.met(plan.made)).all():
                    return solution
            yield
        return None

    def _attempts(
        self, goal: OrderGoal, start: WorkingSolution, moves: float
    ) -> Iterator[WorkingSolution | None]:
        """Solutions that may meet the goal, the cheap ones first, with None for a pause."""
        yield None
        meeting, mending = schedule.meeting(self.part), schedule.mending(self.part, 0)
        yield (start := self.local.completed(start, goal))
        if not self.part.partial:
            yield (yield from self._seek(start, goal, meeting, min(moves, QUICK * len(goal.low))))
        rounded = yield from self.prover.relax(goal)
        if rounded is not None:
            start = self.local.completed(rounded, goal)
        yield start
        # The first does best where steel is scarce, and the second where windows are narrow.
        yield (yield from self._seek(start, goal, meeting, moves))
        yield (yield from self._seek(start, goal, mending, moves / 2))
        yield self.prover.meet(goal)

    def _seek(
        self,
        start: WorkingSolution,
        goal: OrderGoal,
        parameters: schedule.CoolingSchedule,
        moves: float,
    ) -> Generator[None, None, WorkingSolution]:
        found = yield from self.local.anneal(
            start, goal, parameters, moves, share=CHOOSING_SHARE, any_plan=True
        )
        return self.prover.refit(found[0], goal)

    def _serve(self, moves: float) -> Iterator[None]:
        """Make as much as can be made of the orders that are not met."""
        incumbent = self.incumbent
        goal = self._goal(low := self.part.windows.low * incumbent.planned)
        goal = goal._replace(targets=low, rewards=incumbent.rewards * (~incumbent.met & (low > 0)))
        self.offer((yield from self.prover.relax(goal)))
        found = yield from self.local.anneal(
            incumbent.best.solution, goal, schedule.serving(self.part), moves, share=CHOOSING_SHARE
        )
        self.offer(self.prover.refit(found[0], goal))
        self.offer(self.prover.serve(goal))

    def _descend(self) -> Iterator[None]:
        """Cut the cost of a wasteful plan, by annealing that keeps every order within its window.

        Other rounds pass through plans that miss orders. They end better, if they get back at all.
        """
        best = self.incumbent.best
        if self.incumbent.bound < (1 - FAR) * best.cost:
            goal, count = self._goal(self.incumbent.demand), len(self.part.orders)
            found = yield from self.local.anneal(
                best.solution,
                goal,
                schedule.saving(self.part, self._setup, 0),
                DESCENT_MOVES * count,
                share=DESCENT_SHARE,
                weights=np.full(count, MOST_WEIGHT),
            )
            self.offer(self.prover.refit(found[0], goal))

    def _relax(self) -> Iterator[None]:
        """Raise the bound, and start from the LP's patterns if it has new ones."""
        goal = self._goal(self.incumbent.demand)
        rounded = yield from self.prover.bound(goal)
        if rounded is not None:
            self.local.prices = self.prover.prices(self.local.prices)
            self.offer(rounded)
            if not self.incumbent.proven:
                moves = FIRST_MOVES * len(goal.low)
                yield from self._anneal(self.local.completed(rounded, goal), GENTLE, moves)

    def _save(self, moves: float) -> Iterator[None]:
        """One round from hot to cold, and a gentle one. The last takes all that is left."""
        budget = self.budget
        start, done = time.monotonic(), budget.meter.done
        if not self.is_waiting() and (
            budget.seconds < LAST_ROUND * self._round_seconds
            or budget.work < LAST_ROUND * self._round_work
        ):
            moves = math.inf
        if self._earlier is not None:
            yield from self._resume(moves)
        else:
            yield from self._anneal(self.incumbent.best.solution, 0, moves)
        if not self.incumbent.proven:
            yield from self._anneal(self.incumbent.best.solution, GENTLE, moves / 8)
        self._round_seconds, self._round_work = time.monotonic() - start, budget.meter.done - done

    def _resume(self, moves: float) -> Iterator[None]:
        """Short rounds from the earlier plan, since a set-up that is lost is seldom found again."""
        assert self._earlier is not None
        each = min(max(moves / RESUMPTIONS, LEAST_MOVES), MOST_RESUMED * len(self.part.orders))
        for turn in itertools.count():
            if turn * each >= moves or self.budget.over:
                return
            start = self.incumbent.best.solution if turn % 2 else self._earlier
            yield from self._anneal(start, GENTLE * (turn % 3) / 2, each)

    def _anneal(self, solution: WorkingSolution, start: float, moves: float) -> Iterator[None]:
        part, goal, before = self.part, self._goal(self.incumbent.demand), self.incumbent.best
        parameters = schedule.saving(part, self._setup, start)
        *best, last = yield from self.local.anneal(
            solution, goal, parameters, moves, share=SAVING_SHARE, weights=self._weights
        )
        self.offer(*(self.prover.refit(solution, goal) for solution in (*best, last)))
        plan = self.local.evaluated(last, goal.high)
        if (plan.made < goal.low * (1 - SLACK)).any() and (
            self.incumbent.best is before or not best
        ):
            mended = yield from self.local.anneal(
                last, goal, schedule.mending(part, self._setup), moves / 3, share=1 / 2
            )
            self.offer(self.prover.refit(mended[0], goal))
            plan = self.local.evaluated(mended[0], goal.high)
        self._reweigh(plan, goal)

    def _reweigh(self, plan: EvaluatedPlan, goal: OrderGoal) -> None:
        """Weigh the orders that a round's last plan misses more, if only they keep it from use."""
        missed = plan.made < goal.low * (1 - SLACK)
        lacking = self.part.price * float((goal.low - plan.made) @ (self.local.prices * missed))
        if plan.cost + lacking < (1 - MUCH_CHEAPER) * self.incumbent.best.cost:
            self._weights[missed] = np.minimum(WEIGHT_GROWTH * self._weights[missed], MOST_WEIGHT)
        else:
            self._weights = np.sqrt(self._weights)

    def _count_coils(self) -> Iterator[None]:
        yield from self.prover.count_coils(self._goal(self.incumbent.demand))

    def _cheapest(self) -> Iterator[None]:
        self.offer((yield from self.prover.cheapest(self._goal(self.incumbent.demand))))

    def _tidy(self) -> Iterator[None]:
        """Among plans of the least cost, look for one with fewer set-ups."""
        best = self.incumbent.best
        if self._earlier is not None:
            yield from self._resume(TIDY_ROUNDS * FIRST_MOVES * len(self.part.orders))
        elif best.setups[0] > 1:
            parameters = schedule.saving(
                self.part, self._setup or 20 * self.part.kinds.typical_kg_per_mm, 0
            )
            moves = FIRST_MOVES * (len(self.part.orders) + best.setups[0]) * 2
            goal = self._goal(self.incumbent.demand)
            found = yield from self.local.anneal(best.solution, goal, parameters, moves)
            self.offer(self.prover.refit(found[0], goal))
