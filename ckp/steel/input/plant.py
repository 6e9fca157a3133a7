"""A plant's settings."""

import dataclasses
import inspect
import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_AMOUNT, MAX_PARTS, MAX_PIECES, MIN_STRIP_WIDTH
from ckp.steel.input.model import millimetres

ORDERED, LEAST = "ordered", "least"
STEEL_DENSITY = 7850


def _setting(default: float | str | None, unit: str, meaning: str) -> Any:
    return field(default=default, metadata={"unit": unit, "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class Plant:
    """The limits, losses and times of the slitter and the rolling mill.

    Raises:
        InputError: If a setting is out of range, or `mill_min` is greater than `mill_max`.
    """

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
    mill: bool = _setting(True, "switch", "whether strips may be rolled thinner")
    max_anneal_kg: float | None = _setting(
        None, "kg", "most that the set-ups still to run send to the furnaces"
    )
    kerf: float = _setting(0, "mm", "width that a cut takes between two neighbours")
    max_trim: float | str | None = _setting(
        None, "mm or %", "most leftover width of a pattern, unless it goes back to stock"
    )
    min_run_kg: float | None = _setting(
        None, "kg", "least steel that one set-up runs; with partial runs, a twentieth of a coil"
    )
    max_parts: int | None = _setting(None, "count", "most parts that one coil is cut across into")
    part_minutes: float = _setting(5, "minutes", "time of each cut across")
    core_diameter: float = _setting(508, "mm", "inside a finished coil, for orders that give none")
    thickness_tolerance: float = _setting(
        0, "mm", "by how much a coil may be thicker or thinner than an order that gives none"
    )
    filler_share: float = _setting(
        0.5, "share", "part of its steel's cost, from 0 to 1, that a filler earns"
    )
    aim: str = _setting(
        ORDERED, "aim", "the weight to make where an order allows less: ordered or least"
    )
    density: float = _setting(STEEL_DENSITY, "kg/m³", "of the metal")
    put_back_cost: float = _setting(0, "cost", "cost of putting a partly run coil back in stock")
    hours_a_day: float | None = _setting(
        None, "hours", "time that the slitter works each day; with it, a plan has ready times"
    )
    days_a_week: int = _setting(5, "count", "working days of a week, from Monday on")
    day_starts: float = _setting(6, "hours", "time of day at which it starts: 6.5 is 6:30")
    late_cost: float = _setting(500, "cost", "what it is worth to have an order a day less late")

    def __post_init__(self) -> None:
        for setting in dataclasses.fields(self):
            name, value = setting.name, getattr(self, setting.name)
            if value is not None or setting.default is not None:
                fields.store(self, **{name: _checked(value, name, setting.metadata["unit"])})
        if 0 < self.total_reduction < 1:
            raise InputError("total_reduction is in per cent: write 60, not 0.6")
        if self.mill_min > self.mill_max:
            raise InputError(f"mill_min {self.mill_min} is greater than mill_max {self.mill_max}")


# The settings' meanings are stated once, for the docstring, the flags and the plant file.
_ARGS = "".join(
    f"\n    {each.name} ({each.metadata['unit']}): {each.metadata['meaning']}."
    for each in dataclasses.fields(Plant)
)
Plant.__doc__ = inspect.cleandoc(Plant.__doc__ or "").replace("Raises", f"Args:{_ARGS}\n\nRaises")


def trim_share(max_trim: str) -> Fraction:
    """Return the share of a coil's width that a text such as "1.5%" stands for."""
    given = re.fullmatch(r"([0-9]{1,3}(?:[.,][0-9]{1,6})?) ?%", max_trim.strip())
    if given is None or (share := Fraction(given[1].replace(",", ".")) / 100) > 1:
        raise InputError(f"max_trim must be mm, or per cent such as '1.5%', not {shown(max_trim)}")
    return share


def _checked(value: Any, name: str, unit: str) -> Any:
    lowest = {"mill_max": MIN_STRIP_WIDTH, "pass_reduction": 1, "min_leftover": MIN_STRIP_WIDTH}
    low = lowest.get(name, 0)
    if unit == "mm or %" and isinstance(value, str):
        return f"{float(100 * trim_share(value)):.6f}".rstrip("0").rstrip(".") + "%"
    if unit.startswith("mm"):
        return millimetres(value, name, low)
    if unit == "percent":
        return fields.number(value, f"{name} (in per cent)", low, 99)
    if unit == "share":
        return fields.number(value, f"{name} (from 0 to 1)", 0, 1)
    if unit == "kg/m³":
        return checked_density(value)
    if unit == "hours":
        return fields.number(value, f"{name} (in hours)", 0.1 * (name == "hours_a_day"), 24)
    if unit == "count":
        most = {"max_parts": MAX_PARTS, "days_a_week": 7}.get(name, MAX_PIECES)
        return fields.count(value, name, 1, most)
    if unit == "switch":
        return fields.flag(value, name)
    if unit != "aim":
        return fields.number(value, name, low, MAX_AMOUNT)
    if not isinstance(value, str) or value not in (ORDERED, LEAST):
        raise InputError(f"aim must be {ORDERED!r} or {LEAST!r}, not {shown(value)}")
    return value


def checked_density(value: Any) -> float:
    return fields.number(value, "density (in kg/m³)", 100, 25e3)
