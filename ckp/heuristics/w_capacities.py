"""The best compartments of w falling widths in each group, combined exactly."""

from ckp.kernels.superitems import Knapsack


def w_capacities(knapsack: Knapsack, w: int) -> None:
    for _ in range(w):
        if not knapsack.add_best_compartments(1):
            break
        knapsack.require_narrower()
    knapsack.add_free_items()
    knapsack.place_best_combination()
