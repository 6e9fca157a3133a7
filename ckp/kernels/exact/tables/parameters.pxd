# The constants of the search on tables. Each value is C text, and needs its decimal point.

cdef extern from *:
    # The optimum is usually near the bound, and a high target keeps the choices few. So the first
    # lies this part of the way down to the incumbent, and the steps grow so.
    const double FIRST_TABLE_TARGETS "32.0"
    const double TABLE_STEP_GROWTH "4.0"
