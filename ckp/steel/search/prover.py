"""The linear and integer programs of one part, and the proofs that they give its incumbent."""

import math
from collections.abc import Generator, Iterator
from functools import cached_property

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.base.work import charge
from ckp.mip.verdict import Verdict
from ckp.steel import effort
from ckp.steel.bounds.lagrangian import in_whole_coils
from ckp.steel.bounds.listing import all_patterns, without_dearer
from ckp.steel.bounds.patterns import PatternProgram, refitted
from ckp.steel.bounds.relaxation import MOST_EXACT_KINDS, SHORTAGE, ClassLP
from ckp.steel.local_search.annealing import OrderGoal
from ckp.steel.part import Flags
from ckp.steel.rules import PROVEN, SLACK
from ckp.steel.runs import CoilCut
from ckp.steel.search.incumbent import Incumbent
from ckp.steel.working_solution import WorkingSolution

# The most of the budget that is left for one go at the LP, and for one integer program.
LP_SHARE, INTEGER_SHARE = 0.3, 0.3
# With more orders the LP is unlikely to end, and its share falls.
ORDERS_OF_A_QUICK_LP = 150
# An integer program gets this much work, and twice as much after each time that it runs out.
FIRST_WORK = 0.25
# The local search takes no price above so many times its guess.
DEAREST = 1.5
MOST_KINDS_COUNTED = 100
# The sizes of listing to try, one after another, for a part of few orders and no set-up cost.
# Any other part gets only the first.
LISTINGS, FEW_ORDERS, MOST_LISTED = (4000, 40_000), 8, 20_000
# The work allowed for listing a pattern, and the budget that must be left to make use of one.
WORK_TO_LIST, WORK_A_COLUMN = 1e-4, 1e-4
# A kg of an order that need not be met costs the LP this share of one that must, times its reward.
OPTIONAL = 0.05


def _penalties(goal: OrderGoal) -> Floats:
    return SHORTAGE * np.where(goal.rewards > 0, OPTIONAL * goal.rewards, 1)


