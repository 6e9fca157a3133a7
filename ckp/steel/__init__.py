"""Slitting plans for steel coils: orders, coils and the mill's rules."""

from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import SlittingPlan

__all__ = ["Coil", "Order", "Plant", "SlittingPlan"]
