"""The z best compartments of each group, combined exactly."""

from ckp.kernels.superitems import Knapsack


def z_best(knapsack: Knapsack, z: int) -> None:
    knapsack.add_best_compartments(z)
    knapsack.add_free_items()
    knapsack.place_best_combination()
