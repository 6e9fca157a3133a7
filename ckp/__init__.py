"""The compartmentalized knapsack problem: exact solver, pricing hook and cutting plans."""

from ckp.check import check
from typing import TYPE_CHECKING

from ckp.errors import DependencyError, InfeasibleError, InputError, TimeLimitError
from ckp.formats.problems import read
from ckp.knapsacks import Packing, best_knapsacks, knapsack
from ckp.model import Group, Instance, Item
from ckp.planning.job import Job, JobItem, Stock
from ckp.planning.result import Pattern, Plan, Progress
from ckp.planning.solve import plan
from ckp.pricing import Pricer, solve
from ckp.solution import Compartment, Solution

if TYPE_CHECKING:
    from ckp.steel.slitting import slit as slit
from ckp.sweep.generator import generate
from ckp.sweep.run import run_sweep

__version__ = "0.1.0"


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The steel package loads on first use, which keeps `import ckp` quick."""
        if name not in ("slit", "steel"):
            raise AttributeError(f"module 'ckp' has no attribute {name!r}")
        import ckp.steel.slitting

        return ckp.steel.slitting.slit if name == "slit" else ckp.steel
