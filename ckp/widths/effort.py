"""The work that this geometry's steps count for, as in `planning/effort.py`."""

PRICING_CALL = 30e-6
MERGING = 200e-6  # of the items that lie together, for one round
ITEM = 3e-6  # of any loop in Python
CLUSTER, PARTITION = 10e-6, 0.4e-6  # of the counting bound
PACKING, PACKING_ITEM = 300e-6, 8e-6  # handing items to the repacking kernel
DRAW = 6e-6  # for each pattern, or each of its copies, that is drawn from
COMPONENT_GROUP, COMPONENT = 300e-6, 2e-6  # each group and compartment in pattern reduction
# The steps that these two kernels count are quicker than those of the others.
REPACKING, BEAM = 0.22, 0.65
