"""Column generation: the LP bound of a subproblem, and its fractional plan."""

import math
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.planning.lp.master import Master, Optimum
from ckp.planning.lp.matrix import Matrix
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.lp.subproblem import Presolved, Subproblem
from ckp.planning.problem import Column, Repeats, RowRanges
from ckp.planning.tolerances import CLEAR_MARGIN, LEAST_GAIN, LP_GAP

SMOOTHING = 0.5
# Pricing at smoothed duals may miss the best pattern by this share of the LP's own gap.
GAP_SHARE, MOST_GAP = 0.1, 0.01
COLUMNS_KEPT = 400
# Pricing that takes more work is cut short, and only gets more if it has found nothing.
PRICING_WORK = 0.03
LARGEST_PENALTY = 1e9


class StoppingRule(NamedTuple):
    cutoff: float = math.inf  # stop once the bound reaches this,
    enough: float = -math.inf  # or the value falls to this,
    within: float = 0.0  # or the two come this near,
    work: float = math.inf  # or pause at the first round after so much work.
    rounded: bool = True  # the bound counts as rounded up to the next cost that a plan can have
    proof: bool = True  # without it, a pricer that finds nothing in good time is taken at its word
    gap: float = 0.0  # as `within`, but a share of the value


class Relaxation(NamedTuple):
    bound: float  # proven; infinite if the subproblem has no solution
    value: float  # of `plan`
    plan: Repeats | None  # None if the search ended before the ranges were met
    duals: Floats  # that prove the bound, or the best known; those of the cuts come last
    paused: bool = False  # before the goal was reached
    scale: float = 1.0  # by which the proof multiplies the duals


class ColumnGeneration:
    """A master LP with the pricer that feeds it."""

    def __init__(self, pricer: PatternPricer, master: Master) -> None:
        self.pricer = pricer
        self.master = master
        self.problem = pricer.problem
        self.state = master.state

    def narrowed(self, ranges: RowRanges, duals: Floats) -> "ColumnGeneration":
        """Return a new LP for a small subproblem, with the cheapest known patterns that fit."""
        master, known = self.master, []
        if master.columns:
            most = self.pricer.presolver.presolve(Subproblem(ranges)).most
            fitting = np.flatnonzero(master.matrix.within(most))
            count = COLUMNS_KEPT + 2 * np.count_nonzero(ranges.low)
            order = np.argsort(master.matrix.reduced_costs(duals)[fitting])[:count]
            known = [master.columns[j] for j in fitting[order].tolist()]
        return ColumnGeneration(self.pricer, Master(self.state, self.problem, known))

    def relax(self, subproblem: Subproblem, centre: Floats, until: StoppingRule) -> Relaxation:
        """Generate columns, starting from the duals `centre`, until the goal or the optimum."""
        presolved, master = self.pricer.presolver.presolve(subproblem), self.master
        if (presolved.ranges.low > presolved.ranges.high).any():
            return Relaxation(math.inf, math.inf, None, centre)
        master.restrict(presolved)
        allowance = Budget(work=until.work)
        while True:
            relaxed = _Rounds(self, presolved, centre, until).run(allowance)
            cut_off = self.problem.round_up(relaxed.bound) >= until.cutoff
            if relaxed.plan is not None or relaxed.paused or cut_off:
                return relaxed
            if self._is_infeasible(presolved, until):
                return Relaxation(math.inf, math.inf, None, centre)
            if master.penalty >= LARGEST_PENALTY:
                return relaxed
            if master.solve().short:
                master.reweigh(1.0, 30 * master.penalty)
            centre = relaxed.duals

    def price_once(
        self, subproblem: Subproblem, centre: Floats, share: float, work: float
    ) -> Relaxation:
        """Price with so much work, at a point that lies so near to `centre` from the LP's duals."""
        presolved = self.pricer.presolver.presolve(subproblem)
        self.master.restrict(presolved)
        rounds = _Rounds(self, presolved, centre, StoppingRule())
        rounds.work = work
        rounds.extend(self.master.solve(), [share])
        return rounds.result(self.master.solve(), paused=True)

    def _is_infeasible(self, presolved: Presolved, until: StoppingRule) -> bool:
        """Return whether even patterns that cost nothing are proven to leave a row short."""
        master, penalty = self.master, self.master.penalty
        master.reweigh(0.0, 1.0)
        try:
            start = np.zeros(self.problem.height)
            until = StoppingRule(enough=0, rounded=False, proof=until.proof)
            shortfall = _Rounds(self, presolved, start, until).run(Budget()).bound
        finally:
            master.reweigh(1.0, penalty)
        return shortfall > CLEAR_MARGIN * self.problem.unit


