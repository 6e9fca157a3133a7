"""A job: the vehicles, the customers and the demand for each box."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from ckp.base import fields
from ckp.boxes.model import BOX, CONTAINER, Group, support_share, volume
from ckp.jobs import job

if TYPE_CHECKING:
    from ckp.boxes.plan import Plan  # noqa: F401


@dataclass(frozen=True)
class Stock:
    """One type of vehicle or container.

    Args:
        name: Its name, which no other stock has.
        length, width, height: Inside it. The door is at the end of its length.
        cost: The cost of one. None is its volume.
        max_weight: The most that its boxes weigh. None is no limit.
        available: How many there are. None is any number.
        material: Items of another material, such as "chilled", are not loaded into it.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    length: float
    width: float
    height: float
    cost: float | None = None
    max_weight: float | None = None
    available: int | None = None
    material: str | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "stock", CONTAINER | job.STOCK)
        if self.cost is None:
            fields.store(self, cost=volume([(self, 1)]))


@dataclass(frozen=True)
class JobItem:
    """A box that is in demand.

    Args:
        name: Its name, which no other item has.
        length, width, height: Its sides.
        demand: How many must be loaded.
        group: The name of its group. None is a free box.
        surplus: How many more may be loaded. None is any number.
        material: It goes only into stock of this material. None is into any.
        weight, up, stackable, rotate: As in `Item`.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    length: float
    width: float
    height: float
    demand: int
    group: str | None = None
    surplus: int | None = 0
    material: str | None = None
    weight: float = 0
    up: Sequence[str] = ("height",)
    stackable: bool = True
    rotate: bool = True

    def __post_init__(self) -> None:
        fields.check_record(self, "item", BOX | job.ITEM)


@dataclass(frozen=True)
class Job(job.JobBase["Plan"]):
    """The problem of loading all the boxes into vehicles at the least cost.

    Args:
        stock: The types of vehicle, at least one.
        groups: The groups that the items name, in the order of delivery.
        items: The items.
        support: The least share of a box's base that rests on the floor or on boxes.

    Raises:
        InputError: A field is not valid, a name is repeated or a group is unknown.
    """

    geometry: ClassVar[str] = "boxes"
    _records: ClassVar[Mapping[str, type]] = {"stock": Stock, "groups": Group, "items": JobItem}

    stock: Sequence[Stock]
    groups: Sequence[Group] = ()
    items: Sequence[JobItem] = ()
    support: float = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        fields.store(self, support=support_share(self.support))

    def to_dict(self) -> dict[str, Any]:
        """Return the job as a JSON object."""
        lists = {key: list(map(fields.plain, getattr(self, key))) for key in self._records}
        lists["items"] = [item | {"up": list(item["up"])} for item in lists["items"]]
        return {"format": fields.FORMAT, "geometry": self.geometry, **fields.plain(self), **lists}
