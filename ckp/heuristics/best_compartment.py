"""One piece at a time, always the one with the highest net value per width."""

from ckp.kernels.superitems import Knapsack


def best_compartment(knapsack: Knapsack) -> None:
    while knapsack.room >= knapsack.narrowest:
        knapsack.add_best_compartments(1)
        knapsack.add_free_items()
        if not knapsack.place_densest():
            return
    knapsack.add_free_items()
    knapsack.place_best_combination()
