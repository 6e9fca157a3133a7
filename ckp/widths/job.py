"""A job: the stock, the groups and the demand for each item."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

from ckp.base import fields
from ckp.base.errors import FieldError
from ckp.base.fields import shown
from ckp.jobs import job
from ckp.model import Group, require_groups

if TYPE_CHECKING:
    from ckp.widths.plan import Plan  # noqa: F401

# JSON leaves these out at their defaults, so that a job without them opens in every release.
_OPTIONAL = ("kerf", "material", "max_waste", "setup_cost", "min_leftover", "leftover_share")


def _written(record: Any) -> dict[str, Any]:
    return {
        key: value
        for key, value in fields.plain(record).items()
        if key not in _OPTIONAL or value != getattr(type(record), key)
    }


def _group_costs(given: Any, where: str) -> Mapping[str, float]:
    costs = {} if given is None else fields.mapping(given, where)
    named = ((fields.name(group, f"a name in {where}"), cost) for group, cost in costs.items())
    return MappingProxyType({g: fields.cost(cost, f"{where}[{shown(g)}]") for g, cost in named})


_STOCK: dict[str, fields.Check] = {
    "width": fields.width,
    "trim": fields.width_or_zero,
    "group_costs": _group_costs,
    **job.STOCK,
    "max_pieces": fields.limit,
    "kerf": fields.width_or_zero,
    "max_waste": fields.optional(fields.width_or_zero),
}
_ITEM = {"width": fields.width, **job.ITEM}


@dataclass(frozen=True)
class Stock:
    """One type of stock.

    Args:
        name: Its name, which no other stock has.
        width: The width of one piece.
        cost: The cost of one piece. None is the width.
        trim: The width that is lost at the two edges together.
        available: How many pieces there are. None is any number.
        max_pieces: The most compartments plus free items in a pattern.
        group_costs: Other costs for the named groups' compartments on this stock.
        kerf: The width that a cut takes between two neighbours, in a compartment or outside.
        material: Items of another material are not cut from it.
        max_waste: The most width that a pattern may leave unused beyond the trim and the cuts,
            unless that goes back to stock.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    width: float
    cost: float | None = None
    trim: float = 0
    available: int | None = None
    max_pieces: int | None = None
    group_costs: Mapping[str, float] = field(default_factory=dict, hash=False)
    kerf: float = 0
    material: str | None = None
    max_waste: float | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "stock", _STOCK)
        if self.trim >= self.width:
            cause = f"trim {self.trim} leaves nothing of the width {self.width}"
            raise FieldError("stock", self.name, "trim", cause)
        if self.cost is None:
            fields.store(self, cost=self.width)

    def __reduce__(self) -> tuple[Any, ...]:
        return Stock, tuple((fields.plain(self) | {"group_costs": dict(self.group_costs)}).values())


@dataclass(frozen=True)
class JobItem:
    """An item that is in demand.

    Args:
        name: Its name, which no other item has.
        width: Its width.
        demand: How many must be made.
        group: The name of its group. None is a free item.
        surplus: How many more may be made. None is any number.
        material: It is cut only from stock of this material. None is from any.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    width: float
    demand: int
    group: str | None = None
    surplus: int | None = 0
    material: str | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "item", _ITEM)


@dataclass(frozen=True)
class Job(job.JobBase["Plan"]):
    """The problem of meeting all demand from stock at the least cost.

    Args:
        stock: The types of stock, at least one.
        groups: The groups that the items name.
        items: The items.
        setup_cost: It is charged for each distinct pattern.
        min_leftover: A leftover at least this wide goes back to stock. None keeps none.
        leftover_share: The share of what its width cost that such a leftover earns.

    Raises:
        InputError: A field is not valid, a name is repeated or a group is unknown.
    """

    geometry: ClassVar[str] = "widths"
    _records: ClassVar[Mapping[str, type]] = {"stock": Stock, "groups": Group, "items": JobItem}

    stock: Sequence[Stock]
    groups: Sequence[Group] = ()
    items: Sequence[JobItem] = ()
    setup_cost: float = 0
    min_leftover: float | None = None
    leftover_share: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_leftover is not None:
            fields.store(self, min_leftover=fields.width(self.min_leftover, "min_leftover"))
        uses = (("group_costs of stock", s.name, g) for s in self.stock for g in s.group_costs)
        require_groups(self.groups, uses)

    def leftover_rate(self, stock: Stock) -> float:
        """Return what each unit of a leftover's width earns."""
        return self.leftover_share * (stock.cost or 0) / stock.width

    def to_dict(self) -> dict[str, Any]:
        """Return the job as a JSON object."""
        return {
            "format": fields.FORMAT,
            **_written(self),
            "stock": [_written(s) | {"group_costs": dict(s.group_costs)} for s in self.stock],
            "groups": [fields.plain(group) for group in self.groups],
            "items": [_written(item) for item in self.items],
        }
