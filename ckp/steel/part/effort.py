"""The work that the slitting search's steps count for, fitted to their times on generated plants.

The kernels and HiGHS count their own.
"""

STEP = 10e-6  # from one pause to the next
PART, PART_ROW = 600e-6, 0.3e-6  # setting one up; for each of its orders and kinds
KERNEL_CALL, KERNEL_ROW = 20e-6, 0.05e-6  # for each order, kind and strip that it goes over
INCUMBENT, INCUMBENT_ROW = 40e-6, 0.05e-6  # weighing a plan or a proof; for each order and kind
SUPPLY, SUPPLY_KIND = 100e-6, 0.1e-6  # what the stock could give one order
PRICING_CALL, ENGINE = 60e-6, 200e-6
SHAPE = 20e-6  # of a cut
LOT = 3e-6  # reading one from a solution, or writing it
LISTED, LISTED_SCAN = 3e-6, 0.05e-6  # a choice of pieces that is made, and one that is looked at
COLUMN = 10e-6  # of a listed pattern
