"""The accounts of a solution or a plan: limits, demand, stock and cost, in any geometry.

Whether a pattern fits its stock, and what it holds, is for the geometry's `PatternCheck` to say.
Nothing here comes from the solvers, so a fault there cannot hide itself.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple, Protocol

from ckp.base import fields
from ckp.base.fields import shown
from ckp.base.limits import MAX_LISTED
from ckp.check.faults import Document, Faults, as_document, as_object, look_up
from ckp.check.sizes import decimal, millionths

Sides = tuple[int, ...]


class Tally(NamedTuple):
    """What one knapsack holds: compartments by group, items by name, and its leftovers."""

    opened: Counter[str]
    held: Counter[str]
    leftovers: Sequence[Sides] = ()


class PatternCheck(Protocol):
    """What a geometry gives the accounts of a plan. Sides are whole millionths, and a size is
    their product.
    """

    faults: Faults
    sides: Sequence[str]  # the fields of a stock, an item and a leftover

    def pattern(self, job: Any, stock: Any, pattern: Document, where: str) -> Tally:
        """Check one pattern, and return what it holds."""

    def identity(self, pattern: Document) -> Hashable:
        """Return what two entries of a plan share if they are one pattern, and so one set-up."""

    def check_size(self, entry: Document, key: str, true: int, where: str) -> None:
        """Compare a size, if the entry states it, with the true one."""


def check_solution(instance: Any, solution: Document, tally: Tally, faults: Faults) -> None:
    """Check the limits, the cost, the value and the bound of a solution that holds the `tally`."""
    groups, items = _by_name(instance.groups), _by_name(instance.items)
    for name, count in tally.held.items():
        if (limit := items[name].limit) is not None and count > limit:
            faults.append(f"item {shown(name)}: {count} used, over its limit of {limit}")
    costs = [n * Fraction(groups[name].cost) for name, n in tally.opened.items()]
    values = [n * Fraction(items[name].value) for name, n in tally.held.items()]
    faults.check_total(solution, "cost", costs)
    faults.check_total(solution, "value", values + [-cost for cost in costs])
    faults.check_bound(solution, "value", 1)


def _by_name(records: Any) -> dict[str, Any]:
    return {each.name: each for each in records}


class PlanAccounts:
    """Adds up what the patterns of a plan use and make, and compares the sums with the job."""

    def __init__(self, job: Any, geometry: PatternCheck) -> None:
        self.job, self.geometry, self.faults = job, geometry, geometry.faults
        self.stock, self.groups, self.items = map(_by_name, (job.stock, job.groups, job.items))
        self.made, self.used = Counter[str](), Counter[str]()
        self.kept = Counter[tuple[str, Sides]]()  # by the stock and the leftover
        self.opened = Counter[tuple[str, str]]()  # by the stock and the group
        self.setups = set[Hashable]()

    def check(self, answer: Any) -> None:
        plan, size = as_document(answer, "the plan", "cost", "patterns"), self._size
        for place, entry in enumerate(fields.sequence(plan["patterns"], "patterns", MAX_LISTED)):
            with self.faults.reading():
                self._add(entry, f"patterns[{place}]")
        self._check_supply()
        self._check_demand(as_object(plan.get("unmet", {}), "unmet"))
        if "leftovers" in plan:
            self._check_leftovers(fields.sequence(plan["leftovers"], "leftovers", MAX_LISTED))
        self.faults.check_total(plan, "cost", self._costs())
        cut = sum(n * size(self.stock[name]) for name, n in self.used.items())
        cut -= sum(n * prod(sides) for (_, sides), n in self.kept.items())
        filled = sum(n * size(self.items[name]) for name, n in self.made.items())
        self.geometry.check_size(plan, "waste", cut - filled, "")
        self.faults.check_bound(plan, "cost", -1)

    def _add(self, entry: Any, where: str) -> None:
        pattern = as_object(entry, where, "stock", "repeat")
        stock = look_up(pattern["stock"], self.stock, "stock", where)
        repeat = fields.count(pattern["repeat"], f"{where}: repeat", low=1)
        tally = self.geometry.pattern(self.job, stock, pattern, f"{where}: ")
        self.used[stock.name] += repeat
        for sides in tally.leftovers:
            self.kept[stock.name, sides] += repeat
        for name, count in tally.held.items():
            self.made[name] += repeat * count
            if count and (material := self.items[name].material) not in (None, stock.material):
                self.faults.append(
                    f"{where}: item {shown(name)} is of material {shown(material)}, "
                    f"but stock {shown(stock.name)} is not"
                )
        for name, count in tally.opened.items():
            self.opened[stock.name, name] += repeat * count
        if self.faults.complete and self.job.setup_cost:
            self.setups.add(self.geometry.identity(pattern))

    def _costs(self) -> list[Fraction]:
        costs = [n * Fraction(self.stock[name].cost or 0) for name, n in self.used.items()]
        costs += [-n * self._credit(self.stock[s], left) for (s, left), n in self.kept.items()]
        for (name, group), n in self.opened.items():
            own = getattr(self.stock[name], "group_costs", {})
            costs.append(n * Fraction(own.get(group, self.groups[group].cost)))
        return [*costs, len(self.setups) * Fraction(self.job.setup_cost)]

    def _size(self, record: Any) -> int:
        return prod(millionths(getattr(record, side)) for side in self.geometry.sides)

    def _credit(self, stock: Any, leftover: Sides) -> Fraction:
        share = Fraction(self.job.leftover_share) * Fraction(prod(leftover), self._size(stock))
        return share * Fraction(stock.cost or 0)

    def _check_supply(self) -> None:
        for name, stock in self.stock.items():
            if stock.available is not None and (used := self.used[name]) > stock.available:
                self.faults.append(
                    f"stock {shown(name)}: {used} used, but only {stock.available} available"
                )

    def _check_demand(self, unmet: Document) -> None:
        """Check each item's count. A partial plan may fall short by exactly what it states."""
        for name in unmet:
            look_up(name, self.items, "item", "unmet")
        for name, item in self.items.items():
            made = self.made[name]
            if made == item.demand and name not in unmet:
                continue
            stated = fields.count(unmet.get(name, 0), f"unmet: {shown(name)}")
            start = f"item {shown(name)}: {made} made,"
            if stated != max(item.demand - made, 0) and self.faults.complete:
                self.faults.append(
                    f"{start} but {stated} of its demand of {item.demand} stated as unmet"
                    if stated
                    else f"{start} under its demand of {item.demand}"
                )
            if item.surplus is not None and made > item.demand + item.surplus:
                self.faults.append(
                    f"{start} over its demand of {item.demand} plus surplus of {item.surplus}"
                )

    def _check_leftovers(self, entries: list[Any]) -> None:
        listed, kept, keys = Counter[tuple[str, Sides]](), self.kept, self.geometry.sides
        for place, entry in enumerate(entries):
            where = f"leftovers[{place}]"
            leftover = as_object(entry, where, "stock", "count", *keys)
            stock = look_up(leftover["stock"], self.stock, "stock", where)
            size = tuple(millionths(fields.width(leftover[key], f"{where}: {key}")) for key in keys)
            listed[stock.name, size] += fields.count(leftover["count"], f"{where}: count")
            self.faults.check_total(leftover, "value", [self._credit(stock, size)], f"{where}: ")
        for name, size in listed | kept:
            if self.faults.complete and listed[name, size] != kept[name, size]:
                sides = (f"{key} {decimal(side)}" for key, side in zip(keys, size, strict=True))
                self.faults.append(
                    f"leftovers: {listed[name, size]} of {' and '.join(sides)} are "
                    f"listed for stock {shown(name)}, but the patterns leave {kept[name, size]}"
                )
