"""Orders and coils. Widths and thicknesses are in millimetres, and weights in kilograms."""

import datetime
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_AMOUNT, MAX_COIL_WIDTH, MAX_PIECES, MIN_STRIP_WIDTH

LEAST_KG = 0.001
# The due date of an order that is wanted as soon as possible.
AT_ONCE = datetime.date.min
# Of each pair of an order's fields, the first is no greater than the second.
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

    def __post_init__(self) -> None:
        where = _check_steel(self, "order", MAX_AMOUNT)
        for key in ("min_kg", "max_kg"):
            if getattr(self, key) is not None:
                fields.store(self, **{key: _weight(getattr(self, key), f"{where} {key}")})
                if self.strips is not None:
                    raise InputError(f"{where} {key} and strips are both given. Give only one")
        if self.kg is None:
            fields.store(self, kg=self.min_kg)
        if self.priority is not None:
            fields.store(self, priority=fields.number(self.priority, f"{where} priority"))
        if self.kg is None and self.strips is None:
            raise InputError(f"{where} kg is missing. Give kg or strips")
        if self.kg is not None and self.strips is not None:
            raise InputError(f"{where} strips and kg are both given. Give only one of them")
        if self.strips is None:
            fields.store(self, kg=_weight(self.kg, f"{where} kg"))
        else:
            fields.store(self, strips=fields.count(self.strips, f"{where} strips", 1, MAX_PIECES))
        fields.store(
            self,
            under=fields.number(self.under, f"{where} under (in per cent)", 0, 99),
            over=fields.number(self.over, f"{where} over (in per cent)", 0, MAX_PIECES),
        )
        fields.store(self, optional=fields.flag(self.optional, f"{where} optional"))
        for key, checked in _SHOP_RULES.items():
            if (value := getattr(self, key)) is not None:
                fields.store(self, **{key: checked(value, f"{where} {key}")})
        for first, second in _RISING:
            less, more = getattr(self, first), getattr(self, second)
            if less is not None and more is not None and less > more:
                raise InputError(f"{where} {first} {less:g} is greater than {second} {more:g}")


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
        where = _check_steel(self, "coil", MAX_COIL_WIDTH)
        fields.store(
            self,
            kg=_weight(self.kg, f"{where} kg"),
            count=fields.count(self.count, f"{where} count", high=MAX_PIECES),
            cost_per_kg=fields.number(self.cost_per_kg, f"{where} cost_per_kg", 0, MAX_AMOUNT),
        )
        if self.received is not None:
            fields.store(self, received=_date(self.received, f"{where} received"))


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


_SHOP_RULES: dict[str, Callable[[Any, str], Any]] = {
    "due": _date,
    "min_coil_kg": partial(fields.number, low=0, high=MAX_AMOUNT),
    "max_coil_kg": _weight,
    "max_diameter": partial(millimetres, low=1),
    "core_diameter": partial(millimetres, low=0),
    "thickness_tolerance": partial(millimetres, low=0),
    "filler_share": partial(fields.number, low=0, high=1),
}


def _check_steel(record: Order | Coil, kind: str, widest: float) -> str:
    """Check the fields that orders and coils share, and return how messages name the record."""
    name = fields.name(record.name, f"the {kind}'s name")
    where = f"{kind} {shown(name)}:"
    width = millimetres(record.width, f"{where} width", MIN_STRIP_WIDTH, widest)
    fields.store(record, name=name, width=width)
    if record.thickness is not None:
        fields.store(record, thickness=millimetres(record.thickness, f"{where} thickness", 0.001))
    if record.grade is not None:
        fields.store(record, grade=fields.name(record.grade, f"{where} grade"))
    return where
