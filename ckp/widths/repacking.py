"""Better plans from the repacking kernel, which starts from a plan, an LP's plan or a dead end."""

import random

import numpy as np

from ckp.base.grid import Floats
from ckp.base.work import charge
from ckp.planning.deadline import in_time
from ckp.planning.problem import Column, Repeats, joined, rounded_down, whole_above
from ckp.planning.state import SearchState
from ckp.planning.tolerances import WHOLE
from ckp.widths import effort
from ckp.widths.packing import PackingProblem, may_fit, shape
from ckp.widths.stock import width_stock

SIZES = (12, 30, 80, 250)  # pieces of stock that one attempt may change


class Repacking:
    """Packs some patterns of a plan again, above all those that are wasteful by the `duals`."""

    def __init__(self, state: SearchState, duals: Floats, rng: random.Random) -> None:
        self.state, self.problem = state, state.problem
        self.duals, self.rng = duals, rng
        self.refusals = 0  # attempts that ended before the kernel, for lack of room or of gain
        self._shapes = [shape(stock) for stock in in_time(width_stock(self.problem))]

    @property
    def applies(self) -> bool:
        return any(self._shapes)

    def improve(self, fewer: bool, steps: int, size: int) -> bool:
        """Pack the best plan again, on as many pieces of stock or on one `fewer`."""
        plan = dict(self.state.best or {})
        if not (drawn := self._draw(plan, 1)):
            return False
        plan[drawn[0]] -= fewer
        return self.complete(plan, [], steps, size)

    def round(self, fractional: Repeats, extra: int, steps: int) -> bool:
        """Round an LP's plan down, and pack the rest into the stock that it takes and `extra`."""
        plan = rounded_down(fractional)
        rests = {column: x - plan.get(column, 0) for column, x in fractional.items()}
        shares = np.zeros(len(width_stock(self.problem)))
        np.add.at(shares, [column.stock for column in rests], list(rests.values()))
        ranked: list[list[Column]] = [[] for _ in shares]
        for column in sorted(rests, key=lambda column: rests[column] + 0.2 * self.rng.random()):
            ranked[column.stock].append(column)
        bins = []
        for _ in range(whole_above(shares.sum() - WHOLE) + extra):
            stock = int(np.argmax(shares))
            shares[stock] -= 1
            bins.append(ranked[stock].pop() if ranked[stock] else self.problem.column(stock, []))
        return self.complete(plan, bins, steps, self.rng.choice(SIZES[:-1]))

    def complete(self, start: Repeats, bins: list[Column], steps: int, size: int | None) -> bool:
        """Meet the demand from the stock of `start` and `bins`, and change `size` of the first."""
        problem, state = self.problem, self.state
        kept = {column: times for column, times in start.items() if times > 0}
        drawn = self._draw(kept, size or self.rng.choice(SIZES), bins[0] if bins else None)
        for column in drawn:
            kept[column] -= 1
        bins = drawn + bins
        shapes = {self._shapes[column.stock] for column in bins}
        demand = problem.after(problem.ranges, kept).low[: problem.size]
        spent = problem.cost(kept) + sum(width_stock(problem)[column.stock].cost for column in bins)
        alike = len(shapes) == 1 and 0 not in shapes
        if not (alike and spent <= state.ceiling and may_fit(problem, bins, demand)):
            self.refusals += 1
            return False
        packing = PackingProblem(problem, bins, demand, self.duals, self.rng.getrandbits(64))
        cost = state.cost
        while not state.finished and spent <= state.ceiling:
            state.left()
            packed = packing.improve(state.ceiling - spent, steps, state.budget)
            if packed is None or not state.offer(joined(kept, packed)):
                break
        return state.cost < cost

    def _draw(self, plan: Repeats, count: int, like: Column | None = None) -> list[Column]:
        """Draw up to `count` repeats on stock of one shape, with a bias to the wasteful ones."""
        keyed = []
        for column, times in plan.items():
            if self._shapes[column.stock]:
                weight = max(column.reduced_cost(self.duals) / self.problem.unit, 0) + 0.003
                keyed += [
                    (self.rng.expovariate(weight) * (1 + copy), column)
                    for copy in range(int(min(times, count, 2 + 4 * count // len(plan))))
                ]
        charge(effort.DRAW * (len(plan) + len(keyed)))
        keyed.sort(key=lambda pair: pair[0])
        wanted = keyed and self._shapes[(like or keyed[0][1]).stock]
        return [column for _, column in keyed if self._shapes[column.stock] == wanted][:count]
