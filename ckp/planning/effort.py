"""The work that the planner's steps count for, fitted to their times on the benchmarks' jobs.

The pricing kernels and HiGHS count their own.
"""

STEP = 200e-6  # of the search
PATTERN, PATTERN_ENTRY = 15e-6, 3e-6  # making a column
SUM, SUM_ENTRY, SUM_ROW = 50e-6, 0.5e-6, 0.2e-6  # adding up a plan
SCOPE, SCOPE_GROUP = 100e-6, 6e-6  # for each source; for each group
PRICING_ROUND, PRICING_CALL = 250e-6, 30e-6
MERGING = 200e-6  # of the items that lie together, for one round
MASTER_COLUMN, MASTER_SCAN = 15e-6, 0.05e-6  # adding one; each entry, whenever all are read
CLUSTER, PARTING = 10e-6, 0.4e-6  # of the counting bound
SEPARATION = 0.02e-6  # of cuts, for each row, row and pattern
PACKING, PACKING_ITEM = 300e-6, 8e-6  # handing items to the repacking kernel
DRAW = 6e-6  # for each pattern, or each of its copies, that is drawn from
SOURCE, SOURCE_ITEM = 600e-6, 10e-6  # translating one, or splitting it
COMPONENT_GROUP, COMPONENT = 300e-6, 2e-6  # each group and compartment in pattern reduction
RELATED, RELATED_PATTERN = 500e-6, 5e-6  # choosing the patterns to cut anew
# The steps that these two kernels count are quicker than those of the others.
REPACKING, BEAM = 0.22, 0.65
