"""One sheet, with its items and groups, validated once and immutable."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ckp.base import fields
from ckp.base.errors import FieldError, InputError
from ckp.base.fields import MICRO, shown, to_micro
from ckp.base.grid import ANY_STAGES, FREE, NO_LIMIT, Frame, SheetGrid
from ckp.base.limits import MAX_GROUPS, MAX_ITEMS, MAX_SIZES, MAX_STAGES
from ckp.model import instance_arguments, require_groups

Size = tuple[float, float]
# Cuts along the length leave parts that lie side by side along the width, which is axis 1.
_AXES = {"any": 3, "length": 2, "width": 1}


def size_of(value: Any, where: str, side: fields.Check = fields.width) -> Size:
    """Return two sides, checked."""
    sides = fields.sequence(value, where, MAX_SIZES)
    if len(sides) != 2:
        raise InputError(f"{where} must be two sides, such as [610, 457], not {shown(value)}")
    return side(sides[0], f"a side of {where}"), side(sides[1], f"a side of {where}")


def _sizes(value: Any, where: str) -> tuple[Size, ...]:
    sizes = fields.sequence(value, where, MAX_SIZES)
    if not sizes:
        raise InputError(f"{where} must list at least one size, or be left out")
    return tuple(size_of(size, f"{where}[{place}]") for place, size in enumerate(sizes))


def _first_cut(value: Any, where: str) -> str:
    if not isinstance(value, str) or value not in _AXES:
        raise InputError(f"{where} must be 'any', 'length' or 'width', not {shown(value)}")
    return value


_STAGES = fields.optional(lambda value, where: fields.count(value, where, 1, MAX_STAGES))
_GROUP: dict[str, fields.Check] = {
    "cost": fields.cost,
    "min_size": fields.optional(lambda value, where: size_of(value, where, fields.width_or_zero)),
    "max_size": fields.optional(size_of),
    "sizes": fields.optional(_sizes),
    "border": fields.width_or_zero,
    "spacing": fields.width_or_zero,
    "stages": _STAGES,
}
_ITEM: dict[str, fields.Check] = {
    "length": fields.width,
    "width": fields.width,
    "value": fields.number,
    "limit": fields.limit,
    "rotate": fields.flag,
    "group": fields.optional(fields.name),
}
SHEET: dict[str, fields.Check] = {
    "length": fields.side,
    "width": fields.side,
    "edge_trim": fields.width_or_zero,
    "kerf": fields.width_or_zero,
}
CUTS: dict[str, fields.Check] = {"stages": _STAGES, "first_cut": _first_cut}


@dataclass(frozen=True)
class Group:
    """The rules for the compartments, or panels, of one group.

    Args:
        name: Its name, which no other group has.
        cost: It is charged for each compartment.
        min_size, max_size: Two sides each. A compartment's longer side lies between the longer
            ones, and its shorter side between the shorter ones. It may have room to spare.
        sizes: In the place of that range, the standard sizes, each either way round.
        border: What is kept free inside each of a compartment's four edges.
        spacing: What a cut takes between two of its items.
        stages: The most stages of cuts among them, starting either way. None is any number.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    cost: float = 0
    min_size: Sequence[float] | None = None
    max_size: Sequence[float] | None = None
    sizes: Sequence[Sequence[float]] | None = None
    border: float = 0
    spacing: float = 0
    stages: int | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "group", _GROUP)
        least, most = self.min_size, self.max_size
        if self.sizes and (least or most):
            cause = "give either sizes, or min_size and max_size"
            raise FieldError("group", self.name, "sizes", cause)
        if least and most and (min(least) > min(most) or max(least) > max(most)):
            cause = f"min_size {list(least)} does not fit in max_size {list(most)}"
            raise FieldError("group", self.name, "min_size", cause)


@dataclass(frozen=True)
class Item:
    """A rectangle to be cut.

    Args:
        name: Its name, which no other item has.
        length, width: Its sides along x, which is the grain, and y. They are exact to six decimals.
        value: What one of it is worth.
        limit: The most of it on the whole sheet. None is any number.
        group: The name of its group. None is a free item.
        rotate: Whether it may be turned by 90° on the sheet.

    Raises:
        InputError: A field is not valid.
    """

    name: str
    length: float
    width: float
    value: float
    limit: int | None = None
    group: str | None = None
    rotate: bool = False

    def __post_init__(self) -> None:
        fields.check_record(self, "item", _ITEM)


