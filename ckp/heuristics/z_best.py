"""The z best compartments of each group, combined exactly."""

from ckp.heuristics.superitems import Knapsack


def z_best(knapsack: Knapsack, z: int) -> None:
    for group in range(knapsack.groups):
        knapsack.add_compartments(group, z)
    knapsack.add_free_items()
    knapsack.place_best_combination()
