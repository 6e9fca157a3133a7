"""A job: the sheets in stock, the groups and the demand for each item."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from ckp.base import fields
from ckp.base.errors import FieldError
from ckp.jobs import job
from ckp.rectangles.model import CUTS, SHEET, Group, area, size_of, written

if TYPE_CHECKING:
    from ckp.rectangles.plan import Plan  # noqa: F401

_ITEM: dict[str, fields.Check] = {
    "length": fields.width,
    "width": fields.width,
    "rotate": fields.flag,
    **job.ITEM,
}
_STOCK = SHEET | job.STOCK


@dataclass(frozen=True)
class Stock:
    """One type of sheet.

    Args:
        name: Its name, which no other stock has.
        length, width: Its sides along x, which is the grain, and y.
        cost: The cost of one sheet. None is its area.
        edge_trim: What is lost at each of its four edges.
        available: How many sheets there are. None is any number.
        kerf: What a cut takes between two pieces. None is needed at an edge.
        material: Items of another material are not cut from it.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    length: float
    width: float
    cost: float | None = None
    edge_trim: float = 0
    available: int | None = None
    kerf: float = 0
    material: str | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "stock", _STOCK)
        if 2 * self.edge_trim >= min(self.length, self.width):
            cause = f"edge_trim {self.edge_trim} leaves nothing of {self.length} × {self.width}"
            raise FieldError("stock", self.name, "edge_trim", cause)
        if self.cost is None:
            fields.store(self, cost=area([(self, 1)]))


@dataclass(frozen=True)
class JobItem:
    """A rectangle that is in demand.

    Args:
        name: Its name, which no other item has.
        length, width: Its sides along x, which is the grain, and y.
        demand: How many must be made.
        group: The name of its group. None is a free item.
        surplus: How many more may be made. None is any number.
        material: It is cut only from stock of this material. None is from any.
        rotate: Whether it may be turned by 90° on the sheet.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    length: float
    width: float
    demand: int
    group: str | None = None
    surplus: int | None = 0
    material: str | None = None
    rotate: bool = False

    def __post_init__(self) -> None:
        fields.check_record(self, "item", _ITEM)


@dataclass(frozen=True)
class Job(job.JobBase["Plan"]):
    """The problem of cutting all the items from sheets at the least cost.

    Args:
        stock: The types of sheet, at least one.
        groups: The groups that the items name.
        items: The items.
        setup_cost: It is charged for each distinct pattern.
        min_leftover: Two sides. A spare rectangle at least so large, either way round, goes back
            to stock if the first two stages of cuts free it. None keeps none.
        leftover_share: The share of what its area cost that such a leftover earns.
        stages: The most stages of cuts. None is any number.
        first_cut: The side that the first stage's cuts run along: "length", "width" or "any".

    Raises:
        InputError: A field is not valid, a name is repeated or a group is unknown.
    """

    geometry: ClassVar[str] = "rectangles"
    _records: ClassVar[Mapping[str, type]] = {"stock": Stock, "groups": Group, "items": JobItem}

    stock: Sequence[Stock]
    groups: Sequence[Group] = ()
    items: Sequence[JobItem] = ()
    setup_cost: float = 0
    min_leftover: Sequence[float] | None = None
    leftover_share: float = 0.5
    stages: int | None = 3
    first_cut: str = "any"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks = CUTS | {"min_leftover": fields.optional(size_of)}
        fields.store(self, **{key: check(getattr(self, key), key) for key, check in checks.items()})

    def to_dict(self) -> dict[str, Any]:
        """Return the job as a JSON object."""
        lists = {key: list(map(written, getattr(self, key))) for key in self._records}
        return {"format": fields.FORMAT, "geometry": self.geometry, **written(self), **lists}
