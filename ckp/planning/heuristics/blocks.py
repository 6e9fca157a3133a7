"""A large job in blocks of whole groups, each small enough for a quick dive."""

import math
import random

import numpy as np

from ckp.base.grid import FREE, Floats, Ints
from ckp.planning.heuristics.dive import Dive
from ckp.planning.lp.column_generation import ColumnGeneration
from ckp.planning.problem import CuttingProblem, Repeats, RowRanges, joined

BLOCK_ROWS = 120
# The most wasteful patterns of a block are undone, and their items join the next block.
CARRIED_OVER = 4
BATCH_SHARE = 0.25
# A block's LP ends this near its bound, in units of the dearest stock.
BLOCK_ACCURACY = 0.05


def blocks(problem: CuttingProblem, waiting: Ints) -> list[Ints]:
    """Return the waiting rows in blocks, with free items of all sizes spread evenly over them."""
    counters = np.full(problem.size, FREE)
    for index, stock in enumerate(problem.stock_types):
        counters[stock.rows] = problem.group_counters(index)
    found: list[list[int]] = [[] for _ in range(len(waiting) // BLOCK_ROWS + 1)]
    waiting = waiting[np.argsort(problem.shares[waiting], kind="stable")]
    for counter in np.unique(counters[waiting])[::-1]:
        rows = waiting[counters[waiting] == counter].tolist()
        shares = len(found) if counter == FREE else math.ceil(len(rows) / BLOCK_ROWS)
        for share, block in enumerate(sorted(found, key=len)[:shares]):
            block += rows[share::shares]
    return [np.array(block, dtype=np.int64) for block in found]


class BlockDive:
    """Makes a `plan` a block at a time."""

    def __init__(self, lp: ColumnGeneration, duals: Floats, rng: random.Random) -> None:
        self.lp, self.problem, self.duals, self.rng = lp, lp.problem, duals, rng
        self.plan: Repeats = {}
        self.waiting = blocks(self.problem, np.flatnonzero(self.problem.ranges.low))

    def step(self) -> None:
        """Dive for the next block. After the last, the plan is offered."""
        problem = self.problem
        low, high = problem.after(problem.ranges, self.plan)
        for later in self.waiting[1:]:
            low[later] = high[later] = 0
        ranges = RowRanges(low, high)
        lp = self.lp.narrowed(ranges, self.duals)
        dive = Dive(lp, self.rng, math.inf, within=BLOCK_ACCURACY * problem.unit)
        dive.discrepancies, dive.noise, dive.batch_share = 0, 0.0, BATCH_SHARE
        found, _ = dive.run(ranges, {}, self.duals)
        self.lp.master.add(found)
        del self.waiting[0]
        if self.waiting:
            for column in sorted(found, key=lambda c: -c.reduced_cost(self.duals))[:CARRIED_OVER]:
                found[column] -= 1
        self.plan = joined(self.plan, found)
        if not self.waiting:
            self.lp.state.offer(self.plan)
