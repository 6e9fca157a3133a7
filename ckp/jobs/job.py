"""The checks and the JSON of a job in any geometry."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_DEMAND, MAX_GROUPS, MAX_ITEMS, MAX_JOB_SIZE, MAX_STOCK
from ckp.model import require_groups

P = TypeVar("P")  # the job's plan
J = TypeVar("J", bound="JobBase[Any]")

STOCK: dict[str, fields.Check] = {
    "cost": fields.optional(fields.cost),
    "available": fields.limit,
    "material": fields.optional(fields.name),
}
ITEM: dict[str, fields.Check] = {
    "demand": partial(fields.count, high=MAX_DEMAND),
    "group": fields.optional(fields.name),
    "surplus": fields.limit,
    "material": fields.optional(fields.name),
}
_MOST = {"stock": MAX_STOCK, "groups": MAX_GROUPS, "items": MAX_ITEMS}


class JobBase(Generic[P]):
    """The base of a frozen dataclass with these fields. `_records` has the lists' classes."""

    geometry: ClassVar[str]
    _records: ClassVar[Mapping[str, type]]

    stock: Sequence[Any]
    groups: Sequence[Any]
    items: Sequence[Any]
    # A geometry with set-ups and leftovers makes these fields too.
    setup_cost: float = 0
    min_leftover: Any = None
    leftover_share: float = 0

    def __post_init__(self) -> None:
        for key, kind in self._records.items():
            fields.store(self, **{key: fields.named(getattr(self, key), kind, key, _MOST[key])})
        fields.store(
            self,
            setup_cost=fields.number(self.setup_cost, "setup_cost", low=0),
            leftover_share=fields.number(self.leftover_share, "leftover_share", low=0, high=1),
        )
        if not self.stock:
            raise InputError("stock must list at least one type of stock")
        if len(self.stock) * (len(self.items) + len(self.groups)) > MAX_JOB_SIZE:
            raise InputError(f"stock × (items + groups) is more than {MAX_JOB_SIZE:,}")
        require_groups(self.groups, (("item", item.name, item.group) for item in self.items))

    @classmethod
    def from_dict(cls: type[J], data: Mapping[str, Any]) -> J:
        """Return the job that a JSON object describes."""
        given = fields.document(cls, data, "the job")
        for key, kind in cls._records.items():
            given[key] = fields.records(kind, given.get(key, ()), key, _MOST[key])
        return cls(**given)


def demands(job: JobBase[Any]) -> tuple[list[float], list[float]]:
    """Return the least and the most that may be made of each item."""
    most = [math.inf if item.surplus is None else item.demand + item.surplus for item in job.items]
    return [item.demand for item in job.items], most
