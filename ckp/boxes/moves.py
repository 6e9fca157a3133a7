"""This geometry's moves: vehicles are loaded one after another, and a few are then loaded anew.

The pattern LP proves little here, since its pricer has only a simple bound. It is solved only where
loads repeat, for its plan to be rounded.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.base.work import charge
from ckp.boxes.crew import Stopped
from ckp.boxes.fleet import fleet_bound
from ckp.boxes.knapsack import ZoneKnapsack
from ckp.boxes.stock import Vehicle, VehiclePricer
from ckp.planning.moves import Moves, Options, Steps
from ckp.planning.problem import Column, Repeats, joined, rounded_down
from ckp.planning.schedule import Move, Share
from ckp.planning.state import SearchState
from ckp.planning.stock import OutOfBudget
from ckp.planning.tree.search import LARGE

# The beam is widened once a turn takes less than one in so many of all the work so far.
TURNS, WIDEST = 20, 64
# The types of vehicle that are tried for a load, and the loads that a turn undoes at random.
MOST_TYPES, MOST_UNDONE = 4, 3
# The share of a vehicle's cost that its being empty counts for.
SLACK_CREDIT = 0.8
# The spread of the noise on items' values, and on the choice of a vehicle.
NOISE, CHOICE_NOISE = 0.05, 0.1
# In this share of the turns, the values get far more noise.
RARE, RARE_NOISE = 0.1, 0.7
# Values rise with size by this further power, so that small boxes are left to fill the gaps.
SIZE_POWER = 0.1
# How fast an item's value follows the room that it really takes.
LEARNING = 0.3
# The most work of a call of the LP's pricer.
MOST_PRICING_WORK = 0.1


class Score(NamedTuple):
    missing: float  # the size of what is not loaded
    cost: float


class LoadMoves(Moves):
    shares: ClassVar[Mapping[str, Share]] = {
        "counter branching": Share(1.0, proves=True),
        "reloading": Share(1.0, most_backoff=2),
        "rounding": Share(0.5),
    }
    root_share, tailing_off = 0.0, 0.02

    def __init__(self, state: SearchState, seed: int = 0, without: Collection[str] = ()) -> None:
        super().__init__(state, seed, without)
        self.pricer.most_work = MOST_PRICING_WORK
        problem, self._width = self.problem, 1
        self._fleet = [stock for stock in problem.stock_types if isinstance(stock, Vehicle)]
        # A last stock type then leaves items out, and all that counts is their volume.
        self._is_partial = len(problem.stock_types) > len(self._fleet)
        self._sizes, self._weights = np.zeros((2, problem.size))
        for stock in self._fleet:
            grid = stock.grid
            self._sizes[stock.rows] = grid.volumes if self._is_partial else grid.bulks
            self._weights[stock.rows] = grid.weights
        self._looseness = np.ones(problem.size)  # of each item: the room that it takes, by its size
        # The loads whose spare room is gathered best. They may cost more than the best plan, and
        # may lack boxes.
        self._gathered: Repeats = {}
        self._random = np.random.default_rng(seed)

    def steps(self) -> Steps:
        # Of two plans of one cost the first is kept, so the one that splits no customer goes first.
        whole = partial(self._load_all, {}, splits=False)
        steps: Steps = {"whole zones": whole} if self.pricer.presolver.groups[1:] else {}
        greedy = partial(self._load_all, {}, splits=True)
        return steps | {"greedy": greedy, "fleet bound": self._bound}

    def proving(self, branch: bool) -> dict[str, Move]:
        size, vehicles = self.problem.size, sum(self._loads(self.state.best).values())
        applies = not self.tree.rooted and size <= min(LARGE, 2 * vehicles) and vehicles > 3
        return self._possible({"counter branching": (applies, self.tree.branch_on_counters)})

    def heuristics(self) -> dict[str, Move]:
        options: Options = {
            "reloading": (True, self._reload),
            "rounding": (self.tree.root.plan, self._round),
        }
        return self._possible(options)

    def _bound(self) -> None:
        zones = float(self.problem.least_charges @ self.root.ranges.low)
        self.state.raise_bound(fleet_bound(self.problem, self.state.left) + zones * (1 - 1e-12))

    def _load_all(self, plan: Repeats, splits: bool) -> None:
        """Make a first plan. If that is cut short, `plan` has the loads so far."""
        self._offer(self._completed(plan, noise=0, splits=splits))

    def _round(self, turn: int, work: float) -> None:
        """Keep the whole repeats of the LP's plan, but for a few, and load the rest."""
        kept = self._loads(rounded_down(self.tree.root.plan or {}))
        self._offer(self._completed(self._without_some(kept, turn % MOST_UNDONE)))

    def _reload(self, turn: int, work: float) -> None:
        """Unload the emptiest vehicle and a few others, and load their boxes anew."""
        meter, rng, best = self.state.budget.meter, self.rng, self._loads(self.state.best)
        before, plan = meter.done, dict(self._gathered if turn % 3 and self._gathered else best)
        plan = plan or dict(self._gathered)
        if plan and rng.random() < 0.8:
            plan[max(plan, key=self._slack)] -= 1
        self._offer(self._completed(self._without_some(plan, rng.randint(1, MOST_UNDONE))))
        if TURNS * (meter.done - before) < work and rng.random() < 0.2:
            self._width = min(self._width + 1 + self._width // 5, WIDEST)

    def _without_some(self, plan: Repeats, count: int) -> Repeats:
        for _ in range(count):
            if loads := [column for column, times in plan.items() if times]:
                plan[self.rng.choice(loads)] -= 1
        return {column: times for column, times in plan.items() if times}

    def _loads(self, plan: Repeats | None) -> Repeats:
        """Return a plan without the items that it leaves out."""
        return {column: n for column, n in (plan or {}).items() if column.stock < len(self._fleet)}

    def _offer(self, plan: Repeats) -> None:
        problem, best = self.problem, self._loads(self.state.best)
        self._gathered = min(
            filter(None, (plan, best, self._gathered)), key=self._score, default={}
        )
        missing = problem.after(problem.ranges, plan).low[: problem.size]
        if self._is_partial:
            rows, last = np.flatnonzero(missing).tolist(), len(self._fleet)
            plan = plan | {problem.column(last, (row,)): missing.item(row) for row in rows}
        if self.state.offer(plan):
            self.lp.master.add(plan)

    def _score(self, plan: Repeats) -> Score:
        missing = self.problem.after(self.problem.ranges, plan).low[: self.problem.size]
        spare = sum(n * self._fleet[c.stock].cost * self._slack(c) ** 2 for c, n in plan.items())
        return Score(float(missing @ self._sizes), self.problem.cost(plan) - SLACK_CREDIT * spare)

    def _slack(self, column: Column) -> float:
        """Return the share of a vehicle that is spare, both in length and in weight."""
        grid, (_, rows, amounts) = self._fleet[column.stock].grid, self.problem.output(column)
        length = sum(zone.length for zone in column.layout) / grid.room[0]
        weight = float(self._weights[list(rows)] @ amounts) / max(grid.max_weight, 1)
        return 1 - max(length, weight)

    def _completed(self, plan: Repeats, noise: float = 1, splits: bool = True) -> Repeats:
        """Add loads to the plan until no vehicle takes any more. Return it, or a cheaper end."""
        problem, best, least = self.problem, plan, math.inf
        ranges, spent = problem.after(problem.ranges, plan), 0.0
        if not (self._fleet and (left := ranges.low[: problem.size]).any()):
            return plan
        values, weight_share = self._values(left, noise)
        while (left := ranges.low[: problem.size]).any():
            options = []
            for column in self._best_loads(ranges.high, left, values, weight_share, splits):
                _, rows, amounts = problem.output(column)
                if sum(amounts) < left.sum():
                    rate = (column.cost or 1e-200) / (values[list(rows)] @ amounts)
                    options.append((rate * self.rng.gauss(1, noise * CHOICE_NOISE), column))
                elif spent + column.cost < least:
                    best, least = joined(plan, {column: 1}), spent + column.cost
            if not (options := [each for each in options if spent + each[1].cost < least]):
                return best
            column = min(options)[1]
            _, rows, amounts = problem.output(column)
            times = min(problem.most_times(column, ranges), (left[list(rows)] // amounts).min())
            plan[column], spent = plan.get(column, 0) + float(times), spent + times * column.cost
            ranges = problem.after(ranges, {column: times})
            self._learn(column)
        return plan if spent < least else best

    def _values(self, left: Floats, noise: float) -> tuple[Floats, float]:
        """Return what each item is worth in a vehicle's place, and how much its weight counts."""
        stock = min(self._fleet, key=lambda each: each.cost / math.prod(each.grid.room))
        # The product exceeds 64 bits, and NumPy 1 would make an array of objects with such an int.
        room = self._sizes * self._looseness / float(math.prod(stock.grid.room))
        weights = self._weights / max(stock.grid.max_weight, 1)
        # The weight's share rises steeply where the weight needs more vehicles than the room.
        ratio = min(float(weights @ left) / max(float(room @ left), 1e-300), 10) ** 4
        share = min(ratio / (1 + ratio) * (1 + noise * self.rng.uniform(-1, 0.5)), 0.9)
        power = SIZE_POWER * (1 + noise * self.rng.uniform(-1, 1))
        spread = noise * (RARE_NOISE if self.rng.random() < RARE else NOISE)
        noises = np.exp(spread * self._random.standard_normal(len(left)))
        values = (1 - share) * room + share * weights
        if self._is_partial:
            values, power = room, power * self.rng.random() ** 4
        values = values * (self._sizes / max(self._sizes.max(), 1)) ** power * noises
        return values * (stock.cost or self.problem.unit), share

    def _best_loads(
        self, most: Floats, left: Floats, values: Floats, weight_share: float, splits: bool
    ) -> Iterator[Column]:
        """Yield a load for each of a few types of vehicle that are still available."""
        problem, budget = self.problem, self.state.budget
        for index in self._likely_types(most, left):
            stock, pricer = self._fleet[index], self.pricer.pricers[index]
            assert isinstance(pricer, VehiclePricer)
            container, costs, groups = pricer.engine.container, stock.grid.costs, stock.grid.groups
            own, limits = values[stock.rows], left[stock.rows]
            # Each group needs one zone anyway, so only a part of its boxes pays for one.
            whole = np.bincount(groups + 1, own * limits)[groups + 1]
            own = own * (1 + np.append(costs, 0)[groups] / np.maximum(whole, 1e-300))
            for charged in (costs, 0 * costs):  # the boxes must go, even if no zone pays
                self.state.left()
                counts = limits.astype(np.int64)
                knapsack = ZoneKnapsack(
                    container, stock.every_share, own, counts, charged, weight_share, self.rng
                )
                container.crew.start(budget.seconds, budget.work)
                try:
                    knapsack.improve(self._width, tries=int(splits))
                except Stopped:
                    raise OutOfBudget from None
                finally:
                    charge(container.crew.work)
                if layout := knapsack.layout:
                    yield problem.column(index, layout)
                    break

    def _likely_types(self, most: Floats, left: Floats) -> list[int]:
        """Return available types: those cheap for their size, and for all that is left."""
        fleet, size = self._fleet, self.problem.size
        types = [t for t, s in enumerate(fleet) if most[size + t] >= 1 and left[s.rows].any()]
        if len(types) <= MOST_TYPES:
            return types
        volume, weight = self._sizes * self._looseness @ left, self._weights @ left
        grids = [fleet[t].grid for t in types]
        holds = np.array(
            [min(math.prod(g.room) / volume, g.max_weight / (weight or 1)) for g in grids]
        )
        holds *= self._random.uniform(0.85, 1.15, len(types))
        costs = np.array([fleet[t].cost for t in types]) + 1e-9 * self.problem.unit
        holds = np.maximum(holds, 1e-9)
        rates = costs / np.minimum(holds, 1), np.where(holds >= 1, costs, np.inf)
        return sorted({types[t] for own in rates for t in np.argsort(own)[: MOST_TYPES // 2]})

    def _learn(self, column: Column) -> None:
        stock = self._fleet[column.stock]
        for zone in () if self._is_partial else column.layout:
            rows = stock.rows[zone.boxes]
            own = zone.length * math.prod(stock.grid.room[1:]) / self._sizes[rows].sum()
            self._looseness[rows] += LEARNING * (min(own, 2) - self._looseness[rows])
