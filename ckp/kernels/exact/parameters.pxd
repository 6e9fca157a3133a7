# The constants of the driver and of the diverse columns. They steer speed, and no optimum depends
# on them. Each search has its own at the top of its file, or in its folder's parameters.pxd.
#
# Each value is C text, so that it is folded into the code. A double needs its decimal point.
# Work is in the clock's steps.

from ckp.kernels.support.numbers cimport i64

cdef extern from *:
    # The first, brief branch and bound gets about as long as the other searches take to prepare:
    # so many nodes, and so many more for each item up to the most.
    const double BRIEF_NODES "300.0"
    const double BRIEF_NODES_AN_ITEM "12.0"
    const i64 BRIEF_MOST_ITEMS "1000"
    # A pricer scales that within these ends, up after a proof and down after none.
    const double LEAST_BRIEF_SCALE "0.05"
    const double MOST_BRIEF_SCALE "4.0"
    const double BRIEF_GROWTH "1.5"
    const double BRIEF_DECAY "0.5"
    # It bounds each number of a group's compartments first, which is too slow beyond so many.
    const i64 BRIEF_MOST_COMPARTMENTS "1000"

    # The work of a search's first turn. Each round multiplies it, so that all the earlier rounds
    # together cost a third of the last.
    const double FIRST_TURN "2e6"
    const double TURN_GROWTH "4.0"
    # Branch and bound has failed once by then, and seldom does much better with more.
    const double BRANCHING_SHARE "0.25"
    # The aspiration search's first turn is what the full tables would take, within these ends.
    const double SHORTEST_LEAD "2.5e5"
    const double LONGEST_LEAD "1.6e7"
    const double TABLE_CELLS_A_STEP "4.0"
    # The tables get so many times their cells, for the refinement, unless that is longer than this.
    # They sit out the rounds in which they could not even be filled.
    const double TABLE_PASSES "16.0"
    const double LONGEST_TABLE_TURN "3.2e7"
    # With fewer cells than this the tables are done before the aspiration search has its bound,
    const double FEW_TABLE_CELLS "4e5"
    # and with more than this they take seconds, and are not tried.
    const double MOST_TABLE_CELLS "2e9"
    # With more compartments of one group the problem is bin packing, and the pattern LP goes first.
    const i64 MANY_COMPARTMENTS "12"
    # With more items, any table has too many passes, and the core goes first where it applies.
    const i64 MANY_ITEMS "300"

    # A value is above a threshold only by so many margins, so that no bound of a tie seems to be.
    const double THRESHOLD_MARGINS "8.0"
    # Less than this share of the memory limit is not worth giving back.
    const double LITTLE_MEMORY "0.125"

    # Diverse columns. Where the best beats the threshold by less than this share of its value,
    # column generation is near its end, and the last candidates hold many columns.
    const double NEAR_THRESHOLD "0.004"
    # A further column must cost far less than the first: so many nodes, and this share of its work.
    const i64 COLUMN_NODES "600"
    const double COLUMN_WORK_SHARE "0.04"
    const i64 COLUMN_BRANCHING_NODES "150"
