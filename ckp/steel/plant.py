"""A plant's settings."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_AMOUNT, MAX_PIECES, MIN_STRIP_WIDTH
from ckp.steel.model import millimetres


def _setting(default: float | None, unit: str, meaning: str) -> Any:
    return field(default=default, metadata={"unit": unit, "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class Plant:
    """The limits, losses and times of the slitter and the rolling mill."""

    mill_min: float = _setting(154, "mm", "narrowest intermediate coil that the mill takes")
    mill_max: float = _setting(456, "mm", "widest intermediate coil that the mill takes")
    intermediate_loss: float = _setting(12, "mm", "width that an intermediate coil loses in all")
    edge_trim: float = _setting(6, "mm", "width that a master coil loses at each edge")
    pass_reduction: float = _setting(20, "percent", "most that one pass reduces the thickness by")
    total_reduction: float = _setting(60, "percent", "most that all passes reduce the thickness by")
    rolling_cost: float = _setting(50, "cost", "cost of one pass of one intermediate coil")
    setup_minutes: float = _setting(40, "minutes", "time to set the knives")
    coil_minutes: float = _setting(15, "minutes", "time to slit one coil")
    max_pieces: int | None = _setting(
        None, "count", "most intermediate coils plus free strips in the first cut"
    )
    max_strips: int | None = _setting(None, "count", "most strips from one intermediate coil")
    min_leftover: float | None = _setting(
        None, "mm", "narrowest leftover that goes back to stock; without it, none does"
    )
    leftover_share: float = _setting(
        0.5, "share", "part of its steel's cost, from 0 to 1, that such a leftover is worth"
    )

    def __post_init__(self) -> None:
        lowest = {"mill_max": MIN_STRIP_WIDTH, "pass_reduction": 1, "min_leftover": MIN_STRIP_WIDTH}
        for setting in dataclasses.fields(self):
            name, unit = setting.name, setting.metadata["unit"]
            value, low = getattr(self, name), lowest.get(name, 0)
            if value is None and setting.default is None:
                continue
            if unit == "mm":
                value = millimetres(value, name, low)
            elif unit == "percent":
                value = fields.number(value, f"{name} (in per cent)", low, 99)
            elif unit == "share":
                value = fields.number(value, f"{name} (from 0 to 1)", 0, 1)
            elif unit != "count":
                value = fields.number(value, name, low, MAX_AMOUNT)
            else:
                value = fields.count(value, name, 1, MAX_PIECES)
            fields.store(self, **{name: value})
        if 0 < self.total_reduction < 1:
            raise InputError("total_reduction is in per cent: write 60, not 0.6")
        if self.mill_min > self.mill_max:
            raise InputError(f"mill_min {self.mill_min} is greater than mill_max {self.mill_max}")
