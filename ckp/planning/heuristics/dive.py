"""Integer plans from the LP: fix patterns, price again for what is left, and back up a little."""

import math
import random
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.lp.column_generation import ColumnGeneration, StoppingRule
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.problem import Column, Repeats, RowRanges, joined
from ckp.planning.tolerances import OPTIMAL_GAP, WHOLE

# With more columns closed than this, a new LP of the open ones is quicker.
MOST_CLOSED = 400
# What rounding up one pattern of a batch may add to the LP, in units of the dearest stock.
BATCH_LOSS = 0.002


class _Step(NamedTuple):
    lp: ColumnGeneration
    fixed: Repeats
    ranges: RowRanges  # that are left
    cost: float  # of `fixed`
    bound: float  # on any plan that completes it
    centre: Floats
    barred: frozenset[Column]  # tried here or above, and not to be fixed again
    discrepancies: int


@dataclass
class Dive:
    """A limited discrepancy search."""

    lp: ColumnGeneration
    rng: random.Random
    cutoff: float  # a plan must cost less
    target: float = -math.inf  # pricing rests while the LP stays within this
    within: float = 0.0  # an LP ends this near its bound
    discrepancies: int = 2  # how often one descent may pass over its first choice
    backtracking: float = 1.0  # the work for backing up, as a multiple of the first descent's
    noise: float = 0.3  # in the choice of a fractional pattern
    withheld: int = 0  # repeats of each pattern that the first rounding leaves to the LP
    piece_bias: float = 0.0  # the preference for patterns of many pieces, which are harder to place
    batch_share: float = 0.0  # the share of the LP's stock that one step may round up

    def run(self, ranges: RowRanges, fixed: Repeats, centre: Floats) -> tuple[Repeats, bool]:
        """Complete `fixed` within `ranges`. Returns a plan and True, or else the longest start."""
        problem = self.lp.problem
        cost = sum(column.cost * times for column, times in fixed.items())
        deepest = _Step(
            self.lp,
            fixed,
            problem.after(ranges, fixed),
            cost,
            0.0,
            centre,
            frozenset(),
            self.discrepancies,
        )
        stack, plan = [deepest], None
        first_target, work, allowance = self.target, 0.0, math.inf
        while stack and work <= allowance:
            step = stack.pop()
            rows = np.count_nonzero(step.ranges.low[: problem.size])
            work += rows + 10
            children = self._children(step) if rows else []
            stack += children
            if children:
                deepest = max(deepest, step, key=lambda s: s.cost)
                continue
            # The first descent sets the scale for how long backing up may take.
            allowance = min(allowance, work * (1 + self.backtracking))
            self.batch_share, self.target = 0, first_target
            if not rows and step.cost < self.cutoff:
                plan = step.fixed
                self.lp.state.offer(plan)
                self.cutoff = step.cost * (1 - OPTIMAL_GAP)
                if self.cutoff <= first_target:
                    break
        return (deepest.fixed, False) if plan is None else (plan, True)

    def _children(self, step: _Step) -> list[_Step]:
        """Return the steps to try: this one again if a discrepancy is left, and then the next."""
        problem, lp = self.lp.problem, step.lp
        if step.bound >= self.cutoff:
            return []
        until = StoppingRule(
            self.cutoff - step.cost, self.target - step.cost, self.within, proof=False
        )
        relaxed = lp.relax(Subproblem(step.ranges), step.centre, until)
        bound = max(step.bound, problem.round_up(step.cost + relaxed.bound))
        if relaxed.plan is None or bound >= self.cutoff:
            return []
        self.target = max(self.target, bound)
        if not (choice := self._choose(step, relaxed.plan, step.cost + relaxed.value)):
            return []
        step = step._replace(bound=bound, centre=relaxed.duals)
        rest = problem.after(step.ranges, choice)
        onward = step._replace(
            lp=lp.narrowed(rest, step.centre) if lp.master.closed > MOST_CLOSED else lp,
            fixed=joined(step.fixed, choice),
            ranges=rest,
            cost=step.cost + sum(column.cost * n for column, n in choice.items()),
        )
        if not step.discrepancies:
            return [onward]
        barred = step.barred | {self.rng.choice(list(choice))}
        return [step._replace(barred=barred, discrepancies=step.discrepancies - 1), onward]

    def _choose(self, step: _Step, plan: Repeats, value: float) -> Repeats:
        """Return the LP's plan rounded down or, if nothing is left, its largest fractions up."""
        problem = self.lp.problem
        plan = {c: x for c, x in plan.items() if problem.has_items(c) and c not in step.barred}
        whole = [(c, math.floor(x + WHOLE) - self.withheld) for c, x in plan.items()]
        if choice := self._fitting(step.ranges, whole, len(whole)):
            return choice
        self.withheld = 0

        def rank(column: Column) -> float:
            pieces = problem.stock_types[column.stock].complexity(column.layout)
            return -plan[column] - self.noise * self.rng.random() - self.piece_bias * pieces

        ranked = sorted(plan, key=rank)
        affordable = (problem.dearest_under(self.cutoff) - value) / (BATCH_LOSS * problem.unit)
        count = int(max(min(self.batch_share * sum(plan.values()), affordable), 1))
        return self._fitting(step.ranges, [(column, 1) for column in ranked], count)

    def _fitting(self, ranges: RowRanges, wanted: list[tuple[Column, int]], count: int) -> Repeats:
        """Return the first `count` of the wanted repeats that fit, in whole or in part, in turn."""
        problem = self.lp.problem
        choice: Repeats = {}
        for column, repeats in wanted:
            if len(choice) == count:
                break
            if repeats >= 1 and (times := min(repeats, problem.most_times(column, ranges))) >= 1:
                choice[column], ranges = times, problem.after(ranges, {column: times})
        return choice