class Prover:
    def __init__(self, incumbent: Incumbent, budget: Budget, seed: int) -> None:
        self._incumbent, self._part, self._budget, self._seed = (
            incumbent,
            incumbent.part,
            budget,
            seed,
        )
        self._work = FIRST_WORK
        # What has been worked out to the end, so that it is not done again.
        self._bounded: Floats | None = None
        self._served: Flags | None = None
        self._optimised: Floats | None = None
        self._counted: set[tuple[bytes, bytes]] = set()
        self._columns: list[tuple[CoilCut, int]] | None = None
        small = len(self._part.low) <= FEW_ORDERS and not incumbent.setup_cost
        self._listings = iter(LISTINGS if small else LISTINGS[:1])
        # Set while the LP is too slow to be of use in choosing orders.
        self._slow = False

    @cached_property
    def _lp(self) -> ClassLP:
        return ClassLP(self._part, self._budget, self._seed)

    @cached_property
    def _paid_lp(self) -> ClassLP:
        return ClassLP(self._part, self._budget, self._seed, paid=True)

    def relax(self, goal: OrderGoal) -> Generator[None, None, WorkingSolution | None]:
        """The LP's plan for a goal. If it lacks what is required, that may become a proof."""
        if self._slow:
            return None
        yield from self._solve(self._lp, goal)
        lp = self._lp
        if lp.prices is not None and lp.lacking.max() > SLACK:
            valuation = yield from lp.valuation(lp.prices, gross=True)
            if valuation.spare(self._part, goal.low * goal.required) < 0:
                self._incumbent.add_valuation(valuation)
        return self.refit(lp.solution(), goal)

    def bound(self, goal: OrderGoal) -> Generator[None, None, WorkingSolution | None]:
        """Raise the bound for the incumbent's demand. None if that has been done before."""
        if self._bounded is not None and np.allclose(self._bounded, goal.low, PROVEN, 0):
            return None
        incumbent, lp = self._incumbent, self._lp
        yield from self._solve(lp, goal)
        if lp.solved:
            self._bounded = goal.low
        gross = not (self._part.rollable.any() or self._part.refunding)
        for prices in lp.best_prices():
            incumbent.add_valuation((yield from lp.valuation(prices, gross)))
        return self.refit(lp.solution(), goal)

    def count_coils(self, goal: OrderGoal) -> Iterator[None]:
        """Raise the bound by what it costs that coils are whole (Benders' decomposition).

        Take the cheapest coils that no valuation rules out. If the LP cannot meet the demand from
        them, or only with more rolling than was counted, its prices give a valuation that says so.
        """
        part, incumbent = self._part, self._incumbent
        if part.partial or part.refunding or len(part.counts) > MOST_KINDS_COUNTED or self._slow:
            return
        budget = self._budget.part(work=self._work)
        while not incumbent.proven and not budget.over:
            bound, counts = in_whole_coils(part, incumbent.valuations, goal.low, budget)
            incumbent.add_bound(bound)
            if counts is None or incumbent.proven or len(counts) > MOST_EXACT_KINDS:
                return
            if (tried := (counts.tobytes(), goal.low.tobytes())) in self._counted:
                return
            self._counted.add(tried)
            lp = self._paid_lp
            lp.restock(counts)
            yield from self._solve(lp, goal)
            if lp.solved and lp.prices is not None:
                gross = bool(lp.lacking.max() > SLACK)
                incumbent.add_valuation((yield from lp.valuation(lp.prices, gross)))

    def _solve(self, lp: ClassLP, goal: OrderGoal) -> Iterator[None]:
        share = LP_SHARE * min(1, ORDERS_OF_A_QUICK_LP / len(goal.low))
        budget = self._budget.part(share)
        low = np.minimum(self._part.in_whole_strips(goal.low), goal.high)
        for _ in lp.solve(low, goal.high, _penalties(goal)):
            if budget.over:
                break
            yield
        self._slow = not self._lp.solved

    def prices(self, guess: Floats) -> Floats:
        """The LP's prices in kg, kept near a guess, since a shortage can drive them anywhere."""
        if self._lp.prices is None or not self._lp.solved:
            return guess
        return np.clip(self._lp.prices / self._part.price, 0, DEAREST * guess)

    def refit(self, solution: WorkingSolution, goal: OrderGoal) -> WorkingSolution:
        if not self._part.partial or self._budget.over:
            return solution
        return refitted(self._part, solution, (goal.low, goal.high), _penalties(goal), self._budget)

    def meet(self, goal: OrderGoal) -> WorkingSolution | None:
        """For a small part: a solution that meets the goal, or else a proof that there is none."""
        model = self._model(goal.low, goal.high * goal.required, priced=False)
        if model is None:
            return None
        model.add_patterns()
        verdict, solution = self._run(model)
        if verdict.bound == math.inf:
            self._incumbent.refuted.append(goal.required)
        return solution

    def serve(self, goal: OrderGoal) -> WorkingSolution | None:
        """For a small part: the most that can be made of the orders that are not required."""
        model = self._model(goal.low, goal.high, priced=False)
        if model is None:
            return None
        model.add_patterns()
        model.add_shortages(goal.rewards > 0, goal.rewards * goal.low)
        verdict, solution = self._run(model)
        if verdict.final and solution is not None:
            self._served = goal.required
        return solution

    def served(self) -> bool:
        """Whether no more can be made of the orders that are not met."""
        met = self._incumbent.met
        return bool((met | (self._incumbent.high == 0)).all()) or (
            self._served is not None and np.array_equal(met, self._served)
        )

    def cheapest(self) -> Generator[None, None, WorkingSolution | None]:
        """For a small part: the cheapest solution for the incumbent's demand, and its proof."""
        yield
        incumbent, demand = self._incumbent, self._incumbent.demand
        # A strip that no demand needs can save a set-up, though never steel or rolling.
        allowed = (demand > 0) | (incumbent.setup_cost > 0)
        model = self._model(demand, incumbent.high * allowed, priced=True)
        if model is None:
            return None
        model.add_patterns(incumbent.setup_cost)
        model.start_from(incumbent.best.solution)
        verdict, solution = self._run(model)
        if verdict.final and solution is not None:
            self._optimised = demand
        if math.isfinite(verdict.bound):
            incumbent.add_bound(verdict.bound * self._part.price, setups=True)
        return solution

    def finished(self) -> bool:
        """Whether the cost is proven, or the listed patterns have given all that they can."""
        return self._incumbent.proven or (
            self._optimised is not None and np.array_equal(self._optimised, self._incumbent.demand)
        )

    def _model(self, low: Floats, high: Floats, priced: bool) -> PatternProgram | None:
        if self._columns is None and not self._budget.over:
            self._columns = self._listed(next(self._listings, 0))
        if not self._columns or self._budget.left < WORK_A_COLUMN * len(self._columns):
            return None
        wanted = high > 0
        charge(effort.LISTED * len(self._columns))
        columns = [(c, k) for c, k in self._columns if all(wanted[o] for o in c.strip_counts())]
        if not columns:
            return None
        return PatternProgram(self._part, columns, (low, high), priced)

    def _listed(self, most: int) -> list[tuple[CoilCut, int]] | None:
        part, budget = self._part, self._budget.part(INTEGER_SHARE, WORK_TO_LIST * most)
        columns = all_patterns(part, self._incumbent.high, most, budget) if most else None
        if columns and not (self._incumbent.setup_cost or part.refunding):
            columns = without_dearer(columns, part)
        return columns if columns and len(columns) <= MOST_LISTED else None

    def _run(self, model: PatternProgram) -> tuple[Verdict, WorkingSolution | None]:
        verdict, solution = model.solve(self._budget.part(INTEGER_SHARE, self._work))
        if not verdict.final:
            self._work *= 2
        return verdict, solution
