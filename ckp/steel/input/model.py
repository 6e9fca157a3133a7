"""Orders and coils. Widths and thicknesses are in millimetres, and weights in kilograms."""

import datetime
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from ckp.base import fields
from ckp.base.errors import FieldError, InputError
from ckp.base.fields import optional, shown
from ckp.base.limits import MAX_AMOUNT, MAX_COIL_WIDTH, MAX_PIECES, MIN_STRIP_WIDTH

LEAST_KG = 0.001
# The due date of an order that is wanted as soon as possible.
AT_ONCE = datetime.date.min
# Of each pair of an order's fields, only one may be given.
_EXCLUSIVE = (("min_kg", "strips"), ("max_kg", "strips"), ("strips", "kg"))
# Of each pair, the first is no greater than the second.
_RISING = (
    *(("min_kg", "kg"), ("min_kg", "max_kg"), ("kg", "max_kg")),
    *(("min_coil_kg", "max_coil_kg"), ("core_diameter", "max_diameter")),
)


@dataclass(frozen=True)
class Order:
    """Strips of one width, thickness and grade, ordered by weight or by number.

    Args:
        name: What the plan calls the order.
        width, thickness: Of a strip, in mm.
        grade: The steel's grade. Case and punctuation do not count.
        kg: The weight ordered.
        strips: The number of strips ordered, in the place of `kg`.
        under, over: By how many per cent the plan may differ from that, on this side.
        min_kg, max_kg: A limit in the place of the percentage. Without `kg`, `min_kg` is ordered.
        priority: Where not all orders can be met, the lowest comes first, and `None` last.
        due: Within a priority, the earliest date comes first.
        min_coil_kg, max_coil_kg: A limit on the weight of one finished coil.
        max_diameter: The most mm across a finished coil.
        core_diameter: The mm across its core, if not the plant's.
        thickness_tolerance: The mm within which a coil needs no rolling, if not the plant's.
        optional: Whether it is a filler, which is made up to its quantity where there is room.
        filler_share: The share of its steel's cost that a filler earns, if not the plant's.
        partial: Whether part of a coil may be run for it, where whole coils leave it short.

    Raises:
        InputError: If a value is missing or out of range, or two contradict each other.
    """

    name: str
    _: KW_ONLY
    width: float
    thickness: float | None = None
    grade: str | None = None
    kg: float | None = None
    strips: int | None = None
    under: float = 0
    over: float = 10
    min_kg: float | None = None
    max_kg: float | None = None
    priority: float | None = None
    due: datetime.date | None = None
    min_coil_kg: float | None = None
    max_coil_kg: float | None = None
    max_diameter: float | None = None
    core_diameter: float | None = None
    thickness_tolerance: float | None = None
    optional: bool = False
    filler_share: float | None = None
    partial: bool = False

    def __post_init__(self) -> None:
        fields.check_record(self, "order", _ORDER)
        own = {key: value for key, value in vars(self).items() if value is not None}
        for first, second in _EXCLUSIVE:
            if first in own and second in own:
                cause = f"{first} and {second} are both given. Give only one of them"
                raise FieldError("order", self.name, first, cause)
        for first, second in _RISING:
            if first in own and own[first] > own.get(second, own[first]):
                cause = f"{first} {own[first]:g} is greater than {second} {own[second]:g}"
                raise FieldError("order", self.name, first, cause)
        fields.store(self, kg=self.kg or self.min_kg)
        if self.kg is None and self.strips is None:
            raise FieldError("order", self.name, "kg", "kg is missing. Give kg or strips")


@dataclass(frozen=True)
class Coil:
    """Master coils in stock that are all alike.

    Args:
        name: What the plan calls the coils.
        width, thickness: In mm.
        grade: The steel's grade. Case and punctuation do not count.
        kg: The weight of one coil.
        count: How many there are.
        cost_per_kg: The price of the steel.
        received: Between like coils, the one with the earliest date is taken first.

    Raises:
        InputError: If a value is out of range.
    """

    name: str
    _: KW_ONLY
    width: float
    thickness: float | None = None
    grade: str | None = None
    kg: float
    count: int = 1
    cost_per_kg: float = 1
    received: datetime.date | None = None

    def __post_init__(self) -> None:
        fields.check_record(self, "coil", _COIL)


@dataclass(frozen=True)
class OrderChange:
    """A planner's change to an order of the sheets. A field that is None stays as it is there.

    Attributes:
        name, width, listed: The order, and the kg or the strips that the sheet asks for.
        quantity: The kg or the strips to make instead, for as long as the sheet says the same.
        under, over, partial: As for an `Order`.
    """

    name: str
    _: KW_ONLY
    width: float
    listed: float
    quantity: float | None = None
    under: float | None = None
    over: float | None = None
    partial: bool = False

    def __post_init__(self) -> None:
        fields.check_record(self, "change to order", _CHANGE)


def millimetres(value: Any, where: str, low: float, high: float = MAX_COIL_WIDTH) -> float:
    """Return a checked length, rounded to six decimals, as one from inches can have more."""
    return fields.from_micro(fields.to_micro(fields.number(value, f"{where} (in mm)", low, high)))


def _weight(value: Any, where: str) -> float:
    return fields.number(value, where, LEAST_KG, MAX_AMOUNT)


def _date(value: Any, where: str) -> datetime.date:
    try:
        day = datetime.datetime.fromisoformat(value) if isinstance(value, str) else value
        return datetime.date(day.year, day.month, day.day)
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"{where} must be a date such as 2025-03-31, not {shown(value)}") from None


def _per_cent(value: Any, where: str, high: float) -> float:
    return fields.number(value, f"{where} (in per cent)", 0, high)


_STEEL = {"thickness": optional(partial(millimetres, low=0.001)), "grade": optional(fields.name)}
_ORDER: dict[str, fields.Check] = {
    "width": partial(millimetres, low=MIN_STRIP_WIDTH, high=MAX_AMOUNT),
    **_STEEL,
    **dict.fromkeys(("min_kg", "max_kg", "kg", "max_coil_kg"), optional(_weight)),
    "strips": optional(partial(fields.count, low=1, high=MAX_PIECES)),
    "priority": optional(fields.number),
    "under": partial(_per_cent, high=99),
    "over": partial(_per_cent, high=MAX_PIECES),
    **dict.fromkeys(("optional", "partial"), fields.flag),
    "due": optional(_date),
    "min_coil_kg": optional(partial(fields.number, low=0, high=MAX_AMOUNT)),
    "max_diameter": optional(partial(millimetres, low=1)),
    "core_diameter": optional(partial(millimetres, low=0)),
    "thickness_tolerance": optional(partial(millimetres, low=0)),
    "filler_share": optional(partial(fields.number, low=0, high=1)),
}
_CHANGE: dict[str, fields.Check] = {
    **{key: _ORDER[key] for key in ("width", "partial")},
    **{key: optional(_ORDER[key]) for key in ("under", "over")},
    "listed": _weight,
    "quantity": optional(_weight),
}
_COIL: dict[str, fields.Check] = {
    "width": partial(millimetres, low=MIN_STRIP_WIDTH),
    **_STEEL,
    "kg": _weight,
    "count": partial(fields.count, high=MAX_PIECES),
    "cost_per_kg": partial(fields.number, low=0, high=MAX_AMOUNT),
    "received": optional(_date),
}
