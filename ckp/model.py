"""The compartmentalized knapsack: items, groups and instances, validated once and immutable."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ckp.base import fields
from ckp.base.errors import FieldError, InputError
from ckp.base.fields import shown, to_micro
from ckp.base.grid import FREE, NO_LIMIT, Floats, Grid, Ints, Limits
from ckp.base.item_columns import ItemColumns
from ckp.base.limits import MAX_GROUPS, MAX_ITEMS

_GROUP: dict[str, fields.Check] = {
    "min_width": fields.width_or_zero,
    "max_width": fields.optional(fields.width),
    "cost": fields.cost,
    "loss": fields.width_or_zero,
    "pad": fields.flag,
    "max_items": fields.limit,
}
_WASTE = fields.optional(fields.width_or_zero)
_ITEM: dict[str, fields.Check] = {
    "width": fields.width,
    "value": fields.number,
    "limit": fields.limit,
    "group": fields.optional(fields.name),
}


@dataclass(frozen=True)
class Group:
    """The rules for the compartments of one group.

    Args:
        name: Its name, which no other group has.
        cost: It is charged for each compartment.
        min_width: The least width of a compartment: its items' widths plus `loss`.
        max_width: The most. None is the capacity.
        loss: The width that each compartment loses.
        pad: Whether a narrower compartment is allowed, which then takes `min_width`.
        max_items: The most items in a compartment.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    cost: float = 0
    min_width: float = 0
    max_width: float | None = None
    loss: float = 0
    pad: bool = False
    max_items: int | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "group", _GROUP)
        if self.max_width is not None and self.min_width > self.max_width:
            cause = f"min_width {self.min_width} is greater than max_width {self.max_width}"
            raise FieldError("group", self.name, "min_width", cause)


@dataclass(frozen=True)
class Item:
    """An item of a knapsack.

    Args:
        name: Its name, which no other item has.
        width: Its width, which is exact to six decimals.
        value: What one of it is worth.
        limit: The most of it in the whole knapsack. None is any number.
        group: The name of its group. None is a free item.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    width: float
    value: float
    limit: int | None = None
    group: str | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "item", _ITEM)


def instance_arguments(kind: type, group: type, item: type, data: Any) -> dict[str, Any]:
    """Return a JSON object as the arguments of an instance with such groups and items."""
    given = fields.document(kind, data, "the instance")
    given["groups"] = fields.records(group, given.get("groups", ()), "groups", MAX_GROUPS)
    given["items"] = fields.records(item, given.get("items", ()), "items", MAX_ITEMS)
    return given


def require_groups(groups: Iterable[Any], uses: Iterable[tuple[str, str, str | None]]) -> None:
    """Refuse any (kind, name, group) in `uses` whose group is not among `groups`."""
    known = {group.name: None for group in groups}
    for kind, name, group in uses:
        if group is not None and group not in known:
            hint = fields.suggestion(group, known)
            raise InputError(f"{kind} {shown(name)}: unknown group {shown(group)}{hint}")


@dataclass(frozen=True)
class Instance:
    """One knapsack.

    Args:
        capacity: Its width.
        groups: The groups that the items name.
        items: The items.
        max_pieces: The most compartments plus free items that it may hold.
        max_waste: The most width that may be left outside those.

    Raises:
        InputError: A field is not valid, a name is repeated or a group is unknown.
    """

    capacity: float
    groups: Sequence[Group] = ()
    items: Sequence[Item] = ()
    max_pieces: int | None = None
    max_waste: float | None = None
    _grid: Grid = field(init=False, repr=False, compare=False)
    # The grid's items, with widths in millionths.
    _items: Ints = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        self._check(self.capacity, self.groups, self.max_pieces, self.max_waste)
        fields.store(self, items=fields.named(self.items, Item, "items", MAX_ITEMS))
        require_groups(self.groups, (("item", item.name, item.group) for item in self.items))
        index = {group.name: place for place, group in enumerate(self.groups)}
        rows = [
            (to_micro(item.width), _most(item.limit), index.get(item.group or "", FREE))
            for item in self.items
        ]
        values = np.array([item.value for item in self.items], dtype=np.float64)
        fields.store(self, _items=np.array(rows, dtype=np.int64).reshape(-1, 3))
        fields.store(self, _grid=_onto_grid(self, values))

    def _check(self, capacity: Any, groups: Any, max_pieces: Any, max_waste: Any) -> None:
        fields.store(
            self,
            capacity=fields.width(capacity, "capacity"),
            groups=fields.named(groups, Group, "groups", MAX_GROUPS),
            max_pieces=fields.limit(max_pieces, "max_pieces"),
            max_waste=_WASTE(max_waste, "max_waste"),
        )

    def _changed(self, places: Sequence[int] | None = None, **changes: Any) -> "Instance":
        """Return a copy with the items at these `places`, or with other fields, all unchecked.

        Other groups must have the same names in the same order.
        """
        other, values = object.__new__(Instance), self._grid.values
        fields.store(other, **vars(self) | changes)
        if places is not None:
            items = tuple([self.items[place] for place in places])
            fields.store(other, items=items, _items=self._items[list(places)])
            values = values[list(places)]
        fields.store(other, _grid=_onto_grid(other, values))
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        return Instance, (self.capacity, self.groups, self.items, self.max_pieces, self.max_waste)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Return the instance that a JSON object describes."""
        return cls(**instance_arguments(cls, Group, Item, data))

    @classmethod
    def from_arrays(
        cls,
        capacity: float,
        widths: ArrayLike,
        values: ArrayLike,
        limits: Limits | None = None,
        *,
        groups: Sequence[Group] = (),
        group_index: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        max_pieces: int | None = None,
        max_waste: float | None = None,
    ) -> "Instance":
        """Return an instance from one array for each field of the items.

        Args:
            capacity: The knapsack's width.
            widths: The items' widths.
            values: Their values.
            limits: Their limits, in which None or infinity is no limit.
            groups: The groups.
            group_index: Each item's place in `groups`, or -1 for a free item.
            names: Their names, by default "0", "1" and so on.
            max_pieces, max_waste: As in `Instance`.

        Raises:
            InputError: An entry is not valid, or the arrays differ in length.
        """
        instance = object.__new__(cls)
        instance._check(capacity, groups, max_pieces, max_waste)
        given = ItemColumns(widths, values, limits, group_index, names)
        if (arrays := given.plain(len(instance.groups))) is None:
            return replace(instance, items=_items_of(given, instance.groups))
        # Making an object of each item takes longer than solving, so that waits for `items`.
        fields.store(instance, _columns=arrays.columns, _items=arrays.rows)
        fields.store(instance, _grid=_onto_grid(instance, arrays.values))
        return instance

    def to_dict(self) -> dict[str, Any]:
        """Return the instance as a JSON object."""
        return {
            "format": fields.FORMAT,
            "capacity": self.capacity,
            "max_pieces": self.max_pieces,
            **({} if self.max_waste is None else {"max_waste": self.max_waste}),
            "groups": [fields.plain(group) for group in self.groups],
            "items": [fields.plain(item) for item in self.items],
        }


