"""The compartmentalized knapsack problem: exact solver, pricing hook and cutting plans."""

from ckp.check import check
from ckp.errors import DependencyError, InfeasibleError, InputError, TimeLimitError
from ckp.formats.problems import read
from ckp.knapsacks import Packing, best_knapsacks, knapsack
from ckp.model import Group, Instance, Item
from ckp.planning.job import Job, JobItem, Stock
from ckp.planning.result import Pattern, Plan, Progress
from ckp.planning.solve import plan
from ckp.pricing import Pricer, solve
from ckp.solution import Compartment, Solution
from ckp.steel.slitting import slit
from ckp.sweep.generator import generate
from ckp.sweep.run import run_sweep

__version__ = "0.1.0"
