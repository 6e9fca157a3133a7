"""A plan for sheets."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from ckp.base.fields import plain
from ckp.jobs.plan import PlanBase, tidy_cost
from ckp.rectangles.cuts import Cut
from ckp.rectangles.job import Job, Stock
from ckp.rectangles.model import area
from ckp.rectangles.solution import Compartment, PlacedItem


@dataclass(frozen=True)
class PlacedLeftover:
    """A spare rectangle that goes back to stock. Its corner is from the sheet's."""

    x: float
    y: float
    length: float
    width: float


@dataclass(frozen=True)
class Pattern:
    """One way to cut a sheet.

    Attributes:
        stock: The name of the stock.
        repeat: How many sheets are cut in this way.
        waste: The area of one sheet that no item takes, and that is not kept.
        compartments: The panels, with their places and their items.
        free_items: The items outside any panel, with their places.
        leftovers: The rectangles that go back to stock.
        cuts: The cuts that free those, in order, once the edges are trimmed.
    """

    stock: str
    repeat: int
    waste: float
    compartments: tuple[Compartment, ...]
    free_items: tuple[PlacedItem, ...]
    leftovers: tuple[PlacedLeftover, ...] = ()
    cuts: tuple[Cut, ...] = ()

    @property
    def items(self) -> list[PlacedItem]:
        """The items of the compartments, and then the free ones."""
        return [*(item for each in self.compartments for item in each.items), *self.free_items]

    def to_dict(self) -> dict[str, Any]:
        keys = ("free_items", "leftovers", "cuts")
        lists = {key: list(map(plain, getattr(self, key))) for key in keys}
        return plain(self) | lists | {"compartments": [c.to_dict() for c in self.compartments]}


@dataclass(frozen=True)
class Leftover:
    """`count` equal leftovers of one stock. `value` is what one of them earns."""

    stock: str
    length: float
    width: float
    count: int
    value: float

    def _as_stock(self, parent: Stock) -> tuple[Stock, str]:
        trim = parent.edge_trim if 2 * parent.edge_trim < min(self.length, self.width) else 0
        own: Any = {"length": self.length, "width": self.width, "edge_trim": trim}
        stock = replace(parent, cost=self.value, available=self.count, **own)
        return stock, f"{self.length}x{self.width}"


class Plan(PlanBase[Job, Pattern]):
    """Patterns that meet the demand of a job of rectangles. It has the attributes of `ckp.Plan`."""

    @property
    def waste(self) -> float:
        """The area of all the sheets used that no item takes, and that is not kept."""
        stock, made = {each.name: each for each in self.job.stock}, self.made
        used = [(stock[pattern.stock], pattern.repeat) for pattern in self.patterns]
        kept = ((leftover, -leftover.count) for leftover in self.leftovers)
        return area([*used, *kept, *((item, -made[item.name]) for item in self.job.items)])

    @property
    def leftovers(self) -> tuple[Leftover, ...]:
        """What goes back to stock, longest first within each stock."""
        counts = {stock.name: Counter[tuple[float, float]]() for stock in self.job.stock}
        for pattern in self.patterns:
            for each in pattern.leftovers:
                counts[pattern.stock][each.length, each.width] += pattern.repeat
        return tuple(
            Leftover(stock.name, length, width, count, tidy_cost(length * width * rate))
            for stock in self.job.stock
            for rate in [leftover_rate(self.job, stock)]
            for (length, width), count in sorted(counts[stock.name].items(), reverse=True)
        )

    def _counts(self) -> Iterator[tuple[str, int]]:
        return ((item.name, each.repeat) for each in self.patterns for item in each.items)


def leftover_rate(job: Job, stock: Stock) -> float:
    """Return what each unit of a leftover's area earns."""
    share = job.leftover_share if job.min_leftover else 0
    return share * (stock.cost or 0) / stock.length / stock.width
