"""A cutting plan."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from ckp.base.fields import from_micro, to_micro
from ckp.jobs.plan import PlanBase, tidy_cost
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

    def _as_stock(self, parent: Stock) -> tuple[Stock, str]:
        trim = parent.trim if parent.trim < self.width else 0
        stock = replace(parent, width=self.width, cost=self.value, trim=trim, available=self.count)
        return stock, str(self.width)


class Plan(PlanBase[Job, Pattern]):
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

    @property
    def waste(self) -> float:
        """The width of all the stock used that no item takes, and that is not kept."""
        return from_micro(sum(p.repeat * to_micro(p.waste) for p in self.patterns))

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

    def _counts(self) -> Iterator[tuple[str, int]]:
        for pattern in self.patterns:
            for items in (pattern.free_items, *(c.items for c in pattern.compartments)):
                yield from ((name, count * pattern.repeat) for name, count in items.items())
