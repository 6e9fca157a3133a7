# The constants of the pattern LP. They steer its speed, and no answer depends on them.
# bench/test_wide.py measures a change to them, on whole runs of column generation.
#
# Each value is C text, so that it is folded into the code. A double needs its decimal point.
# Work is in the clock's steps.

from ckp.kernels.support.numbers cimport i64

cdef extern from *:
    # The simplex keeps a dense inverse and prices every column, which is too slow beyond these.
    const i64 MOST_LP_ROWS "600"
    const i64 MOST_LP_COLUMNS "200000"
    # A variable this near a whole number is taken for whole.
    const double WHOLE "1e-6"

    # Single compartments (compartments.pyx). The tables start with so many cells, and get four
    # times as many whenever the search has taken so many times their work.
    const i64 FIRST_TABLE_CELLS "128"
    const i64 FINEST_TABLE_CELLS "16384"
    const double SEARCH_TO_TABLES "3.0"
    const i64 KNIFE_ROUNDS "8"

    # Column generation (master.pyx). A compartment enters if its reduced profit is this share of
    # the value of an average one, which is well within the promised accuracy.
    const double LEAST_PROFIT "2e-11"
    # A round adds the best so many of each group. After so many rounds a row, the LP is stalling.
    const i64 ENTERING "3"
    const i64 ROUNDS_A_ROW "20"
    # A range is split early if its count is this far from whole, and its bound within this factor.
    const double PLAIN_FRACTION "0.01"
    const double ROUGH_BOUND "1.02"
    # A compartment that has been in no basis for so many calls is forgotten.
    const i64 OLDEST_COLUMN "10"

    # Shares of the work (search.pyx). The first round of listing gets so many steps. Branching and
    # diving get a share of what listing has taken, and diving waits for so much unless there is a
    # gap, under which a good solution is often all that is missing.
    const double FIRST_ALLOWANCE "1e6"
    const double MOST_ALLOWANCE "1e13"
    const double TREE_SHARE "0.1"
    const double DIVE_SHARE "0.05"
    const double GAP_DIVE_SHARE "0.7"
    const double FIRST_DIVE "5e6"
    # To finish a round, a turn may take so many times its work.
    const double ROUND_OVERRUN "2.0"
    # Each failed dive in a row makes a dive's work count for this share more.
    const double DIVE_BACKOFF "0.15"

    # Rounds (rounds.pyx). The first slack is this share of the last call's, or of the bound.
    const double LAST_SLACK_SHARE "0.15"
    const double FIRST_SLACK "1e-5"
    # It is at least this share of the groups' least deficits, since less would cost as much.
    const double LEAST_DEFICIT_SHARE "0.1"
    # The slack grows so that each round takes ROUND_WORK_GROWTH times the last one's work, by a
    # factor from the least to the fast one. SLACK_GROWTH serves until two rounds are known, and the
    # fast one after a round of under CHEAP_SLACK_ROUND steps.
    const double ROUND_WORK_GROWTH "2.0"
    const double LEAST_SLACK_GROWTH "1.15"
    const double SLACK_GROWTH "1.8"
    const double FAST_SLACK_GROWTH "2.5"
    const double CHEAP_SLACK_ROUND "2e4"
    # A tree with fewer steps for each of its pieces would hardly get beyond the root.
    const double TREE_STEPS_A_PIECE "400.0"

    # Dives (dive.pyx). With so few compartments left, the rest is searched for so many steps.
    const double FINISHING_COUNT "3.0"
    const double FINISHING_STEPS "1e5"
    # The most that chance adds to a compartment's count in the LP, when the next one is chosen.
    const double DIVE_NOISE "0.8"
    # From this attempt on, one outside the LP's solution may be chosen, if it loses no more than
    # this share of what can be spared.
    const i64 FIRST_WIDE_DIVE "3"
    const double DIVE_LOSS "0.2"

cdef enum:
    # These size arrays.
    MOST_RANGES = 5         # of the number of compartments
    MOST_COUNT = 64         # compartments in a solution that is put together from packings
