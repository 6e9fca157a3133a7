"""The compartmentalized knapsack problem: exact solver, pricing hook and cutting plans."""

import importlib
import sys

from ckp.base.errors import DependencyError, InfeasibleError, InputError, TimeLimitError
from ckp.base.version import VERSION
from ckp.migrations.modules import MovedModules

__version__ = VERSION
sys.meta_path.append(MovedModules())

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
    "Relaxation",
    "Solution",
    "Stock",
    "TimeLimitError",
    "best_knapsacks",
    "check",
    "generate",
    "knapsack",
    "plan",
    "read",
    "relaxation",
    "run_sweep",
    "slit",
    "solve",
]

# Names load on first use, so that the command is in charge of Ctrl-C before NumPy loads.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ckp.cutting import plan, relaxation
    from ckp.jobs.plan import Relaxation
    from ckp.kinds.calls import check, read
    from ckp.knapsacks import Packing, best_knapsacks, knapsack
    from ckp.model import Group, Instance, Item
    from ckp.planning.runner import Progress
    from ckp.pricing import Pricer, solve
    from ckp.slitting import slit
    from ckp.solution import Compartment, Solution
    from ckp.sweep.generator import generate
    from ckp.sweep.run import run_sweep
    from ckp.widths.job import Job, JobItem, Stock
    from ckp.widths.plan import Pattern, Plan
else:
    _NAMES = {
        "cutting": ("plan", "relaxation"),
        "kinds.calls": ("check", "read"),
        "knapsacks": ("Packing", "best_knapsacks", "knapsack"),
        "model": ("Group", "Instance", "Item"),
        "widths.job": ("Job", "JobItem", "Stock"),
        "widths.plan": ("Pattern", "Plan"),
        "jobs.plan": ("Relaxation",),
        "planning.runner": ("Progress",),
        "pricing": ("Pricer", "solve"),
        "slitting": ("slit",),
        "solution": ("Compartment", "Solution"),
        "sweep.generator": ("generate",),
        "sweep.run": ("run_sweep",),
    }

    class _Package(type(sys)):
        def __setattr__(self, name: str, value: object) -> None:
            # Importing the module ckp.check must not hide the function of that name.
            if name != "check" or not isinstance(value, type(sys)):
                super().__setattr__(name, value)

        def __reduce__(self) -> tuple[object, ...]:
            # cloudpickle knows modules only by their exact type.
            return importlib.import_module, (self.__name__,)

    sys.modules[__name__].__class__ = _Package

    def __getattr__(name: str) -> object:
        if name in ("boxes", "rectangles", "steel"):
            return importlib.import_module(f"ckp.{name}")
        for module, names in _NAMES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"ckp.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'ckp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "boxes", "rectangles", "steel"]
