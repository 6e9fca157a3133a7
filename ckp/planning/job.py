"""A job: the stock, the groups and the demand for each item."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_DEMAND, MAX_GROUPS, MAX_ITEMS, MAX_JOB_SIZE, MAX_STOCK
from ckp.model import Group, require_groups


@dataclass(frozen=True)
class Stock:
    """One type of stock.

    `cost` is for one piece and defaults to the width. `trim` is lost at the two edges together.
    `group_costs` replaces the cost of the named groups' compartments on this stock.
    """

    name: str
    width: float
    cost: float | None = None
    trim: float = 0
    available: int | None = None
    max_pieces: int | None = None
    group_costs: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        name = fields.name(self.name, "a stock's name")
        where = f"stock {shown(name)}:"
        width = fields.width(self.width, f"{where} width")
        trim = fields.width(self.trim, f"{where} trim", zero=True)
        if trim >= width:
            raise InputError(f"{where} trim {trim} leaves nothing of the width {width}")
        costs = {} if self.group_costs is None else self.group_costs
        if not isinstance(costs, Mapping):
            raise InputError(f"{where} group_costs must be an object, not {shown(costs)}")
        costs = {
            fields.name(group, f"{where} a name in group_costs"): fields.number(
                cost, f"{where} group_costs[{shown(group)}]", low=0
            )
            for group, cost in costs.items()
        }
        fields.store(
            self,
            name=name,
            width=width,
            cost=width if self.cost is None else fields.number(self.cost, f"{where} cost", low=0),
            trim=trim,
            available=fields.limit(self.available, f"{where} available"),
            max_pieces=fields.limit(self.max_pieces, f"{where} max_pieces"),
            group_costs=MappingProxyType(costs),
        )

    def _plain(self) -> dict[str, Any]:
        return fields.plain(self) | {"group_costs": dict(self.group_costs)}

    def __reduce__(self) -> tuple[Any, ...]:
        return Stock, tuple(self._plain().values())


@dataclass(frozen=True)
class JobItem:
    """An item to make `demand` of, and up to `surplus` more (None: any number more)."""

    name: str
    width: float
    demand: int
    group: str | None = None
    surplus: int | None = 0

    def __post_init__(self) -> None:
        name = fields.name(self.name, "an item's name")
        where = f"item {shown(name)}:"
        fields.store(
            self,
            name=name,
            width=fields.width(self.width, f"{where} width"),
            demand=fields.count(self.demand, f"{where} demand", high=MAX_DEMAND),
            group=None if self.group is None else fields.name(self.group, f"{where} group"),
            surplus=fields.limit(self.surplus, f"{where} surplus"),
        )


@dataclass(frozen=True)
class Job:
    """The question of how to meet all demand from stock at the least cost."""

    stock: Sequence[Stock]
    groups: Sequence[Group] = ()
    items: Sequence[JobItem] = ()

    def __post_init__(self) -> None:
        fields.store(
            self,
            stock=fields.named(self.stock, Stock, "stock", MAX_STOCK),
            groups=fields.named(self.groups, Group, "groups", MAX_GROUPS),
            items=fields.named(self.items, JobItem, "items", MAX_ITEMS),
        )
        if not self.stock:
            raise InputError("stock must list at least one type of stock")
        if len(self.stock) * (len(self.items) + len(self.groups)) > MAX_JOB_SIZE:
            raise InputError(f"stock × (items + groups) is more than {MAX_JOB_SIZE:,}")
        uses = [("item", item.name, item.group) for item in self.items]
        uses += [("group_costs of stock", s.name, g) for s in self.stock for g in s.group_costs]
        require_groups(self.groups, uses)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Job":
        """The job that a JSON object describes."""
        given = fields.document(cls, data, "the job")
        return cls(
            fields.records(Stock, given["stock"], "stock", MAX_STOCK),
            fields.records(Group, given.get("groups", ()), "groups", MAX_GROUPS),
            fields.records(JobItem, given.get("items", ()), "items", MAX_ITEMS),
        )

    def to_dict(self) -> dict[str, Any]:
        """The job as a JSON object."""
        return {
            "format": fields.FORMAT,
            "stock": [stock._plain() for stock in self.stock],
            "groups": [fields.plain(group) for group in self.groups],
            "items": [fields.plain(item) for item in self.items],
        }
