"""The compartmentalized knapsack problem: exact solver, pricing hook and cutting plans."""

from ckp.errors import DependencyError, InfeasibleError, InputError, TimeLimitError
from ckp.model import Group, Instance, Item
from ckp.solution import Compartment, Solution

__version__ = "0.1.0"
