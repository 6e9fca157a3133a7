"""The compartmentalized knapsack problem: exact solver, pricing hook and cutting plans."""

import importlib
from typing import TYPE_CHECKING

from ckp.base.errors import DependencyError, InfeasibleError, InputError, TimeLimitError
from ckp.base.version import VERSION
from ckp.check import check
from ckp.knapsacks import Packing, best_knapsacks, knapsack
from ckp.model import Group, Instance, Item
from ckp.planning.job import Job, JobItem, Stock
from ckp.planning.result import Pattern, Plan, Progress
from ckp.pricing import Pricer, solve
from ckp.solution import Compartment, Solution

__version__ = VERSION

__all__ = [
    "Compartment",
    "DependencyError",
    "Group",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Item",
    "Job",
    "JobItem",
    "Packing",
    "Pattern",
    "Plan",
    "Pricer",
    "Progress",
    "Solution",
    "Stock",
    "TimeLimitError",
    "best_knapsacks",
    "check",
    "generate",
    "knapsack",
    "plan",
    "read",
    "run_sweep",
    "slit",
    "solve",
]

if TYPE_CHECKING:
    from ckp.formats.problems import read
    from ckp.planning.solve import plan
    from ckp.slitting import slit
    from ckp.sweep.generator import generate
    from ckp.sweep.run import run_sweep
else:
    _LOADED_ON_USE = {
        "generate": "ckp.sweep.generator",
        "plan": "ckp.planning.solve",
        "read": "ckp.formats.problems",
        "run_sweep": "ckp.sweep.run",
        "slit": "ckp.slitting",
    }

    def __getattr__(name: str) -> object:
        if name == "steel":
            return importlib.import_module("ckp.steel")
        if name not in _LOADED_ON_USE:
            raise AttributeError(f"module 'ckp' has no attribute {name!r}")
        return getattr(importlib.import_module(_LOADED_ON_USE[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "steel"]
