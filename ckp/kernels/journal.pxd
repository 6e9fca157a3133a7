from ckp.kernels.runtime cimport i64


cdef enum Search:
    # Those that take turns in the exact method,
    FUNNEL, TABLES, CORE, LISTED, BRANCH,
    # its other steps,
    LINEAR_BOUND, GREEDY, VARIETY,
    # and the heuristics.
    DECOMPOSITION, BEST_COMPARTMENT, Z_BEST, W_CAPACITIES,
    SEARCHES

cdef enum Outcome:
    # What ends a call that no search ends. The numbers go on from those of the searches.
    TIME_LIMIT = 12
    WORK_LIMIT, INTERRUPT, MEMORY, MOST, NO_SEARCH,
    OUTCOMES


cdef struct Turns:
    i64 count, improvements, shortages
    double steps


cdef class Journal:
    cdef Turns[<int>SEARCHES] turns
    cdef i64[<int>OUTCOMES] endings
    cdef bint ended


cdef inline void enter(
    Journal journal, int search, double steps, bint improved, bint short
) noexcept nogil:
    cdef Turns* turns = &journal.turns[search]
    turns.count += 1
    turns.improvements += improved
    turns.shortages += short
    turns.steps += steps
