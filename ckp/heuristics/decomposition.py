"""The best compartment of each group, combined exactly."""

from ckp.heuristics.superitems import Knapsack
from ckp.heuristics.z_best import z_best


def decomposition(knapsack: Knapsack) -> None:
    z_best(knapsack, 1)
