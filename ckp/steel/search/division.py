"""A plant's orders and coils, divided into the parts that are searched apart."""

import time
from collections.abc import Sequence

from ckp.steel import reasons, rules
from ckp.steel.input.earlier import Earlier, Locked
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import Plant
from ckp.steel.part import Members, PlantPart, split
from ckp.steel.rules import SLACK
from ckp.steel.rules.sorted_stock import Reach, SortedStock
from ckp.steel.search.resumption import RowLot, resumed

SECONDS_TO_SORT_A_ROW = 2.5e-6
SLOWEST_PACE = 5


class Division:
    """A plant's orders in parts that share no coil, and the orders that no coil suits.

    What the `earlier` plan's locked set-ups take and make is left out.
    """

    def __init__(
        self,
        orders: Sequence[Order],
        coils: Sequence[Coil],
        plant: Plant,
        partial: bool,
        earlier: Earlier | None = None,
    ) -> None:
        self.orders, self.partial, self.earlier = orders, partial, earlier or Earlier()
        self._locked = locked = Locked(self.earlier.locked, orders, coils, partial)
        start, self.rows = time.monotonic(), len(orders) + len(coils)
        self.stock = stock = SortedStock(coils, plant, locked.taken)
        seconds = (time.monotonic() - start) / SECONDS_TO_SORT_A_ROW
        # How many times slower than usual this machine is just now. A short list cannot tell.
        self.pace = min(max(1, seconds / max(len(coils), 5000)), SLOWEST_PACE)
        reaches = stock.reaches(orders)
        sources = dict(enumerate(stock.sources(orders, reaches)))
        left = {place: locked.window(orders[place], place, plant) for place in locked.orders}
        why = reasons.Unsuitable(stock)
        self.unsuitable = {
            place: why.reason(orders[place], Reach(*reaches[place].tolist()))
            for place, rows in sources.items()
            if not rows and (left[place].least if place in left else not orders[place].optional)
        }
        finished = {place for place, window in left.items() if not window.most}
        self.members = split({p: rows for p, rows in sources.items() if rows and p not in finished})
        if plant.max_anneal_kg is not None:
            rolled = {p for p, rows in sources.items() if rows and rows.stop > reaches[p, 1]}
            self._share_furnaces(rolled, max(0.0, plant.max_anneal_kg - locked.annealed))
        self._parts: dict[int, PlantPart] = {}
        self._uses: dict[int, list[int]] = {}  # each order's earlier patterns
        for place, pattern in enumerate(self.earlier.others):
            for order in pattern.cut.strip_counts():
                self._uses.setdefault(order, []).append(place)

    def _share_furnaces(self, rolled: set[int], most: float) -> None:
        """Parts that roll become one, unless they could not reach the cap together."""
        windows = (rules.window(self.orders[place], self.stock.plant) for place in rolled)
        counted = any(self.orders[place].strips for place in rolled)
        if not rolled or (not counted and sum(each.most for each in windows) * (1 + SLACK) <= most):
            return
        rolling = [each for each in self.members if not rolled.isdisjoint(each.orders)]
        orders = [place for each in rolling for place in each.orders]
        self.members = [each for each in self.members if rolled.isdisjoint(each.orders)]
        if rolling:
            self.members.append(Members(orders, [r for each in rolling for r in each.rows], most))

    def needs(self, place: int) -> bool:
        """Whether an order is short without the set-ups that are not locked."""
        return bool(self._locked.window(self.orders[place], place, self.stock.plant).least)

    def is_resumed(self, index: int) -> bool:
        """Whether the earlier plan makes any of a part's orders in set-ups that are not locked."""
        return not self._uses.keys().isdisjoint(self.members[index].orders)

    def resumed(self, index: int) -> list[RowLot]:
        """What a part has of the earlier plan's set-ups that are not locked."""
        places = {p for order in self.members[index].orders for p in self._uses.get(order, ())}
        return (
            resumed(self.part(index), [self.earlier.others[p] for p in sorted(places)])
            if places
            else []
        )

    def part(self, index: int) -> PlantPart:
        if index not in self._parts:
            self._parts[index] = PlantPart(
                self.members[index], self.orders, self.stock, self.partial, self._locked
            )
        return self._parts[index]
