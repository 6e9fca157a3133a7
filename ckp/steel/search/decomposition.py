"""A plant's orders and coils, divided into the parts that are searched apart."""

import time

import numpy as np

from ckp.steel.input.problem import SlittingProblem
from ckp.steel.part.frozen import KnownChanges
from ckp.steel.part.plant_part import PartMembers, PlantPart
from ckp.steel.rules.orders import LockedSetups, window_of
from ckp.steel.rules.sorted_stock import SortedStock, SourceRows
from ckp.steel.rules.tolerances import SLACK
from ckp.steel.search import reasons
from ckp.steel.search.resumption import RowLot, resumed

SECONDS_TO_SORT_A_ROW = 2.5e-6
SLOWEST_PACE = 5


class Decomposition:
    """A plant's orders in parts that share no coil, and the orders that no coil suits.

    What the `earlier` plan's locked set-ups take and make is left out.
    """

    def __init__(self, problem: SlittingProblem) -> None:
        orders, coils, plant, partial, earlier, *_ = self.problem = problem
        self._locked = locked = LockedSetups(problem)
        start, self.rows = time.monotonic(), len(orders) + len(coils)
        self.stock = stock = SortedStock(coils, plant, locked.taken, partial)
        seconds = (time.monotonic() - start) / SECONDS_TO_SORT_A_ROW
        # How many times slower than usual this machine is just now. A short list cannot tell.
        self.pace = min(max(1, seconds / max(len(coils), 5000)), SLOWEST_PACE)
        reaches, ranges = stock.sources(orders)
        sources = dict(enumerate(ranges))
        left = {place: locked.window(place) for place in locked.made}
        why = reasons.NoCoilReasons(stock)
        self.unsuitable = {
            place: why.reason(orders[place], SourceRows(*reaches[place].tolist()))
            for place, rows in sources.items()
            if not rows and (left[place].least if place in left else not orders[place].optional)
        }
        finished = {place for place, window in left.items() if not window.most}
        self.members = _split(
            {p: rows for p, rows in sources.items() if rows and p not in finished}
        )
        if plant.max_anneal_kg is not None:
            rolled = {p for p, rows in sources.items() if rows and rows.stop > reaches[p, 1]}
            # The locked set-ups keep their share of the slack that a search allows on the cap.
            room = plant.max_anneal_kg - locked.annealed * (1 - SLACK / 2)
            self._share_furnaces(rolled, max(0.0, room))
        self._parts: dict[int, PlantPart] = {}
        self._uses: dict[int, list[int]] = {}  # each order's earlier patterns
        for place, pattern in enumerate(earlier.others):
            for order in pattern.cut.strip_counts():
                self._uses.setdefault(order, []).append(place)

    def _share_furnaces(self, rolled: set[int], most: float) -> None:
        """Join the parts that roll into one, unless they could not reach the cap together."""
        records = [self.problem.orders[place] for place in rolled]
        plant, booked = self.problem.plant, self.problem.done.booked
        total = sum(window_of(order, plant, booked.get(order.name, 0)).most for order in records)
        if not rolled or (total * (1 + SLACK) <= most and not any(o.strips for o in records)):
            return
        rolling = [each for each in self.members if not rolled.isdisjoint(each.orders)]
        orders = [place for each in rolling for place in each.orders]
        self.members = [each for each in self.members if rolled.isdisjoint(each.orders)]
        if rolling:
            self.members.append(
                PartMembers(orders, [r for each in rolling for r in each.rows], most)
            )

    def needs(self, place: int) -> bool:
        """Return whether the locked set-ups leave an order short."""
        return bool(self._locked.window(place).least)

    def is_resumed(self, index: int) -> bool:
        """Return whether the earlier plan makes a part's orders in set-ups that are not locked."""
        return not self._uses.keys().isdisjoint(self.members[index].orders)

    def resumed(self, index: int) -> tuple[list[RowLot], KnownChanges | None]:
        """Return a part's lots of the earlier set-ups that are not locked, and what has changed."""
        places = {p for order in self.members[index].orders for p in self._uses.get(order, ())}
        patterns = [self.problem.earlier.others[place] for place in sorted(places)]
        if not patterns:
            return [], None
        part, earlier = self.part(index), self.problem.earlier
        lots, damaged = resumed(part, patterns)
        short = np.array([place in earlier.short for place in part.orders.places])
        return lots, KnownChanges(damaged, short) if earlier.freezes else None

    def part(self, index: int) -> PlantPart:
        if index not in self._parts:
            members = self.members[index]
            self._parts[index] = PlantPart(members, self.problem, self.stock, self._locked)
        return self._parts[index]


def _split(sources: dict[int, range]) -> list[PartMembers]:
    """Return the parts, by joining the orders whose rows of the stock overlap."""
    parts: list[PartMembers] = []
    for place, rows in sorted(sources.items(), key=lambda pair: pair[1].start):
        if parts and rows.start <= (joined := parts[-1].rows)[-1]:
            parts[-1].orders.append(place)
            if rows[-1] > joined[-1]:
                parts[-1] = PartMembers(parts[-1].orders, range(joined[0], rows.stop))
        else:
            parts.append(PartMembers([place], rows))
    return parts
