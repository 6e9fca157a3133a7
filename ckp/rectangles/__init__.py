"""Sheets that are cut into rectangles. `ckp.solve`, `Pricer`, `plan` and `check` take these."""

from ckp.rectangles.cuts import Cut
from ckp.rectangles.job import Job, JobItem, Stock
from ckp.rectangles.model import Group, Instance, Item
from ckp.rectangles.plan import Pattern, Plan
from ckp.rectangles.solution import Compartment, PlacedItem, Solution

__all__ = [
    "Compartment",
    "Cut",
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
