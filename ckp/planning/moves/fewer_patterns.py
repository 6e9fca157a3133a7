"""Plans with few distinct patterns: a dive that prefers a pattern it can repeat many times."""

import math
import random
from dataclasses import dataclass

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.lp.relaxation import PRICING_SECONDS, Goal, Relaxer
from ckp.planning.problem import SLACK, Column, Cuts, RowRanges, joined
from ckp.solution import unpack

LENGTHS_TRIED = 8


@dataclass
class ThriftyDive:
    """Each step fixes the pattern and the repeat that cost least for the work that they do."""

    relaxer: Relaxer
    rng: random.Random
    setup: float  # charged for the pattern
    reward: float  # for each row that it finishes, which then needs no pattern of its own

    def run(self, fixed: Cuts, duals: Floats, most: float) -> Cuts | None:
        """Complete `fixed` to a plan of at most `most` patterns, and no dearer than the best."""
        problem, control = self.relaxer.problem, self.relaxer.master.control
        while (ranges := problem.after(problem.ranges, fixed)).low[: problem.size].any():
            if len(fixed) >= most:
                return None
            allowance = control.cost * (1 + 1e-9) - problem.cost(fixed) - problem.setup
            relaxed = self.relaxer.relax(ranges, duals, Goal(allowance))
            if relaxed.cuts is None or relaxed.bound > allowance:
                return None
            if problem.continuous:
                control.offer(joined(fixed, relaxed.cuts))
            duals = relaxed.duals
            runs = [
                (column, times if problem.continuous else max(math.floor(times + 1e-6), 1))
                for column, times in relaxed.cuts.items()
            ]
            for times in self._lengths(ranges, sum(relaxed.cuts.values())):
                runs += [(column, times) for column in self._fullest(ranges, duals, times)]
            runs = [(c, min(times, problem.most_times(c, ranges))) for c, times in runs]
            for score, column, times in sorted((self._score(ranges, duals, *r), *r) for r in runs):
                if score < math.inf and not problem.is_stuck(
                    problem.after(ranges, {column: times})
                ):
                    fixed = joined(fixed, {column: times})
                    break
            else:
                return None
        return fixed

    def _lengths(self, ranges: RowRanges, total: float) -> set[float]:
        """Repeats that are worth a try: all the stock at once, and ones that finish a row."""
        problem, rng = self.relaxer.problem, self.rng
        lengths = {total}
        rows = np.flatnonzero(ranges.low[: problem.size]).tolist()
        for row in rng.choices(rows, k=LENGTHS_TRIED):
            each = rng.choice((problem.least_yield[row], problem.most_yield[row]))
            lengths.add(min(float(ranges.low[row] / each) / rng.randint(1, 4), total))
        return lengths if problem.continuous else {max(math.ceil(x - 1e-6), 1) for x in lengths}

    def _fullest(self, ranges: RowRanges, duals: Floats, times: float) -> list[Column]:
        """Each source's best pattern among those that can be cut so many times."""
        problem, patterns = self.relaxer.problem, self.relaxer.patterns
        found = []
        for index, limits in enumerate(patterns.scope(ranges, times).limits):
            if limits is None:
                continue
            source, prices = problem.sources[index], duals.copy()
            low, most = ranges.low[source.rows], limits * source.yields * times
            # An item that finishes its row at its limit shares out the row's worth and the reward.
            finishing = (most >= low * (1 - SLACK)) & (low > 0)
            rows = source.rows[finishing]
            prices[rows] = (duals[rows] * low[finishing] + self.reward) / most[finishing]
            patterns.load(index, limits, prices, PRICING_SECONDS)
            found.append(problem.column(index, unpack(patterns.best(index)[4])))
        return found

    def _score(self, ranges: RowRanges, duals: Floats, column: Column, times: float) -> float:
        problem = self.relaxer.problem
        cost, work = times * column.cost + self.setup, 0.0
        for row, amount in zip(column.rows, column.amounts, strict=True):
            if row < problem.size and (low := ranges.low[row]) > 0:
                work += max(duals[row], 1e-6 * problem.unit) * min(times * amount, low)
                cost -= self.reward * (times * amount >= low * (1 - SLACK))
        return float(cost / work) if work > 0 else math.inf
