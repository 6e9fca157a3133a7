"""The work that this geometry's steps count for, as in `planning/effort.py`."""

BOUND, BOUND_CELL = 200e-6, 40e-9
SEARCH, SEARCH_KIND = 40e-6, 3e-6  # handing boxes to the beam search, and taking its load
CHOICE = 40e-6  # for each group, of the knapsack along the length
KNAPSACK, KNAPSACK_ITEM = 150e-6, 0.2e-6
