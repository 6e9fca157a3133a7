"""One container, with its boxes and groups, validated once and immutable."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

from ckp.base import fields
from ckp.base.errors import FieldError, InputError
from ckp.base.fields import MICRO, from_micro, shown, to_micro
from ckp.base.grid import NO_LIMIT
from ckp.base.limits import MAX_AMOUNT, MAX_GROUPS, MAX_ITEMS
from ckp.boxes.grid import SIDES, BoxGrid, onto_grid
from ckp.model import instance_arguments, require_groups


def _weight(value: Any, where: str, rounded: Callable[[float], int]) -> float:
    """Return a weight with six decimals. Any more that are not float noise are `rounded` away."""
    given = fields.number(value, where, 0, MAX_AMOUNT)
    nearest = from_micro(to_micro(given))
    is_exact = math.isclose(nearest, given, rel_tol=1e-14)
    return nearest if is_exact else from_micro(rounded(given * MICRO))


def _up(value: Any, where: str) -> tuple[str, ...]:
    sides = fields.sequence(value, where, MAX_ITEMS)
    if not sides or any(not isinstance(side, str) or side not in SIDES for side in sides):
        cause = f"must list some of 'length', 'width' and 'height', not {shown(value)}"
        raise InputError(f"{where} {cause}")
    return tuple(side for side in SIDES if side in sides)


support_share = partial(fields.number, where="support", low=0, high=1)
CONTAINER: dict[str, fields.Check] = {
    **dict.fromkeys(SIDES, fields.side),
    "max_weight": fields.optional(partial(_weight, rounded=math.floor)),
}
BOX: dict[str, fields.Check] = {
    **dict.fromkeys(SIDES, fields.side),
    "weight": partial(_weight, rounded=math.ceil),
    "up": _up,
    "stackable": fields.flag,
    "rotate": fields.flag,
}
_ITEM: dict[str, fields.Check] = {
    **BOX,
    "value": fields.number,
    "limit": fields.limit,
    "group": fields.optional(fields.name),
}
_GROUP: dict[str, fields.Check] = {
    "cost": fields.cost,
    "loss": partial(fields.side, zero=True),
    "min_length": partial(fields.side, zero=True),
    "max_length": fields.optional(fields.side),
}


@dataclass(frozen=True)
class Group:
    """The rules for the compartments, or zones, of one customer.

    A zone is a stretch of the container's length, over its whole width and height.

    Args:
        name: Its name, which no other group has.
        cost: It is charged for each zone.
        loss: The thickness of each zone's divider, which stands at the end nearer the door.
        min_length, max_length: Of a zone, loss included. It may have room to spare.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    cost: float = 0
    loss: float = 0
    min_length: float = 0
    max_length: float | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "group", _GROUP)
        if self.max_length is not None and self.min_length > self.max_length:
            cause = f"min_length {self.min_length} is over max_length {self.max_length}"
            raise FieldError("group", self.name, "min_length", cause)


@dataclass(frozen=True)
class Item:
    """A box to be loaded.

    Args:
        name: Its name, which no other item has.
        length, width, height: Its sides, which are exact to six decimals.
        value: What one of it is worth.
        limit: The most of it in the whole container. None is any number.
        group: The name of its group. None is a free box.
        weight: Of one box. It is rounded up to six decimals.
        up: The sides that may point up.
        stackable: Whether other boxes may rest on it.
        rotate: Whether it may be turned about the vertical. If not, the first of the two sides
            that lie flat runs along the container.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    length: float
    width: float
    height: float
    value: float
    limit: int | None = None
    group: str | None = None
    weight: float = 0
    up: Sequence[str] = ("height",)
    stackable: bool = True
    rotate: bool = True

    def __post_init__(self) -> None:
        fields.check_record(self, "item", _ITEM)


@dataclass(frozen=True)
class Instance:
    """One container, to be loaded with zones and free boxes.

    Args:
        length, width, height: Inside it. x runs from the front wall to the door, and z is up.
        groups: The groups that the items name, in the order of delivery: the first is at the door.
        items: The items.
        max_weight: The most that its boxes weigh. None is no limit.
        support: The least share of a box's base that rests on the floor or on boxes.

    Raises:
        InputError: A field is not valid, a name is repeated or a group is unknown.
    """

    geometry: ClassVar[str] = "boxes"

    length: float
    width: float
    height: float
    groups: Sequence[Group] = ()
    items: Sequence[Item] = ()
    max_weight: float | None = None
    support: float = 1
    _grid: BoxGrid = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        fields.store(self, **{key: own(getattr(self, key), key) for key, own in CONTAINER.items()})
        fields.store(self, support=support_share(self.support))
        fields.store(self, groups=fields.named(self.groups, Group, "groups", MAX_GROUPS))
        fields.store(self, items=fields.named(self.items, Item, "items", MAX_ITEMS))
        require_groups(self.groups, (("item", item.name, item.group) for item in self.items))
        fields.store(self, _grid=onto_grid(self, self.support, self.groups, self.items))
        self._grid.values[:] = [item.value for item in self.items]
        self._grid.limits[:] = [NO_LIMIT if i.limit is None else i.limit for i in self.items]

    def __reduce__(self) -> tuple[Any, ...]:
        sides = self.length, self.width, self.height
        return Instance, (*sides, self.groups, self.items, self.max_weight, self.support)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Return the instance that a JSON object describes."""
        return cls(**instance_arguments(cls, Group, Item, data))

    def to_dict(self) -> dict[str, Any]:
        """Return the instance as a JSON object."""
        return {
            "format": fields.FORMAT,
            "geometry": self.geometry,
            **{key: getattr(self, key) for key in (*CONTAINER, "support")},
            "groups": list(map(fields.plain, self.groups)),
            "items": [fields.plain(item) | {"up": list(item.up)} for item in self.items],
        }


def volume(counts: Iterable[tuple[Any, int]]) -> float:
    """Return the exact sum, rounded once, of the volumes of cuboids that have these counts."""
    total = sum(n * math.prod(to_micro(getattr(each, s)) for s in SIDES) for each, n in counts)
    return total / MICRO**3 if total % MICRO**3 else total // MICRO**3
