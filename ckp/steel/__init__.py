"""Slitting plans for steel coils: orders, coils and the mill's rules."""

from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import Plant
from ckp.steel.results.plan import SlittingPlan

__all__ = ["Coil", "Order", "Plant", "SlittingPlan"]
