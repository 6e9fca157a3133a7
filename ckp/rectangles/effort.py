"""The work that this geometry's steps count for, as in `planning/effort.py`."""

PRICING_CALL, PRICING_ITEM = 30e-6, 0.05e-6
TABLE_CALL = 100e-6  # of the dynamic program on its own
TREE, TREE_NODE = 10e-6, 0.2e-6  # putting a pattern in its normal form
PACKING, PACKING_PATTERN = 200e-6, 8e-6  # handing patterns to the repacking kernel
DRAW = 6e-6  # for each pattern, or each of its copies, that is drawn from
LOT, LOT_CELL = 6e-6, 1.5e-9  # of a knapsack of strips
