"""A kind's settings, as the page offers them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ckp.formats import typed

YES, NO = "yes", "no"
SWITCH = "switch"
# By the settings' names. One that is left out, or None, has its default.
Values = Mapping[str, Any]


class Setting(NamedTuple):
    """One field of the form. Its `name` is that of the flag, and `unit` says what is typed."""

    name: str
    unit: str
    meaning: str
    default: str = ""
    choices: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        if self.name == "stock_size":
            return "Vehicle size" if self.unit == "cuboid" else "Sheet size"
        return _LABELS.get(self.name) or self.name.replace("_", " ").capitalize()


_LABELS = {
    **{"setup_cost": "Set-up cost", "setup_minutes": "Set-up time", "coil_minutes": "Coil time"},
    **{"put_back_cost": "Put-back cost", "late_cost": "Cost of a day late"},
    **{"part_minutes": "Cross-cut time", "partial": "Partial", "mill": "Rolling mill"},
    **{"mill_min": "Narrowest coil", "mill_max": "Widest coil", "max_anneal_kg": "Most annealed"},
    **{"max_trim": "Most trim", "min_run_kg": "Least run", "min_leftover": "Least leftover"},
    **{"max_pieces": "Most pieces", "max_strips": "Most strips", "max_parts": "Most parts"},
    **{"min_width": "Least width", "max_width": "Most width", "max_items": "Most items"},
    **{"stock_width": "Stock size", "max_waste": "Most waste"},
    **{"min_size": "Least size", "max_size": "Most size"},
    **{"max_weight": "Most weight", "min_length": "Least length", "max_length": "Most length"},
}


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return YES if value else NO
    return "" if value is None else value if isinstance(value, str) else typed.written(value)
