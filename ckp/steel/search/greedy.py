"""A plain greedy planner: order by order, on whichever coil gives the cheapest steel."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from ckp.base.fields import to_micro
from ckp.steel import rules
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.runs import Run, run_cost, strip_counts

# Far below rules.SLACK, so that what is rounded here never takes an order out of its window.
_NOISE = 1e-10
# Keeps a step quick where every coil in stock is a type of its own.
_COILS_COMPARED = 12


def greedy(
    orders: Sequence[Order], coils: Sequence[Coil], plant: Plant, *, partial: bool
) -> Iterator[Run]:
    """Runs that exceed neither the stock nor any order's upper tolerance.

    Orders may be left short. A caller may stop at any run, since each start of the plan is valid.
    """
    book = _Book(orders, coils, plant, partial)
    thin_first = sorted(range(len(coils)), key=lambda c: (coils[c].thickness, coils[c].cost_per_kg))
    for lead in book.by_size:
        suitable = [c for c in thin_first if book.need(lead) and book.suits(coils[c], lead)]
        while book.need(lead) > 0:
            offers = (run for c in suitable if (run := book.next_run(c, lead)))
            runs = list(islice(offers, _COILS_COMPARED))
            if not runs:
                break
            best = min(runs, key=book.cost_of_a_needed_kg)
            book.enter(best)
            yield best


class _Book:
    """What has been made so far, and the stock that is left."""

    def __init__(
        self, orders: Sequence[Order], coils: Sequence[Coil], plant: Plant, partial: bool
    ) -> None:
        self.orders, self.coils, self.plant, self.partial = orders, coils, plant, partial
        # Thick strips go first because fewer coils can give them, and then wide ones.
        sizes = [(order.thickness or 0, order.width) for order in orders]
        self.by_size = sorted(range(len(orders)), key=sizes.__getitem__, reverse=True)
        self._narrowest = min((to_micro(order.width) for order in orders), default=0)
        self._windows = [rules.window(order) for order in orders]
        self._made = [0.0] * len(orders)
        self._stock = [float(coil.count) for coil in coils]
        self._suited: dict[int, list[int]] = {}

    def suits(self, coil: Coil, place: int) -> bool:
        return rules.passes(coil, self.orders[place], self.plant) is not None

    def need(self, place: int) -> float:
        least, made = self._windows[place][0], self._made[place]
        return least - made if made < least * (1 - _NOISE) else 0.0

    def next_run(self, c: int, lead: int) -> Run | None:
        """The run on coil type `c` that serves `lead` first, if it can serve it at all."""
        coil = self.coils[c]
        if self._stock[c] <= _NOISE or (not self.partial and self._strips(coil, lead)[1] < 1):
            return None
        if c not in self._suited:
            self._suited[c] = [place for place in self.by_size if self.suits(coil, place)]
        queue = [lead, *(p for p in self._suited[c] if p != lead and self.need(p))]
        length = self._trial_length(coil, queue)
        cut = _Cut(coil, self.plant)
        for place in queue:
            wanted, allowed = self._strips(coil, place)
            count = math.ceil(wanted / length * (1 - _NOISE))
            cut.add(place, self.orders[place], count if self.partial else min(count, int(allowed)))
            if cut.room < self._narrowest:
                break
        run = cut.run(c)
        ranges = [
            [strips / count for strips in self._strips(coil, place)]
            for place, count in strip_counts(run).items()
        ]
        if not self.partial:
            repeat = max(1, int(min(wanted for wanted, _ in ranges) * (1 + _NOISE)))
            return run._replace(coils=int(min(repeat, self._stock[c])))
        # The run ends when the coils do, or with an order's need met, so the plan ends too.
        all_met, first_full = max(low for low, _ in ranges), min(high for _, high in ranges)
        return run._replace(coils=min(all_met, first_full, self._stock[c]))

    def cost_of_a_needed_kg(self, run: Run) -> tuple[float, float]:
        coil = self.coils[run.coil]
        needed = sum(
            min(run.coils * count, self._strips(coil, place)[0])
            * rules.band_kg(coil, self.orders[place].width)
            for place, count in strip_counts(run).items()
        )
        cost = run_cost(run, self.orders, self.coils, self.plant)
        return cost / needed, run.coils * coil.kg / needed

    def enter(self, run: Run) -> None:
        self._stock[run.coil] -= run.coils
        for place, count in strip_counts(run).items():
            each = rules.strip_yield(self.coils[run.coil], self.orders[place])
            self._made[place] += run.coils * count * each

    def _strips(self, coil: Coil, place: int) -> tuple[float, float]:
        """How many whole-length strips of the coil the order still needs, and still allows."""
        each = rules.strip_yield(coil, self.orders[place])
        room = self._windows[place][1] - self._made[place]
        return self.need(place) / each, room / each * (1 + _NOISE)

    def _trial_length(self, coil: Coil, queue: Sequence[int]) -> float:
        """The share of a coil to size the pattern for. A shorter run takes more strips across."""
        if not self.partial or any(self.orders[place].strips for place in queue):
            return 1.0
        return min(1.0, sum(map(self.need, queue)) / coil.kg)


@dataclass
class _Intermediate:
    thickness: float | None
    width: int = 0
    strips: Counter[int] = field(default_factory=Counter)


class _Cut:
    """One coil's width, filled first fit."""

    def __init__(self, coil: Coil, plant: Plant) -> None:
        self._coil, self._plant = coil, plant
        self.room = rules.usable_width(coil, plant)
        self._free: Counter[int] = Counter()
        self._intermediates: list[_Intermediate] = []
        self._pieces = 0

    def add(self, place: int, order: Order, count: int) -> None:
        """Add as many of `count` strips as fit."""
        add_one = self._add_rolled if order.thickness != self._coil.thickness else self._add_free
        width = to_micro(order.width)
        while count > 0 and add_one(place, width, order.thickness):
            count -= 1

    def run(self, c: int) -> Run:
        intermediates = tuple(tuple(each.strips.items()) for each in self._intermediates)
        return Run(c, 1, intermediates, tuple(self._free.items()))

    def _take_piece(self, width: int) -> bool:
        if width > self.room or self._pieces == self._plant.max_pieces:
            return False
        self.room -= width
        self._pieces += 1
        return True

    def _add_free(self, place: int, width: int, thickness: float | None) -> bool:
        if fits := self._take_piece(width):
            self._free[place] += 1
        return fits

    def _add_rolled(self, place: int, width: int, thickness: float | None) -> bool:
        plant = self._plant
        for target in self._intermediates:
            if target.thickness != thickness or target.strips.total() == plant.max_strips:
                continue
            grown = rules.intermediate_width(target.width + width, plant)
            growth = grown - rules.intermediate_width(target.width, plant)
            if growth <= self.room and grown <= to_micro(plant.mill_max):
                self.room -= growth
                break
        else:
            if not self._take_piece(rules.intermediate_width(width, plant)):
                return False
            target = _Intermediate(thickness)
            self._intermediates.append(target)
        target.width += width
        target.strips[place] += 1
        return True
