"""The linear and integer programs of one part, and the proofs that they give its incumbent."""

import math
from collections.abc import Generator, Iterator
from functools import cached_property

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.base.work import charge
from ckp.mip.verdict import Verdict
from ckp.steel.bounds.arrangements import with_arrangements
from ckp.steel.bounds.lagrangian import in_whole_coils
from ckp.steel.bounds.lengths import refitted
from ckp.steel.bounds.listing import all_patterns, without_dearer
from ckp.steel.bounds.patterns import LeastRuns, PatternProgram, too_short
from ckp.steel.bounds.relaxation import MOST_EXACT_KINDS, SHORTAGE, ClassLP
from ckp.steel.input.runs import CutOnKind
from ckp.steel.part import effort
from ckp.steel.part.frozen import FrozenLots
from ckp.steel.part.plant_part import Flags
from ckp.steel.part.working_solution import OrderGoal, WorkingSolution, solution_of
from ckp.steel.rules.tolerances import PROVEN, SLACK
from ckp.steel.search.incumbent import Incumbent

# The most of the budget that is left for one go at the LP, for one integer program, and for one go
# at the bound from whole coils, which gives no plan.
LP_SHARE, INTEGER_SHARE, COUNTING_SHARE = 0.3, 0.3, 0.1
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
        self._incumbent, self._budget, self._seed = incumbent, budget, seed
        self._part = part = incumbent.part
        self._work = FIRST_WORK
        # What has been worked out to the end, so that it is not done again.
        self._bounded: Floats | None = None
        self._served: Flags | None = None
        self._optimised: Floats | None = None
        self._counted: set[tuple[bytes, bytes]] = set()
        self._columns: list[CutOnKind] | None = None
        # Unless the columns come in every arrangement that matters, a program proves nothing.
        self._complete = True
        # Least runs make a program far harder, so it has them only once they have been broken.
        self._least_runs, self._lengths_limited = LeastRuns.IGNORED, False
        # A program leaves out the weights of partial runs, so its best solution may be no plan.
        limited = part.orders.has_least_weights or part.plant.max_parts
        self._exact = not (part.partial and part.orders.has_weights and limited)
        small = len(self._part.orders) <= FEW_ORDERS and not incumbent.setup_cost
        self._listings = list(LISTINGS if small else LISTINGS[:1])
        # Set while the LP is too slow to be of use in choosing orders.
        self._slow = False

    @cached_property
    def _lp(self) -> ClassLP:
        return ClassLP(self._part, self._budget, self._seed)

    @cached_property
    def _paid_lp(self) -> ClassLP:
        return ClassLP(self._part, self._budget, self._seed, paid=True)

    def relax(self, goal: OrderGoal) -> Generator[None, None, WorkingSolution | None]:
        """Return the LP's plan for a goal, and keep its prices if they prove the stock short."""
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
        """Raise the bound for a goal, and return the LP's plan, or None if that was done before."""
        if self._bounded is not None and np.allclose(self._bounded, goal.low, PROVEN, 0):
            return None
        incumbent, lp = self._incumbent, self._lp
        yield from self._solve(lp, goal)
        if lp.solved:
            self._bounded = goal.low
        gross = not (self._part.gauges.rollable.any() or self._part.kinds.refunding)
        for prices in lp.best_prices():
            incumbent.add_valuation((yield from lp.valuation(prices, gross)))
        return self.refit(lp.solution(), goal)

    def count_coils(self) -> Iterator[None]:
        """Raise the bound by what it costs that coils are whole (Benders' decomposition).

        Take the cheapest coils that no valuation rules out. If the LP cannot meet the demand from
        them, or only with more rolling than was counted, its prices give a valuation that says so.
        """
        part, incumbent = self._part, self._incumbent
        earning = part.kinds.refunding or part.prices.filler.any()
        if part.partial or earning or len(part.kinds) > MOST_KINDS_COUNTED or self._slow:
            return
        goal, budget = incumbent.goal(), self._budget.part(COUNTING_SHARE, self._work)
        while not incumbent.proven and not budget.over:
            bound, counts = in_whole_coils(part, incumbent.valuations, goal.low, budget)
            incumbent.add_bound(bound, goal.low)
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
        for _ in lp.solve(goal, _penalties(goal)):
            if budget.over:
                break
            yield
        self._slow = not self._lp.solved

    def prices(self, guess: Floats) -> Floats:
        """Return the LP's prices in kg, kept near a guess, since shortages distort them."""
        if self._lp.prices is None or not self._lp.solved:
            return guess
        return np.clip(self._lp.prices / self._part.price, 0, DEAREST * guess)

    def refit(
        self,
        solution: WorkingSolution,
        goal: OrderGoal,
        frozen: FrozenLots | None = None,
        *,
        own_coils: bool = False,
    ) -> WorkingSolution:
        if not self._part.partial or self._budget.over:
            return solution
        given = self._part, solution, goal, _penalties(goal), self._budget
        return refitted(*given, frozen, own_coils=own_coils)

    def meet(self, goal: OrderGoal) -> WorkingSolution | None:
        """Return a solution of listed patterns that meets the goal, or note that none does."""
        part, incumbent = self._part, self._incumbent
        helping = goal.required | self._any_strip_may_help
        for high in self._limits(goal.high, helping):
            if (model := self._model(own := goal._replace(high=high), priced=False)) is None:
                return None
            verdict, solution = self._run(model, own)
            if solution is not None:  # it may need strips of an order that was ruled out
                incumbent.high[solution.strips[:, 2]] = part.windows.high[solution.strips[:, 2]]
            if verdict.bound < math.inf:
                return solution
        if self._proves:
            incumbent.refuted.append(goal.required)
        return None

    def serve(self, goal: OrderGoal) -> WorkingSolution | None:
        """Return the solution of listed patterns that makes most of the orders not required."""
        model = self._model(goal, priced=False)
        if model is None:
            return None
        model.add_shortages(goal.rewards > 0, goal.rewards)
        verdict, solution = self._run(model, goal)
        if verdict.final and solution is not None:
            self._served = goal.required
        return solution

    def served(self) -> bool:
        """Return whether no more can be made of the orders that are not met."""
        incumbent = self._incumbent
        required = incumbent.met & (self._part.windows.low > 0)
        return bool((incumbent.met | ~incumbent.planned).all()) or (
            self._served is not None and np.array_equal(required, self._served)
        )

    def cheapest(self, goal: OrderGoal) -> Generator[None, None, WorkingSolution | None]:
        """Return the cheapest solution of listed patterns for a goal, and keep its bound."""
        yield
        incumbent, demand = self._incumbent, goal.low
        helping = (goal.targets > 0) | self._any_strip_may_help | (incumbent.setup_cost > 0)
        results = []
        for high in self._limits(goal.high, helping):
            if (model := self._model(own := goal._replace(high=high), priced=True)) is None:
                return None
            model.start_from(incumbent.best.solution, incumbent.best.made)
            results.append(self._run(model, own))
        solution, bound = results[0][1], results[-1][0].bound
        if all(verdict.final for verdict, _ in results) and solution is not None:
            self._optimised = demand
        if math.isfinite(bound) and self._proves:
            incumbent.add_bound(bound * self._part.price, demand, setups=True)
        return solution

    def finished(self) -> bool:
        """Return whether the cost is proven, or the listed patterns have given all they can."""
        return self._incumbent.proven or (
            self._optimised is not None and np.array_equal(self._optimised, self._incumbent.demand)
        )

    @property
    def is_listed(self) -> bool:
        return self._columns is not None

    def is_small(self) -> bool:
        """Return whether all patterns are listed. Until then, a call tries the next listing."""
        if self._columns is None and self._listings and not self._budget.over:
            self._columns = self._listed(self._listings.pop(0))
        return self.is_listed

    @property
    def _any_strip_may_help(self) -> bool:
        """Whether a strip that no demand needs can save steel or rolling, by keeping a rule."""
        plant = self._part.plant
        return plant.max_trim is not None or bool(plant.min_run_kg)

    @property
    def _proves(self) -> bool:
        """Whether the last program allowed every plan that the checker accepts.

        With least weights, like coils are kinds of their own, and a least length holds for each.
        The checker lets a run that goes on from one to the next reach it on both together.
        """
        like = self._part.orders.has_least_weights and self._part.rows.has_like_kinds
        return self._complete and not (self._lengths_limited and like)

    def _limits(self, high: Floats, helping: Flags) -> list[Floats]:
        """Return the most to make of each order for a plan, and then for a proof if that differs.

        A plan makes none of an order that cannot be met. Its strips could still fill a trim, or
        share a set-up, and no proof may overlook that.
        """
        own, every = high * helping, self._part.windows.high * helping
        return [own] if np.array_equal(own, every) else [own, every]

    def _model(self, goal: OrderGoal, priced: bool) -> PatternProgram | None:
        listed = self._columns if self.is_small() else None
        if listed is None or self._budget.left < WORK_A_COLUMN * len(listed):
            return None
        wanted = goal.high > 0
        charge(effort.LISTED * len(listed))
        columns = [(c, k) for c, k in listed if all(wanted[o] for o in c.strip_counts())]
        cost = self._incumbent.setup_cost * priced
        runs = self._least_runs
        self._lengths_limited = runs is LeastRuns.IF_USED and self._part.least_length > 0
        return PatternProgram(self._part, columns, goal, runs, priced=priced, setup_cost=cost)

    def _listed(self, most: int) -> list[CutOnKind] | None:
        part, budget = self._part, self._budget.part(INTEGER_SHARE, WORK_TO_LIST * most)
        counts_setups = bool(self._incumbent.setup_cost or part.plant.min_run_kg)
        every = counts_setups or self._any_strip_may_help
        high = part.windows.high if every else self._incumbent.high
        columns = all_patterns(part, high, most, budget)
        if columns and counts_setups:
            arranged = with_arrangements(part, columns, self._budget.part(INTEGER_SHARE))
            self._complete = arranged is not None and len(arranged) <= MOST_LISTED
            columns = arranged if self._complete else columns
        elif columns and not part.kinds.refunding:
            columns = without_dearer(columns, part)
        return columns if columns is not None and len(columns) <= MOST_LISTED else None

    def _run(
        self, model: PatternProgram, goal: OrderGoal
    ) -> tuple[Verdict, WorkingSolution | None]:
        """Solve a program. The verdict is final only if its solution keeps all the rules."""
        part, budget = self._part, self._budget.part(INTEGER_SHARE, self._work)
        verdict, lots = model.solve(budget)
        if not verdict.final:
            self._work *= 2
        if lots is None:
            return verdict, None
        verdict = verdict._replace(final=verdict.final and self._exact)
        if lots and model.has_switches and part.partial:
            # An integer program's lengths may miss an exact demand, where an LP's do not.
            runs = LeastRuns.FORCED if self._least_runs is LeastRuns.IF_USED else self._least_runs
            exact = PatternProgram(part, [lot[:2] for lot in lots], goal, runs)
            exact.add_shortages(goal.rewards > 0, _penalties(goal))
            lots = exact.solve(budget)[1] or lots
        if self._least_runs is LeastRuns.IGNORED and too_short(part, lots).any():
            self._least_runs = LeastRuns.IF_USED
            return verdict._replace(final=False), self.refit(solution_of(part, lots), goal)
        return verdict, solution_of(part, lots)
