"""Plans with few distinct patterns: a dive that prefers a pattern it can repeat many times."""

import math
import random

import numpy as np

from ckp.grid import Floats
from ckp.planning.problem import Column, Cuts, Ranges
from ckp.planning.relaxation import PRICING_SECONDS, Relaxer
from ckp.solution import unpack

LENGTHS_TRIED = 6


def thrifty_dive(
    relaxer: Relaxer, fixed: Cuts, centre: Floats, rng: random.Random, setup: float, most: float
) -> Cuts | None:
    """Complete `fixed` to a plan of at most `most` patterns that costs no more than the best.

    Each step fixes the pattern and the repeat with the least loss for the work that they do,
    where the loss is the reduced cost of all the repeats plus one `setup`.
    """
    problem, control = relaxer.problem, relaxer.master.control
    fixed = dict(fixed)
    while (ranges := problem.after(problem.ranges, fixed)).low[: problem.size].any():
        allowance = control.cost * (1 + 1e-9) - problem.cost(fixed) - problem.setup
        if len(fixed) >= most:
            return None
        relaxed = relaxer.relax(ranges, centre, cutoff=allowance)
        if relaxed.cuts is None or relaxed.bound > allowance:
            return None
        if problem.continuous:
            control.offer(
                {c: fixed.get(c, 0) + relaxed.cuts.get(c, 0) for c in fixed | relaxed.cuts}
            )
        centre = relaxed.duals
        runs = [
            (column, times if problem.continuous else max(math.floor(times + 1e-6), 1))
            for column, times in relaxed.cuts.items()
        ]
        for times in _lengths(relaxer, ranges, sum(relaxed.cuts.values()), rng):
            runs += [(column, times) for column in _fullest(relaxer, ranges, centre, times)]
        scored = []
        for column, times in runs:
            times = min(times, problem.most_times(column, ranges))
            entries = zip(column.rows, column.amounts, strict=True)
            work = sum(
                centre[row] * min(times * n, ranges.low[row])
                for row, n in entries
                if row < problem.size
            )
            if times > 0 and work > 0:
                scored.append(((times * column.cost + setup) / work, times, column))
        if not scored:
            return None
        _, times, column = min(scored)
        fixed[column] = fixed.get(column, 0) + times
    return fixed


def _lengths(relaxer: Relaxer, ranges: Ranges, total: float, rng: random.Random) -> set[float]:
    """Repeats that are worth a try: all the stock at once, and ones that finish a row."""
    problem = relaxer.problem
    lengths = {total}
    rows = np.flatnonzero(ranges.low[: problem.size]).tolist()
    for _ in range(LENGTHS_TRIED):
        row = rng.choice(rows)
        each = rng.choice((problem.least_yield[row], problem.most_yield[row])) * rng.randint(1, 4)
        lengths.add(min(float(ranges.low[row] / each), total))
    return lengths if problem.continuous else {max(math.ceil(x - 1e-6), 1) for x in lengths}


def _fullest(relaxer: Relaxer, ranges: Ranges, duals: Floats, times: float) -> list[Column]:
    """Each source's best pattern among those that can be cut so many times."""
    patterns = relaxer.patterns
    found = []
    for index, limits in enumerate(patterns.scope(ranges, times).limits):
        if limits is not None:
            patterns.load(index, limits, duals, PRICING_SECONDS)
            found.append(relaxer.problem.column(index, unpack(patterns.best(index)[4])))
    return found
