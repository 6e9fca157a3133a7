"""The work that the planner's steps count for, fitted to their times on the benchmarks' jobs.

Each geometry and HiGHS count their own.
"""

STEP = 200e-6  # of the search
PATTERN, PATTERN_ENTRY = 15e-6, 3e-6  # making a column
SUM, SUM_ENTRY, SUM_ROW = 50e-6, 0.5e-6, 0.2e-6  # adding up a plan
PRESOLVE, PRESOLVE_GROUP = 100e-6, 6e-6  # for each stock type; for each group
PRICING_ROUND = 250e-6
MASTER_COLUMN, MASTER_SCAN = 15e-6, 0.05e-6  # adding one; each entry, whenever all are read
SEPARATION = 0.02e-6  # of cuts, for each row, row and pattern
STOCK_TYPE, STOCK_ITEM = 600e-6, 10e-6  # translating one, or splitting it
RELATED, RELATED_PATTERN = 500e-6, 5e-6  # choosing the patterns to cut anew