class _Rounds:
    """One run of column generation, with Wentges' smoothing.

    It prices at a point between the LP's duals and `centre`, the duals of the best bound so far,
    and at the LP's own only if that finds nothing.
    """

    def __init__(
        self, lp: ColumnGeneration, presolved: Presolved, centre: Floats, until: StoppingRule
    ) -> None:
        self.master, self.pricer, self.problem = lp.master, lp.pricer, lp.problem
        self.presolved, self.until = presolved, until
        self.bound, self.scale = -math.inf, 1.0
        self.work = PRICING_WORK
        # A bound is finite only if no dual is negative on a row with no upper end.
        high, height = self.master.ranges(presolved).high, self.problem.height
        self._least = np.where(np.isinf(high), 0, -math.inf)
        self._most = np.where(np.arange(len(high)) < height, math.inf, 0)
        self.centre = self._signed(np.append(centre[:height], np.zeros(len(high) - height)))

    def run(self, allowance: Budget) -> Relaxation:
        shares = [1.0, SMOOTHING, 0.0]  # the first round also finds the bound of the given centre
        while True:
            optimum = self.master.solve()
            if self._is_reached(optimum) or not self.extend(optimum, shares):
                return self.result(optimum, paused=False)
            if allowance.over:
                return self.result(self.master.solve(), paused=True)
            shares = [SMOOTHING, 0.0]

    def _is_reached(self, optimum: Optimum) -> bool:
        until, rounded = self.until, self.problem.round_up(self.bound)
        reached = max(until.enough, rounded if until.rounded else self.bound)
        # An LP that may still turn out too dear to be of interest is not near enough.
        undecided = optimum.value > self.problem.dearest_under(until.cutoff)
        allowed = max(LP_GAP, until.gap) * abs(optimum.value)
        near = optimum.value - max(allowed, 0 if undecided else until.within)
        return rounded >= until.cutoff or (not optimum.short and reached >= near)

    def extend(self, optimum: Optimum, shares: list[float]) -> bool:
        """Add columns that pay. False if there are none, or the bound has reached the goal."""
        duals, paying = self._signed(optimum.duals), []
        open_share = 1 - max(self.bound, 0) / optimum.value if optimum.value > 0 else 0
        gap = min(max(GAP_SHARE * open_share, 0), MOST_GAP)
        for share in shares:
            point = share * self.centre + (1 - share) * duals
            columns, bound, scale, complete = self.pricer.price(
                self.master, self.presolved, point, self.work, gap if share else 0.0
            )
            if bound > self.bound:
                self.bound, self.scale, self.centre = bound, scale, point
            if self._is_reached(optimum):
                return False
            paying += self._paying(columns, duals)
            if share < 1 and self.master.add(paying):
                return True
        again = not complete and self.work < self.pricer.most_work
        self.work *= 4
        return again and (self.until.proof or self.work < 5 * PRICING_WORK)

    def _paying(self, columns: list[Column], duals: Floats) -> list[Column]:
        if not columns:
            return []
        matrix = self.master.with_cuts(Matrix.of(columns))
        reduced = matrix.reduced_costs(duals) - (1 - self.master.weight) * matrix.costs
        return [columns[j] for j in np.flatnonzero(reduced < -LEAST_GAIN * self.problem.unit)]

    def _signed(self, duals: Floats) -> Floats:
        return np.minimum(np.maximum(duals, self._least), self._most)

    def result(self, optimum: Optimum, paused: bool) -> Relaxation:
        plan = None if optimum.short else self.master.plan(optimum)
        return Relaxation(self.bound, optimum.value, plan, self.centre, paused, self.scale)
