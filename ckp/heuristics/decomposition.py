"""The best compartment of each group, combined exactly."""

from ckp.heuristics.z_best import z_best
from ckp.kernels.superitems import Knapsack


def decomposition(knapsack: Knapsack) -> None:
    z_best(knapsack, 1)