def _items_of(columns: ItemColumns, groups: Sequence[Group]) -> tuple[Item, ...]:
    labels = [group.name for group in groups] + [None]
    return tuple(Item(*row[:4], labels[row[4]]) for row in columns.rows(len(groups)))


_late_items = cached_property(lambda instance: _items_of(instance._columns, instance.groups))
_late_items.__set_name__(Instance, "items")
Instance.items = _late_items  # type: ignore[assignment]


def _most(limit: int | None) -> int:
    return NO_LIMIT if limit is None else limit


def _onto_grid(instance: Instance, values: Floats) -> Grid:
    """Divide all widths by the largest step that keeps every fit exact.

    Only the widths that add up to something need to be multiples of the step. The capacity and
    the ends of a range are rounded inwards, which changes no comparison.
    """
    capacity = to_micro(instance.capacity)
    items = instance._items.copy()
    widths = items[:, 0]
    step = math.gcd(
        int(np.gcd.reduce(widths[widths <= capacity])),
        *(to_micro(group.loss) for group in instance.groups),
        *(to_micro(group.min_width) for group in instance.groups if group.pad),
    )
    step = step or capacity
    # Rounding must not change whether the room left is under the least min_width either.
    least = min((to_micro(group.min_width) for group in instance.groups), default=0)
    if 0 < least % step <= capacity % step:
        step = math.gcd(step, least)
    items[:, 0] = -(-widths // step)
    groups = [
        (
            to_micro(group.loss) // step,
            -(-to_micro(group.min_width) // step),
            min(capacity, to_micro(group.max_width or instance.capacity)) // step,
            group.pad,
            _most(group.max_items),
        )
        for group in instance.groups
    ]
    waste = capacity if instance.max_waste is None else to_micro(instance.max_waste)
    return Grid(
        capacity // step,
        _most(instance.max_pieces),
        items,
        np.array(groups, dtype=np.int64).reshape(-1, 5),
        values,
        np.array([group.cost for group in instance.groups], dtype=np.float64),
        max(-((waste - capacity) // step), 0),
    )
