"""A plan and an LP's solution in any geometry, and the stock that a plan leaves."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from ckp.base.fields import FORMAT, plain
from ckp.base.grid import Floats
from ckp.base.limits import MAX_NAME
from ckp.jobs.job import JobBase

J = TypeVar("J", bound=JobBase[Any])
T = TypeVar("T")  # a pattern


def tidy_cost(cost: float) -> float:
    """Return a cost without the noise that a leftover's credit leaves in the last digits."""
    return float(f"{cost:.13g}")


@dataclass(frozen=True)
class PlanBase(Generic[J, T]):
    """The fields of a plan. A geometry says what its patterns hold, waste and leave over."""

    cost: float
    bound: float
    optimal: bool
    patterns: tuple[T, ...] = field(repr=False)
    job: J = field(repr=False)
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
        raise NotImplementedError

    @property
    def leftovers(self) -> tuple[Any, ...]:
        return ()

    @property
    def made(self) -> dict[str, int]:
        """How many of each item the plan makes, by name."""
        made = {item.name: 0 for item in self.job.items}
        for name, count in self._counts():
            made[name] += count
        return made

    @property
    def unmet(self) -> dict[str, int]:
        """How many of each item are missing. Only a `partial` plan has any."""
        if not self.partial:
            return {}
        made = self.made
        return {i.name: i.demand - made[i.name] for i in self.job.items if made[i.name] < i.demand}

    def remaining_stock(self) -> tuple[Any, ...]:
        """Return the next job's stock: what is not used, and the leftovers at what they earned."""
        return tuple(stock for _, stock in remaining_by_origin(self))

    def to_dict(self: "AnyPlan") -> dict[str, Any]:
        """Return the plan as a JSON object."""
        extras = {"unmet": self.unmet, "leftovers": [plain(each) for each in self.leftovers]}
        return {
            "format": FORMAT,
            **({} if self.job.geometry == "widths" else {"geometry": self.job.geometry}),
            "warnings": list(self.warnings),
            **{key: getattr(self, key) for key in ("cost", "bound", "optimal", "gap", "waste")},
            **{key: value for key, value in extras.items() if value},
            "patterns": [pattern.to_dict() for pattern in self.patterns],
        }

    def _counts(self) -> Iterator[tuple[str, int]]:
        """Yield the names of the items that are made, each with a count."""
        raise NotImplementedError

    def __str__(self) -> str:
        from ckp.report.plans.text import plan_text

        return plan_text(self)

    def _repr_html_(self) -> str:
        from ckp.report.plans.html import plan_html

        return plan_html(self)


AnyPlan = PlanBase[Any, Any]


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
    patterns: tuple[Any, ...] = field(repr=False)
    repeats: Floats = field(repr=False)


def remaining_by_origin(plan: AnyPlan) -> list[tuple[str, Any]]:
    """Return each stock that remains, with the name of the one that it is, or is cut from."""
    kinds = {stock.name: stock for stock in plan.job.stock}
    origins = {name: name for name in kinds}
    for pattern in plan.patterns:
        stock = kinds[pattern.stock]
        if stock.available is not None:
            kinds[stock.name] = replace(stock, available=stock.available - pattern.repeat)
    for leftover in plan.leftovers:
        stock, size = leftover._as_stock(kinds[leftover.stock])
        stock = _named(stock, size, kinds)
        kinds[stock.name] = stock
        origins.setdefault(stock.name, leftover.stock)
    every = [(origins[name], stock) for name, stock in kinds.items()]
    # A job needs some stock, even if none of it is available.
    return [pair for pair in every if pair[1].available != 0] or every


def _named(stock: Any, size: str, kinds: dict[str, Any]) -> Any:
    """Return a leftover's stock under a new name, or added to the count of equal stock."""
    family = re.sub(r" leftover [\d.x]+( \(\d+\))?$", "", stock.name)[: MAX_NAME - 50]
    name = first = f"{family} leftover {size}"
    number = 1
    while name in kinds:
        same = kinds[name]
        if same.available is not None and same == replace(
            stock, name=name, available=same.available
        ):
            return replace(same, available=same.available + stock.available)
        number += 1
        name = f"{first} ({number})"
    return replace(stock, name=name)
