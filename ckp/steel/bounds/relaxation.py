"""The LP over classes of like coils: it gives prices for the bounds, and patterns to start from."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats, Ints
from ckp.mip.model import Model, NumericalTrouble
from ckp.steel.bounds.lagrangian import Valuation
from ckp.steel.bounds.pricing import CoilPricer, PricedCoil
from ckp.steel.input.runs import CoilCut
from ckp.steel.part.cut_summary import refund, summary_of
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.part.working_solution import Lot, OrderGoal, WorkingSolution, solution_of
from ckp.steel.rules.tolerances import SLACK, TOLERANCES

# Up to so many kinds, each is a class of its own, and the LP is exact.
MOST_EXACT_KINDS = 40
CLASSES = 24
# What a kg that must be made and is not costs the LP, in kg of steel.
SHORTAGE = 10_000.0
# A pattern enters the LP if it gains more than this share of its coil's weight.
GAIN = 1e-8
# A capped price is at most so many times its estimate.
PRICE_CAP = 1.02


class CoilClass(NamedTuple):
    """Kinds of one gauge that the LP takes as so many `coils` of their mean weight and cost."""

    kinds: Ints
    gauge: int
    room: int  # the least
    coils: float
    kg_per_mm: float
    cost: float
    refund: float
    lightest: float


def _like_kinds(part: PlantPart) -> Iterator[Ints]:
    every = np.arange(len(part.kinds))
    if len(every) <= MOST_EXACT_KINDS:
        yield from every[:, None]
        return
    families = []
    for kinds in np.split(every, part.gauges.starts[1:-1]):
        starts = np.flatnonzero(np.diff(part.kinds.rooms[kinds])) + 1
        most = max(1, MOST_EXACT_KINDS // len(part.gauges.steels))
        families += np.split(kinds, starts) if len(starts) < most else np.array_split(kinds, most)
    for kinds in families:
        prices = np.round(part.kinds.costs[kinds] / part.kinds.kg[kinds] / part.price, 6)
        ranked = kinds[np.lexsort((part.kinds.kg_per_mm[kinds], prices))]
        yield from np.array_split(ranked, min(len(kinds), max(1, CLASSES // len(families))))


def _class_of(part: PlantPart, own: Ints, paid: bool) -> CoilClass:
    kinds, gauge = part.kinds, int(part.gauges.of_kind[own[0]])
    count = float(kinds.counts[own].sum())
    shares, figures = kinds.counts[own] / count, (kinds.kg_per_mm, kinds.costs, kinds.refunds)
    kg_per_mm, cost, rate = (float(each[own] @ shares) for each in figures)
    room, lightest = int(kinds.rooms[own].min()), float(kinds.kg_per_mm[own].min())
    return CoilClass(own, gauge, room, count, kg_per_mm, 0 if paid else cost, rate, lightest)


class ClassLP:
    """The master LP of column generation, with a row for each order and each class of coils.

    Costs are in kg, and an order's row is scaled by its size. If the coils are `paid` for already,
    only the rolling is left to minimise. The first columns are what each order lacks of its least,
    and then what some lack of their targets. The shop's rules on trim, weights, runs and annealing
    are left out.
    """

    def __init__(self, part: PlantPart, budget: Budget, seed: int, paid: bool = False) -> None:
        self._part, self._budget, self._seed = part, budget, seed
        self._classes = [_class_of(part, kinds, paid) for kinds in _like_kinds(part)]
        self._pricer, self._program = CoilPricer(part, budget), Model(TOLERANCES)
        counts, sizes = np.array([each.coils for each in self._classes]), part.windows.sizes
        self._orders = self._program.add_rows(np.zeros(len(sizes)), part.windows.high / sizes)
        self._stock = self._program.add_rows(np.zeros(len(counts)), counts)
        for row in self._orders[:, None]:
            self._program.add_column(0, np.inf, row, np.ones(1))
        rates = (part.prices.missing + part.prices.filler) / part.price * sizes
        self._aimed = np.flatnonzero(rates)
        for row in self._aimed[:, None]:
            self._program.add_column(rates[row[0]], 0, row, np.ones(1))
        self._columns: dict[tuple[CoilCut, int], None] = {}
        self._values = np.zeros(len(part.orders))
        self.prices: Floats | None = None  # of a kg, in money
        self.solved = False
        estimates = part.prices.estimated * part.price
        self._guess = np.where(part.orders.fillers, part.prices.filler, estimates)

    @property
    def lacking(self) -> Floats:
        """The share of each order's size by which the last solution is short."""
        return self._values[: len(self._orders)]

    def restock(self, counts: Floats) -> None:
        """Allow only so many coils of each kind."""
        coils = np.array([counts[each.kinds].sum() for each in self._classes])
        self._program.set_ranges(self._stock, np.zeros(len(coils)), coils)

    def solve(self, goal: OrderGoal, penalties: Floats) -> Iterator[None]:
        """Generate columns, pausing often. `penalties` are for a kg that is not made."""
        self.solved = False
        with suppress(NumericalTrouble):
            yield from self._generate(goal, penalties)

    def _generate(self, goal: OrderGoal, penalties: Floats) -> Iterator[None]:
        part, program, sizes = self._part, self._program, self._part.windows.sizes
        low, aimed = np.minimum(part.in_whole_strips(goal.low), goal.high), self._aimed
        wanted = np.zeros(len(low))
        wanted[aimed] = np.maximum(goal.targets - low, 0)[aimed]
        program.set_ranges(self._orders, (low + wanted) / sizes, goal.high / sizes)
        program.set_costs(self._orders, penalties * sizes)
        if len(aimed):
            program.set_most(len(low) + np.arange(len(aimed)), (wanted / sizes)[aimed])
        while True:
            while (solution := program.advance(self._budget)) is None:
                yield
            self._values, duals = solution.values, solution.duals * part.price
            self.prices = np.maximum(duals[self._orders] / sizes, 0)
            before = program.columns
            # Prices that shortages have driven up give poor patterns, so capped ones come first.
            capped = np.minimum(self.prices, PRICE_CAP * self._guess)
            for prices in [capped, self.prices] if self.lacking.any() else [self.prices]:
                for place in range(len(self._classes)):
                    self._price(place, prices, -duals[self._stock[place]])
                    yield
                if program.columns > before:
                    break
            else:
                self.solved = True
                return

    def _price(self, place: int, prices: Floats, stock_dual: float) -> None:
        part, each = self._part, self._classes[place]
        coils = [PricedCoil(each.gauge, each.room, each.kg_per_mm, each.lightest)]
        if each.refund:
            coils.append(coils[0]._replace(room=each.room - part.min_leftover, refund=each.refund))
        for coil in coils:
            cut, _ = self._pricer.best(coil, prices, part.plant.rolling_cost)
            if (cut, place) in self._columns or not (cut.free or cut.intermediates):
                continue
            summary = summary_of(part, cut)
            earned = refund(part, each.room - summary.width, each.refund)
            cost = each.cost + summary.rolling - earned
            kg = summary.strips * part.strip_kg(summary.orders, each.kg_per_mm)
            assert self.prices is not None
            if self.prices[summary.orders] @ kg - cost - stock_dual > GAIN * kg.sum() * part.price:
                self._columns[cut, place] = None
                rows = np.append(summary.orders, self._stock[place])
                entries = np.append(kg / part.windows.sizes[summary.orders], 1)
                self._program.add_column(cost / part.price, np.inf, rows, entries)

    def best_prices(self) -> list[Floats]:
        """Return prices to try for a bound, with the estimate too if the LP was cut short."""
        last = [] if self.prices is None else [self.prices]
        return last if self.solved else [self._guess, *last]

    def valuation(self, prices: Floats, gross: bool) -> Generator[None, None, Valuation]:
        """Return the most that each real coil can hold under these prices."""
        part = self._part
        rolling = 0 if gross else part.plant.rolling_cost
        values, net = np.zeros(len(part.kinds)), np.zeros(len(part.kinds))
        for each in self._classes:
            room = int(part.kinds.rooms[each.kinds].max())
            values[each.kinds] = self._chord(each, room, 0, prices, rolling)
            if part.kinds.refunding and not gross:
                rate = float((part.kinds.refunds / part.kinds.kg_per_mm)[each.kinds].min())
                net[each.kinds] = self._chord(each, room - part.min_leftover, rate, prices, rolling)
            yield
        return Valuation(prices, values, gross, None if gross else net)

    def _chord(
        self, each: CoilClass, room: int, rate: float, prices: Floats, rolling: float
    ) -> Floats:
        """Return a bound on each kind's best pattern, from the class's lightest and heaviest."""
        kg_per_mm = self._part.kinds.kg_per_mm[each.kinds]
        ends = sorted({float(kg_per_mm.min()), float(kg_per_mm.max())})
        coils = (PricedCoil(each.gauge, room, end, each.lightest, rate * end) for end in ends)
        values = [self._pricer.best(coil, prices, rolling)[1] for coil in coils]
        # A pattern's value is linear in the kg per mm, so the best value lies under its chord.
        return np.interp(kg_per_mm, ends, values)

    def solution(self) -> WorkingSolution:
        """Return the last solution on real coils. Without partial runs, it is rounded down."""
        used: dict[int, list[tuple[CoilCut, float]]] = {}
        coils = self._values[len(self._orders) + len(self._aimed) :].tolist()
        for (cut, place), length in zip(self._columns, coils, strict=False):
            if length > TOLERANCES.primal:
                used.setdefault(place, []).append((cut, length))
        lots = (self._assign(self._classes[place], runs) for place, runs in used.items())
        return solution_of(self._part, chain.from_iterable(lots))

    def _assign(self, each: CoilClass, runs: list[tuple[CoilCut, float]]) -> Iterator[Lot]:
        """Yield lots of real coils that give each run about the weight that the LP gave it."""
        part = self._part
        kinds = np.random.default_rng(self._seed).permutation(each.kinds).tolist()
        left = part.kinds.counts[kinds[-1]]
        for cut, length in runs:
            wanted = length if part.partial else np.floor(length + SLACK)
            while kinds and wanted > TOLERANCES.primal:
                weight = part.kinds.kg_per_mm[kinds[-1]] / each.kg_per_mm if part.partial else 1
                taken = min(left, wanted / weight)
                yield cut, kinds[-1], taken
                wanted, left = wanted - taken * weight, left - taken
                if left <= TOLERANCES.primal:
                    kinds.pop()
                    left = part.kinds.counts[kinds[-1]] if kinds else 0
