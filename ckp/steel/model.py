"""Orders and coils. Widths and thicknesses are in millimetres, and weights in kilograms."""

import datetime
from dataclasses import KW_ONLY, dataclass
from itertools import combinations
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_AMOUNT, MAX_COIL_WIDTH, MAX_PIECES, MIN_STRIP_WIDTH

LEAST_KG = 0.001


@dataclass(frozen=True)
class Order:
    """Strips of one width, thickness and grade, ordered by `kg` or as a number of `strips`.

    The plan may make up to `under` per cent less, and up to `over` per cent more. `min_kg` and
    `max_kg` take the place of these two, and `min_kg` stands in for a missing `kg`. Where not all
    orders can be met, the lowest `priority` number comes first, and an order with none comes last.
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
        weights = [(key, getattr(self, key)) for key in ("min_kg", "kg", "max_kg")]
        for (first, less), (second, more) in combinations(weights, 2):
            if less is not None and more is not None and less > more:
                raise InputError(f"{where} {first} {less:g} is greater than {second} {more:g}")


@dataclass(frozen=True)
class Coil:
    """`count` master coils in stock, each of which weighs `kg`.

    Between like coils, the one that was `received` first is taken first.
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
    """A length rounded to six decimals, which a conversion from inches can exceed."""
    return fields.from_micro(fields.to_micro(fields.number(value, f"{where} (in mm)", low, high)))


def _weight(value: Any, where: str) -> float:
    return fields.number(value, where, LEAST_KG, MAX_AMOUNT)


def _date(value: Any, where: str) -> datetime.date:
    try:
        day = datetime.datetime.fromisoformat(value) if isinstance(value, str) else value
        return datetime.date(day.year, day.month, day.day)
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"{where} must be a date such as 2025-03-31, not {shown(value)}") from None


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
