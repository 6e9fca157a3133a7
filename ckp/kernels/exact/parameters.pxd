# The constants of the driver and of its further columns. They steer speed, and no optimum depends
# on them. Each search has its own at the top of its file, or in its folder's parameters.pxd.
#
# Each value is C text, so that it is folded into the code. A double needs its decimal point.
# Work is in the clock's steps.

from ckp.kernels.support.numbers cimport i64

cdef extern from *:
    # The first, brief branch and bound gets about as long as the other searches take to prepare: a
    # base number of nodes, and more for each item up to BRIEF_MOST_ITEMS.
    const double BRIEF_NODES "300.0"
    const double BRIEF_NODES_AN_ITEM "12.0"
    const i64 BRIEF_MOST_ITEMS "1000"
    # A pricer scales that budget within this range, up after a proof and down otherwise.
    const double LEAST_BRIEF_SCALE "0.05"
    const double MOST_BRIEF_SCALE "4.0"
    const double BRIEF_GROWTH "1.5"
    const double BRIEF_DECAY "0.5"
    # It is skipped if a group may have more compartments, since it bounds each number of them.
    const i64 BRIEF_MOST_COMPARTMENTS "1000"

    # Turns (portfolio.pyx). The first lasts until another search is worth a try. It may be extended
    # to a multiple of its own expected work, up to a multiple of that length. A search on trial
    # gets a multiple of its rival's expected work. Turns grow in each round.
    const double FIRST_TURN_TO_OWN "2.0"
    const double LONGEST_FIRST_TURN "3.0"
    const double TRIAL_TO_RIVAL "1.5"
    const double TURN_GROWTH "3.0"
    # Once the others have taken this share of the tables' guess, those get so many times it.
    const double OVERDUE "0.5"
    const double OVERDUE_TURN "3.5"
    # That holds only where so many compartments can fill the capacity.
    const double FEW_COMPARTMENTS "6.0"
    # A search that loses to another keeps so much of its share of the rounds, down to the least.
    const double SHARE_DECAY "0.45"
    const double LEAST_SHARE "0.1"
    # A search that has lately needed no more work than the leading one keeps this share.
    const double RIVAL_SHARE "0.7"
    # Under a gap the pattern LP keeps this much, for its first dive often ends the call.
    const double GAP_PATTERN_LP_SHARE "0.5"
    # The latest call has at least this weight in a search's record, and a failure counts as so
    # many times its work.
    const double LEAST_WEIGHT "0.15"
    const double FAILURE_WEIGHT "4.0"
    # Trust in a record falls by this share in each idle call. Under the second figure, the record
    # gives way to the guess.
    const double TRUST_DECAY "0.02"
    const double FULL_TRUST "0.3"

    # The work that an untried search is guessed to need. The aspiration search is best on most.
    const double ASPIRATION_GUESS "1e5"
    # Its guess with many items, and with many compartments as a multiple of the pattern LP's.
    const double LONG_ASPIRATION_GUESS "8e6"
    const double RUNNER_UP "1.1"
    const double PATTERN_LP_GUESS "2e5"
    const double PATTERN_LP_GUESS_AN_ITEM "4e3"
    # The pattern LP's share of the rounds, unless there are many compartments.
    const double PATTERN_LP_SHARE "0.5"
    # Branch and bound has failed once by then, and the core seldom applies to few items.
    const double BRANCHING_GUESS "1e6"
    const double CORE_GUESS "1e6"
    # The tables fill so many cells in a step.
    const double TABLE_CELLS_A_STEP "12.0"
    # Their guess is multiplied by this, to allow for the refinement and because a turn that is cut
    # short is wasted.
    const double TABLE_PASSES "6.0"
    # Their cells are guessed at no more than so many times the fewest that they can need.
    const double TABLE_SPREAD "8.0"
    # With more cells than this they take seconds, and are not tried.
    const double MOST_TABLE_CELLS "2e9"
    # With more compartments of one group the problem is bin packing, and the pattern LP goes first.
    const i64 MANY_COMPARTMENTS "12"
    # With more items in a compartment, there are too many compartments for the pattern LP to list.
    const double FEW_ITEMS_A_COMPARTMENT "5.0"
    # With more items, any table has too many passes, and the core goes first where it applies.
    const i64 MANY_ITEMS "300"

    # A value must beat a threshold by this many rounding margins, so that no tie seems to.
    const double THRESHOLD_MARGINS "8.0"
    # The searches get this share of a caller's gap. The rest is for the rounding of the bound.
    const double GAP_SHARE "0.999"
    # A smaller gap is too near the tolerance of `optimal` to save anything.
    const double LEAST_GAP "1e-8"
    # Less than this share of the memory limit is not worth giving back.
    const double LITTLE_MEMORY "0.125"

    # Diverse columns. Where the best beats the threshold by less than this share of its value,
    # column generation is near its end, and the last candidates hold many columns.
    const double NEAR_THRESHOLD "0.004"
    # A further column must cost far less than the first: so many nodes, and this share of its work.
    const i64 COLUMN_NODES "600"
    const double COLUMN_WORK_SHARE "0.04"
    const i64 COLUMN_BRANCHING_NODES "150"
    const i64 COLUMN_PAIR_NODES "30"

    # Many columns. An item is in so many at the most, and the search for one takes so many steps.
    const i64 MOST_USES "3"
    const i64 COLUMN_STEPS "3000"
    # The cells of all the items' tables, which stay in the processor's caches, and of one.
    const i64 COLUMN_TABLE_CELLS "1000000LL"
    const i64 FINEST_COLUMN_CELLS "2048LL"
