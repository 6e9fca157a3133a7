"""Containers that are loaded with boxes. `ckp.solve`, `Pricer`, `plan` and `check` take these."""

from ckp.boxes.job import Job, JobItem, Stock
from ckp.boxes.model import Group, Instance, Item
from ckp.boxes.plan import Pattern, Plan
from ckp.boxes.solution import Compartment, PlacedItem, Solution

__all__ = [
    "Compartment",
    "Group",
    "Instance",
    "Item",
    "Job",
    "JobItem",
    "Pattern",
    "PlacedItem",
    "Plan",
    "Solution",
    "Stock",
]
