# The constants of the search for many items. They steer its speed, and no answer depends on them.


cdef enum:
    # Each choice of set-ups has its own best multiplier, so every node is bounded at so many.
    MULTIPLIERS = 33
    # A core that has taken so much work for each item type gets the dearer bound and the pairing.
    STEPS_A_TYPE = 100
    # That bound's multiplier is found by cutting planes, and nearly always in far fewer than these.
    MOST_LINES = 40

cdef extern from *:
    # The multipliers lie around the linear bound's, closer together near it, and up to so far off.
    const double SPREAD "0.5"
