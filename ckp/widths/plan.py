"""A cutting plan."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from ckp.base.fields import FORMAT, from_micro, plain, to_micro
from ckp.base.grid import Floats
from ckp.base.limits import MAX_NAME
from ckp.solution import Compartment
from ckp.widths.job import Job, Stock


@dataclass(frozen=True)
class Pattern:
    """One way to cut a piece of stock.

    Attributes:
        stock: The name of the stock.
        repeat: How many pieces are cut in this way.
        compartments: Every compartment of one piece.
        free_items: The count of each free item, by name.
        waste: The width of one piece that no item takes, and that is not kept.
        leftover: The width that goes back to stock.
    """

    stock: str
    repeat: int
    compartments: tuple[Compartment, ...]
    free_items: dict[str, int]
    waste: float
    leftover: float = 0

    def to_dict(self) -> dict[str, Any]:
        return {
            "stock": self.stock,
            "repeat": self.repeat,
            "waste": self.waste,
            **({"leftover": self.leftover} if self.leftover else {}),
            "compartments": [compartment.to_dict() for compartment in self.compartments],
            "free_items": dict(self.free_items),
        }


@dataclass(frozen=True)
class Leftover:
    """`count` equal leftovers of one stock. `value` is what one of them earns."""

    stock: str
    width: float
    count: int
    value: float


def tidy_cost(cost: float) -> float:
    """Return a cost without the noise that a leftover's credit leaves in the last digits."""
    return float(f"{cost:.13g}")


def _as_stock(leftover: Leftover, kinds: dict[str, Stock]) -> Stock:
    """Return a leftover as stock: under a new name, or added to the count of equal stock."""
    parent = kinds[leftover.stock]
    trim = parent.trim if parent.trim < leftover.width else 0
    stock = replace(parent, width=leftover.width, cost=leftover.value, trim=trim)
    family = re.sub(r" leftover [\d.]+( \(\d+\))?$", "", parent.name)[: MAX_NAME - 50]
    name = first = f"{family} leftover {leftover.width}"
    number = 1
    while name in kinds:
        same = kinds[name]
        if same.available is not None and same == replace(
            stock, name=name, available=same.available
        ):
            return replace(same, available=same.available + leftover.count)
        number += 1
        name = f"{first} ({number})"
    return replace(stock, name=name, available=leftover.count)


@dataclass(frozen=True)
class Plan:
    """Patterns that meet a job's demand.

    Attributes:
        cost: Of the stock, the compartments and the set-ups, less what the leftovers earn.
        bound: No plan costs less.
        optimal: Whether it is proven that no plan is cheaper by a share of 1e-9.
        patterns: The patterns, in the order of the job's stock.
        job: The job that was planned.
        interrupted: Whether Ctrl-C ended the search.
        partial: Whether some demand is `unmet`.
        warnings: What was doubtful in the files that the job was read from.
    """

    cost: float
    bound: float
    optimal: bool
    patterns: tuple[Pattern, ...] = field(repr=False)
    job: Job = field(repr=False)
    interrupted: bool = False
    partial: bool = field(default=False, repr=False)
    _stats: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)

    @property
    def stats(self) -> dict[str, Any]:
        """Which searches ran, and what ended them. The keys are for diagnosis, and may change."""
        return self._stats or {}

    @property
    def gap(self) -> float:
        """The share of the cost that a better plan could save at the most."""
        return (self.cost - self.bound) / self.cost if self.cost else 0.0

    @property
    def waste(self) -> float:
        """The width of all the stock used that no item takes, and that is not kept."""
        return from_micro(sum(p.repeat * to_micro(p.waste) for p in self.patterns))

    @property
    def made(self) -> dict[str, int]:
        """How many of each item the plan makes, by name."""
        made = {item.name: 0 for item in self.job.items}
        for pattern in self.patterns:
            for items in (pattern.free_items, *(c.items for c in pattern.compartments)):
                for name, count in items.items():
                    made[name] += count * pattern.repeat
        return made

    @property
    def unmet(self) -> dict[str, int]:
        """How many of each item are missing. Only a `partial` plan has any."""
        if not self.partial:
            return {}
        made = self.made
        return {i.name: i.demand - made[i.name] for i in self.job.items if made[i.name] < i.demand}

    @property
    def leftovers(self) -> tuple[Leftover, ...]:
        """What goes back to stock, widest first within each stock."""
        counts: dict[str, Counter[float]] = {stock.name: Counter() for stock in self.job.stock}
        for pattern in self.patterns:
            if pattern.leftover:
                counts[pattern.stock][pattern.leftover] += pattern.repeat
        return tuple(
            Leftover(stock.name, width, count, tidy_cost(width * self.job.leftover_rate(stock)))
            for stock in self.job.stock
            for width, count in sorted(counts[stock.name].items(), reverse=True)
        )

    def remaining_stock(self) -> tuple[Stock, ...]:
        """Return the next job's stock: what is not used, and the leftovers at what they earned."""
        return tuple(stock for _, stock in remaining_by_origin(self))

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as a JSON object."""
        extras = {"unmet": self.unmet, "leftovers": [plain(each) for each in self.leftovers]}
        return {
            "format": FORMAT,
            "warnings": list(self.warnings),
            "cost": self.cost,
            "bound": self.bound,
            "optimal": self.optimal,
            "gap": self.gap,
            "waste": self.waste,
            **{key: value for key, value in extras.items() if value},
            "patterns": [pattern.to_dict() for pattern in self.patterns],
        }

    def __str__(self) -> str:
        from ckp.report.cutting.text import plan_text

        return plan_text(self)

    def _repr_html_(self) -> str:
        from ckp.report.cutting.html import plan_html

        return plan_html(self)


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A solution of a job's pattern LP, in which a pattern may be cut a fraction of a time.

    Attributes:
        value: The solution's cost, without set-ups.
        bound: It is proven that no solution of the LP, and so no plan, costs less.
        duals: A price for each item, in the job's order. These are the duals that prove the bound.
        patterns: The patterns in use, each with a `repeat` of 1.
        repeats: How often each of them is cut.
    """

    value: float
    bound: float
    duals: Floats = field(repr=False)
    patterns: tuple[Pattern, ...] = field(repr=False)
    repeats: Floats = field(repr=False)


def remaining_by_origin(plan: Plan) -> list[tuple[str, Stock]]:
    """Return each stock that remains, with the name of the one that it is, or is cut from."""
    kinds = {stock.name: stock for stock in plan.job.stock}
    origins = {name: name for name in kinds}
    for pattern in plan.patterns:
        stock = kinds[pattern.stock]
        if stock.available is not None:
            kinds[stock.name] = replace(stock, available=stock.available - pattern.repeat)
    for leftover in plan.leftovers:
        stock = _as_stock(leftover, kinds)
        kinds[stock.name] = stock
        origins.setdefault(stock.name, leftover.stock)
    every = [(origins[name], stock) for name, stock in kinds.items()]
    # A job needs some stock, even if none of it is available.
    return [pair for pair in every if pair[1].available != 0] or every