@dataclass(frozen=True)
class Instance:
    """One sheet, to be cut by guillotine cuts into compartments and free items.

    Args:
        length, width: Its sides along x and y.
        groups: The groups that the items name.
        items: The items.
        edge_trim: What is lost at each of its four edges.
        kerf: What a cut takes between two pieces. None is needed at an edge.
        stages: The most stages of cuts. None is any number. Cuts that only trim a piece are free.
        first_cut: The side that the first stage's cuts run along: "length", "width" or "any".

    Raises:
        InputError: A field is not valid, a name is repeated or a group is unknown.
    """

    geometry: ClassVar[str] = "rectangles"

    length: float
    width: float
    groups: Sequence[Group] = ()
    items: Sequence[Item] = ()
    edge_trim: float = 0
    kerf: float = 0
    stages: int | None = 3
    first_cut: str = "any"
    _grid: SheetGrid = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        checks = SHEET | CUTS
        fields.store(self, **{key: check(getattr(self, key), key) for key, check in checks.items()})
        fields.store(self, groups=fields.named(self.groups, Group, "groups", MAX_GROUPS))
        fields.store(self, items=fields.named(self.items, Item, "items", MAX_ITEMS))
        require_groups(self.groups, (("item", item.name, item.group) for item in self.items))
        if 2 * self.edge_trim >= min(self.length, self.width):
            sheet = f"{self.length} × {self.width}"
            raise InputError(f"edge_trim {self.edge_trim} leaves nothing of a sheet of {sheet}")
        fields.store(self, _grid=onto_grid(self, self, self.groups, self.items))
        self._grid.values[:] = [item.value for item in self.items]
        self._grid.limits[:] = [NO_LIMIT if i.limit is None else i.limit for i in self.items]

    def __reduce__(self) -> tuple[Any, ...]:
        rules = self.edge_trim, self.kerf, self.stages, self.first_cut
        return Instance, (self.length, self.width, self.groups, self.items, *rules)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Return the instance that a JSON object describes."""
        return cls(**instance_arguments(cls, Group, Item, data))

    def to_dict(self) -> dict[str, Any]:
        """Return the instance as a JSON object."""
        return {
            "format": fields.FORMAT,
            "geometry": self.geometry,
            **{key: getattr(self, key) for key in SHEET | CUTS},
            "groups": list(map(written, self.groups)),
            "items": list(map(written, self.items)),
        }


def written(record: Any) -> dict[str, Any]:
    """Return a record as a JSON object, with lists for its sizes."""
    own = fields.plain(record)
    sizes = (key for key in ("min_size", "max_size", "sizes", "min_leftover") if own.get(key))
    return own | {key: np.array(own[key], dtype=object).tolist() for key in sizes}


def area(counts: Iterable[tuple[Any, int]]) -> float:
    """Return the exact sum, rounded once, of the areas of rectangles that have these counts."""
    total = sum(n * to_micro(each.length) * to_micro(each.width) for each, n in counts)
    return total / MICRO**2 if total % MICRO**2 else total // MICRO**2


def _formats(group: Group, frame: Frame, kerf: int) -> list[tuple[int, ...]]:
    """Return ranges of length and width that together are a group's sizes of compartment."""

    def sides(size: Sequence[float]) -> list[int]:
        return sorted(to_micro(side) + kerf for side in size)

    ranges = [(sides(size), sides(size)) for size in group.sizes or ()]
    most = sides(group.max_size) if group.max_size else [max(frame[:2])] * 2
    ranges = ranges or [(sides(group.min_size or (0, 0)), most)]
    both_ways = {(*low[::way], *high[::way]) for low, high in ranges for way in (1, -1)}
    return sorted(each for each in both_ways if each[0] <= frame[0] and each[1] <= frame[1])


def onto_grid(sheet: Any, cuts: Any, groups: Sequence[Group], items: Sequence[Any]) -> SheetGrid:
    """Return the arrays of a `sheet` under the rules for `cuts`, with no values and no limits."""
    kerf = to_micro(sheet.kerf)
    room = kerf - 2 * to_micro(sheet.edge_trim)
    frame = Frame(
        to_micro(sheet.length) + room,
        to_micro(sheet.width) + room,
        cuts.stages or ANY_STAGES,
        _AXES[cuts.first_cut],
    )
    places: dict[str | None, tuple[int, int]] = {None: (FREE, kerf)}
    rules, formats = [], []
    for place, group in enumerate(groups):
        own, spacing = _formats(group, frame, kerf), to_micro(group.spacing)
        margin = 2 * to_micro(group.border) + kerf - spacing
        places[group.name] = place, spacing
        rules.append((margin, group.stages or ANY_STAGES, len(own)))
        formats += own
    sizes = []
    for item in items:
        place, gap = places[item.group]
        sizes.append((to_micro(item.length) + gap, to_micro(item.width) + gap, item.rotate, place))
    return SheetGrid(
        frame,
        np.array(sizes, dtype=np.int64).reshape(-1, 4),
        np.array(rules, dtype=np.int64).reshape(-1, 3),
        np.array(formats, dtype=np.int64).reshape(-1, 4),
        np.zeros(len(items)),
        np.full(len(items), NO_LIMIT),
        np.array([group.cost for group in groups], dtype=np.float64),
    )
