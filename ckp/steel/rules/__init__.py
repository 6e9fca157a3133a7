"""Which coil can give which strip, and how much of an order is enough."""

from ckp.steel.rules.cuts import kept_width
from ckp.steel.rules.materials import grade_key
from ckp.steel.rules.tolerances import SLACK

__all__ = ["SLACK", "grade_key", "kept_width"]
