"""The best compartments of w falling widths in each group, combined exactly."""

from ckp.heuristics.superitems import Knapsack


def w_capacities(knapsack: Knapsack, w: int) -> None:
    for group in range(knapsack.groups):
        widest = knapsack.room
        for _ in range(w):
            width = knapsack.add_compartments(group, 1, widest)
            if not width:
                break
            widest = width - 1
    knapsack.add_free_items()
    knapsack.place_best_combination()
