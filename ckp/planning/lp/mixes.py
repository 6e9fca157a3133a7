"""A stronger LP for rows whose items count for different amounts from different sources.

The plain LP meets such a row exactly, with a fraction of an item, so a dive on it overshoots by
half an item on average. But a whole number of heavier and lighter items, a *mix*, can land almost
on the demand. This LP chooses a mix for each row, and has a link for each row and source that
makes the patterns give what the mixes ask for. Mixes are generated as columns, like patterns.
"""

import dataclasses
import math

import numpy as np

from ckp._enum import Enumeration
from ckp.base.grid import NO_LIMIT, Floats
from ckp.kernels.runtime import Clock
from ckp.planning.lp.master import Master
from ckp.planning.lp.patterns import Patterns, Scope
from ckp.planning.lp.relaxation import Goal, Relaxation, Relaxer
from ckp.planning.problem import SLACK, Column, CuttingProblem, RowRanges

MIX = -1  # in place of a column's source
# Yields are searched as whole numbers of this part of an item, which is well within SLACK.
GRAIN = 1e9
# With more items than this in a row, half an item does not matter.
MOST_ITEMS = 1e4
ACCURACY = 0.05


def mixes_pay(problem: CuttingProblem) -> bool:
    return problem.inexact and not problem.continuous and problem.most_stock < MOST_ITEMS


class MixRelaxer(Relaxer):
    """Takes ranges and gives cuts as `plain` does. Inside, it works on the linked problem, whose
    rows are one for each demand, then the links, then the same counters."""

    def __init__(self, plain: Relaxer, patterns: Patterns, master: Master) -> None:
        super().__init__(patterns, master, ACCURACY)
        self.plain = plain
        self.problem = outer = plain.problem
        self.linked = patterns.problem
        self.yields = np.zeros((outer.size, len(outer.sources)))
        self.links = np.zeros(self.yields.shape, dtype=np.int64)
        for index, (source, linked) in enumerate(
            zip(outer.sources, self.linked.sources, strict=True)
        ):
            self.yields[source.rows, index] = source.yields
            self.links[source.rows, index] = linked.rows
        self._centre: Floats | None = None
        self._ranges = outer.ranges
        self._usable = self.yields > 0
        self._amounts: dict[Column, float] = {}
        self._clock = Clock()
        self._search = Enumeration(self._clock, np.empty(0, dtype=np.int64))

    @classmethod
    def over(cls, plain: Relaxer, duals: Floats) -> "MixRelaxer":
        outer, sources, size = plain.problem, [], plain.problem.size
        for source in outer.sources:
            links = np.arange(size, size := size + len(source.rows), dtype=np.int64)
            sources.append(dataclasses.replace(source, rows=links, yields=np.ones(len(links))))
        linked = CuttingProblem(sources, [0] * size, [math.inf] * size)
        linked.most_stock = outer.most_stock
        known = linked.adopt(dict.fromkeys(plain.suited(outer.ranges, duals), 1))
        control = plain.master.control
        return cls(plain, Patterns(control, linked), Master(control, linked, known))

    def narrowed(self, ranges: RowRanges, duals: Floats, accuracy: float = 0.0) -> "MixRelaxer":
        known = [c for c in self.suited(ranges, self._start(duals)) if c.source != MIX]
        master = Master(self.master.control, self.linked, known)
        narrow = MixRelaxer(self.plain, self.patterns, master)
        narrow._centre = self._centre
        return narrow

    def scope(self, ranges: RowRanges) -> Scope:
        (low, high), most, limits = self.plain.scope(ranges)
        size, links = self.problem.size, self.linked.size - self.problem.size
        most_links = [
            np.zeros(len(source.rows)) if limit is None else limit
            for source, limit in zip(self.problem.sources, limits, strict=True)
        ]
        return Scope(
            RowRanges(
                np.concatenate([low[:size] > 0, np.zeros(links), low[size:]]),
                np.concatenate([np.full(size + links, math.inf), high[size:]]),
            ),
            np.concatenate([np.ones(size), *most_links, most[size:]]),
            limits,
        )

    def relax(self, ranges: RowRanges, centre: Floats, goal: Goal) -> Relaxation:
        self._ranges = ranges
        relaxed = super().relax(ranges, self._start(centre), goal)
        if relaxed.cuts is None:
            return relaxed._replace(duals=centre)
        self._centre = relaxed.duals
        cuts = {column: times for column, times in relaxed.cuts.items() if column.source != MIX}
        return relaxed._replace(cuts=self.problem.adopt(cuts), duals=centre)

    def _start(self, duals: Floats) -> Floats:
        """The best duals of the last solve, or else the plain LP's carried over to the links."""
        if self._centre is not None:
            return self._centre
        links = [duals[source.rows] * source.yields for source in self.problem.sources]
        return np.concatenate([np.zeros(self.problem.size), *links, duals[self.problem.size :]])

    def _restrict(self, scope: Scope) -> None:
        self._usable = (self.yields > 0) & (scope.most[self.links] > 0)
        low = self._ranges.low * (1 - SLACK)
        short = [c for c, amount in self._amounts.items() if amount < low[c.rows[0]]]
        self.master.restrict(scope.ranges, scope.most, short)

    def _price(
        self, scope: Scope, point: Floats, prices: list[float], seconds: float
    ) -> tuple[list[Column], float, bool]:
        """A demand's dual is set to the price of its cheapest mix, so that no mix pays."""
        mixes, complete = [], True
        point[: self.problem.size] = 0
        for row in np.flatnonzero(scope.ranges.low[: self.problem.size]).tolist():
            mix = self._cheapest_mix(row, point, seconds)
            complete &= not self._clock.stopped
            if mix is None:
                if complete:
                    return [], math.inf, True
                continue
            point[row] = -float(point[list(mix.rows[1:])] @ mix.amounts[1:]) * (1 - 1e-8)
            if self._pays(mix, prices):
                mixes.append(mix)
        columns, bound, exact = super()._price(scope, point, prices, seconds)
        return mixes + columns, bound if complete else -math.inf, complete and exact

    def _cheapest_mix(self, row: int, duals: Floats, seconds: float) -> Column | None:
        """Starting from enough items from each source alone, those to leave out are a knapsack."""
        usable = self._usable[row]
        yields, links = self.yields[row, usable].tolist(), self.links[row, usable].tolist()
        sizes = [math.ceil(amount * GRAIN) for amount in yields]
        least = math.floor(self._ranges.low[row] * GRAIN * (1 - SLACK / 4))
        counts = [-(-least // size) for size in sizes]
        total = sum(count * size for count, size in zip(counts, sizes, strict=True))
        most = math.floor(min(self._ranges.high[row] * GRAIN * (1 + SLACK / 2), total))
        self._search.clear()
        for link, size, count in zip(links, sizes, counts, strict=True):
            self._search.add(size, max(duals[link], 1e-14 * self.problem.unit), count)
        self._clock.start(min(seconds, self.master.control.left()))
        found = self._search.run(total - most, total - least, NO_LIMIT, 1, -math.inf, False)
        if self._clock.error:
            raise self._clock.error
        if not found:
            return None
        for place, count in self._search.solution(0)[1]:
            counts[place] -= count
        entries = [(row, 1.0), *((k, -float(n)) for k, n in zip(links, counts, strict=True) if n)]
        mix = Column(MIX, (), 0.0, *zip(*entries, strict=True))
        self._amounts[mix] = sum(n * amount for n, amount in zip(counts, yields, strict=True))
        return mix
