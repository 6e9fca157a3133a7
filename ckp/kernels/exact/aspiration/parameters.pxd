# The constants of the aspiration search. They steer its speed, and no answer depends on them.
# bench/test_wide.py measures a change to them, on whole runs of column generation.
#
# Each value is C text, so that it is folded into the code. A double needs its decimal point.
# Work and node limits are in the clock's steps.

from ckp.kernels.support.numbers cimport i64

cdef extern from *:
    # Targets (search.pyx). Lists grow fast as the target falls, so the first one lies close under
    # the bound: this part of the way to the incumbent, or so many times the last call's gap.
    const double FIRST_TARGETS "8.0"
    const double LAST_GAP_SHARE "1.2"
    # Steps grow, so that the last round outweighs the others, and faster after a cheap round.
    const double STEP_GROWTH "2.2"
    const double FAST_STEP_GROWTH "3.0"
    const double CHEAP_ROUND "2000.0"
    # A list's length depends on the distance from the bound, so no step is a smaller share of that.
    const double LEAST_STEP_SHARE "0.5"
    # No step is a smaller share of the value than this, since it would only repeat the round.
    const double LEAST_STEP "3e-8"
    # Within a round, cutoffs fall in the same way. A new cutoff needs no new lists.
    const double FIRST_CUTOFFS "16.0"
    const double CUTOFF_GROWTH "3.0"

    # Effort (search.pyx). At each level, a list gets four times the nodes and four times the cells.
    const i64 MOST_LEVEL "8"
    const i64 LIST_NODES "25000LL"
    const i64 LIST_CELLS "128LL"
    # The search over the candidates gets as much work as its tables took, and so much more.
    const i64 SEARCH_NODES "500"
    # Once tables take so much work, it gets so many times that: about what finer ones would.
    const i64 DEAR_TABLES "1000000LL"
    const i64 FINER_TABLES_WORK "14"
    const i64 SEARCH_CELLS "512"
    # Most nodes of the branching on pairs are far from a tie, so they start with so many cells.
    const i64 BRANCHING_CELLS "128"
    # A node whose search takes long even with so many is split further.
    const i64 MOST_BRANCHING_CELLS "2048"
    # A convolution's work grows with the square of the cells, so finer tables seldom pay.
    const i64 FINEST_CELLS "8192"
    # With more candidates than this, a finer completion bound saves more than it costs.
    const i64 MANY_CANDIDATES "150"

    # Scaled tables (bound/). The first is coarse enough to be rebuilt for each new multiplier.
    const i64 FIRST_CELLS "160"
    const i64 FINE_CELLS "2400"
    # A compartment that may repeat must span a cell. If that takes more cells, the search declines.
    const i64 MOST_BOUND_CELLS "16384"
    # The classes' tables may have up to so many times the bound's multiplier of the capacity.
    const double MULTIPLIER_RANGE "1.5"
    # It is tuned in so many rounds, each of which takes a slope over this share of that range.
    const i64 TUNING_ROUNDS "5"
    const double TANGENT_STEP "1e-7"
    # With more terms than this, it pays to sort a convolution's terms for aligned loads.
    const i64 MANY_TERMS "60"

    # Frontiers (bound/). A list that lost to the array is not tried again for so many builds.
    const i64 ARRAY_BUILDS "16"
    # Beyond so many states, the limits of further items are left out, for each can double the list.
    const i64 MOST_LIMITED_STATES "600"
    # Buckets keep the insertion sort short. With more than the most, the array is better.
    const i64 BUCKETS_AN_ITEM "16"
    const i64 MOST_BUCKETS "65536"

    # The kind of relaxation (bound/builder.pyx). The surrogate one takes a convolution for each
    # number of compartments, so a group with more does not get it.
    const i64 MOST_SURROGATE_COMPARTMENTS "64"
    # With more multipliers, the limits shape the whole solution, which suits the surrogate.
    const i64 FEW_MULTIPLIERS "6"
    const i64 MULTIPLIER_ROUNDS "12"
    # A kind's work before it has been seen, and the least that it gets before it is given up.
    const double USUAL_EFFORT "2e5"
    const double LEAST_QUOTA "8e5"
    # The latest call's weight in a kind's effort, and how fast the other kind's record fades.
    const double LEARNING_RATE "0.3"
    const double FORGETTING_RATE "0.03"
    # These four are shares of the gap between a bound and the incumbent. A new multiplier of the
    # capacity must gain WORTHWHILE_GAIN, and multipliers have converged within CONVERGED_GAIN.
    const double WORTHWHILE_GAIN "0.1"
    const double CONVERGED_GAIN "0.007"
    # They are given up if they cannot beat the linear bound by LEAST_LEAD, or lag it by MOST_LAG.
    const double LEAST_LEAD "0.05"
    const double MOST_LAG "5.0"
    # A larger cap would take a third of the word that holds all the priced items' counts.
    const i64 LARGEST_PRICED_CAP "1048576"

    # Candidates (candidates/). After too many combinations, so many lists start with item sets.
    const i64 ITEM_SET_LISTS "6"

    # The multiple-choice search. Its table of states seen stays within the processor's caches.
    const i64 LEAST_MEMOS "512"
    const i64 MOST_MEMOS "262144"
    # A class with so many candidates is searched in blocks.
    const i64 LONG_CLASS "256"
    # So few candidates are quicker to add one by one than by a convolution.
    const i64 FEW_CANDIDATES "3"
    # The cells of all classes' tables together: a quarter of the memory limit.
    const double MOST_CLASS_CELLS "8e6"
    # A search for any good solution goes on for so many nodes after it has one.
    const i64 NODES_AFTER_SUCCESS "300"

cdef enum:
    # These size arrays. The priced items' counts share one word, which has room for few more.
    MOST_MULTIPLIERS = 24
    MOST_TRIALS = 48
