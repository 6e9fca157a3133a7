"""The search of one part: meet the orders, make what it can of the rest, and then cut the cost.

Every step is a generator that pauses often, so that parts can share a thread and stop on time.
"""

import itertools
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager

from ckp.base.budget import Budget
from ckp.base.run_options import is_within_gap
from ckp.steel.local_search.annealing import FIRST_MOVES, LEAST_MOVES, EvaluatedPlan, SearchSettings
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.search import order_selection
from ckp.steel.search.cost_reduction import CostReduction
from ckp.steel.search.part_state import PartState

# How many times longer each round is than the one before.
GROWTH, MOST_MOVES = 3, 10**15
# While an order may still be met, everything else gets this share of the moves.
ASIDE = 1 / 8
# A search on a spare core joins after so much work, and its rounds grow by this factor.
WORK_ALONE, FOLLOWER_GROWTH = 0.1, 2


class PlantPartSearch(PartState):
    """Takes the steps in turn, again and again with more moves."""

    def __init__(self, part: PlantPart, settings: SearchSettings, budget: Budget) -> None:
        super().__init__(part, settings, budget)
        self.has_tried_all = False  # every step has had a turn
        self.only_saves = False  # nothing more can be done for the orders
        self._screened = False
        self._received: deque[EvaluatedPlan] = deque()  # plans from other threads

    def steps(self) -> Iterator[None]:
        """Search, with pauses, until the plan is proven best or is within the gap."""
        costs, moves = CostReduction(self), FIRST_MOVES * len(self.part.orders) + LEAST_MOVES
        with self._turn("first plan"):
            yield from order_selection.build_first_plan(self)
            yield from order_selection.screen(self)
        self._screened, frozen = True, self.local.frozen
        for turn in itertools.count():
            self._take_received()
            if self.is_waiting():
                self.local.hold(turn % 2 == 0)
                with self._turn("meeting orders"):
                    yield from order_selection.choose(self, moves, turn == 0 and not frozen)
                self.local.hold(not self.incumbent.best.moved)
            if turn == 0 and self.incumbent.given_up.any():
                with self._turn("meeting orders"):
                    yield from order_selection.prove_short(self)
            aside = ASIDE if self.is_waiting() else 1
            if not self._is_served():
                with self._turn("serving unmet orders"):
                    yield from order_selection.serve_unmet(self, aside * moves)
            self.settled = True
            # A plan that nothing has touched only needs its bound.
            stays = frozen is not None and frozen.is_whole_of(self.incumbent.best.solution)
            for name, search, bounds in (
                ("descent", costs.descend(), False),
                ("column generation", costs.generate_columns(), True),
                ("annealing", costs.anneal(aside * moves), False),
                ("whole coils", self.prover.count_coils(), True),
                ("listed patterns", costs.solve_listed(), True),
            ):
                self._take_received()
                needless = self.incumbent.proven if bounds else stays or self.incumbent.is_best
                if not (needless or self._is_within_gap()):
                    with self._turn(name):
                        yield from search
            self._take_received()
            if stays and not self.is_waiting():
                self.budget.meter.last = "nothing changed"
                return
            if self.prover.finished() and self._is_served() and not self.is_waiting():
                last = self.budget.meter.last
                with self._turn("fewer set-ups"):
                    yield from costs.reduce_setups()
                self.budget.meter.last = last
                return
            if self._is_within_gap():
                self.budget.meter.last = "gap"
                return
            self.has_tried_all, moves = True, min(GROWTH * moves, MOST_MOVES)
            yield

    @property
    def can_be_followed(self) -> bool:
        """Whether the search has run long enough to be worth a second core."""
        return self._screened and self.budget.meter.done > WORK_ALONE

    def follow(self, budget: Budget, seed: int) -> Generator[None, None, None]:
        """Search beside this one in another thread, without its proofs, and hand it each plan."""
        follower = PlantPartSearch(self.part, self.settings._replace(seed=seed), budget)
        incumbent, moves = follower.incumbent, FIRST_MOVES * len(self.part.orders) + LEAST_MOVES
        incumbent.high, incumbent.possible = self.incumbent.high, self.incumbent.possible
        costs = CostReduction(follower)
        while True:
            incumbent.offer(start := self.incumbent.best)
            follower.local.prices = self.local.prices
            follower.local.hold(not start.moved)
            searches = {}
            if not self.only_saves and follower.is_waiting():
                searches["meeting orders"] = order_selection.choose(follower, moves, afresh=False)
            # It anneals in either case, as there may be no order left that is worth trying.
            searches["annealing"] = costs.anneal(ASIDE * moves if searches else moves)
            for name, search in searches.items():
                with follower._turn(name):
                    for _ in search:
                        if incumbent.best is not start:
                            self._received.append(start := incumbent.best)
                        yield
                self._received.append(incumbent.best)
            moves = min(FOLLOWER_GROWTH * moves, MOST_MOVES)
            yield

    def wrap_up(self) -> None:
        """Take what a round that was cut short had found."""
        self._take_received(may_list=False)
        if self.part.partial and self.settled:
            return  # it may have begun many coils, which only `refit` would gather up
        for solution in self.local.unclaimed():
            self.offer_as_it_is(solution)

    def _take_received(self, *, may_list: bool = True) -> None:
        while self._received:
            self.incumbent.offer(self._received.popleft())
        chosen = self.settled and not self.is_waiting(may_list=may_list)
        self.only_saves = chosen and self._is_served()

    def _is_served(self) -> bool:
        return bool((self.incumbent.met | self.incumbent.given_up).all()) or self.prover.served()

    def _is_within_gap(self) -> bool:
        return self.only_saves and is_within_gap(self.settings.gap, *self.incumbent.figures)

    def _turn(self, name: str) -> AbstractContextManager[None]:
        return self.budget.meter.turn(name, self.incumbent.summary)
