# The constants of the beam search. bench/test_setups.py measures a change to them.


cdef enum:
    MOST_ROWS = 128     # a pattern's rows are two words of bits
    # Keys of patterns and of nodes are remembered in tables that fit a processor's cache.
    KNOWN_KEYS = 1 << 15
    # One draw of a sample takes so many components, steps and patterns at the most, so that the
    # sample is spread over many draws. It ends after so many in a row have found nothing.
    DRAWN_COMPONENTS = 60
    DRAWN_STEPS = 1500
    DRAWN_PATTERNS = 3
    DRAWS_IN_VAIN = 8
    # All patterns are listed while they are no more than so many times those that a node takes.
    LISTED_A_CANDIDATE = 40
    MOVES_A_NODE = 6    # kept for each place in the beam, since many are duplicates or dead ends
    ROOT_STEPS = 60     # of Newton's method; any other node starts from its parent's tilts
    NODE_STEPS = 3

# Each value is C text, and needs its decimal point.
cdef extern from *:
    # Prices come from an LP, so an excess that should be 0 is off by this share of the budget.
    const double PRICE_NOISE "1e-7"
    # The score of a move that completes a plan, above any log of a number of ways.
    const double WHOLE_PLAN "1e6"
    # A row's variance starts at about that of rounding to a whole number, and so is never 0.
    const double LEAST_VARIANCE "0.2"
    # A smaller pivot of the Hessian is rounding.
    const double LEAST_PIVOT "1e-6"
    # Newton's method ends once a step promises less than this, in units of the log.
    const double SETTLED "0.5"
    # A series this flat is taken as uniform, since its closed form would cancel.
    const double FLAT "1e-3"
    # A series this short is quicker to add up than its closed form is.
    const double SHORT_SERIES "12.0"
