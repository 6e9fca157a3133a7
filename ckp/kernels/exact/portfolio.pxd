cdef enum:
    TURN_TAKERS = 5     # the searches up to BRANCH_AND_BOUND


cdef struct Forecast:
    # What a search is expected to do on this call's problem, from the problem's shape alone.
    double least        # the least work that it needs; infinite if it takes no part
    double guess        # its likely work
    double share        # its share of each round
    double least_share  # its least share, whatever its record


cdef struct TrackRecord:
    double usual        # the work that it takes for a proof, as a geometric mean of late calls
    double trust        # in that figure, from 0 to 1
    double share        # by how it did against the others of late, or 0 if it never met them
    double proofs       # that it has given
    # In this call:
    double guess, expected, weight, spent


cdef class Portfolio:
    cdef TrackRecord[<int>TURN_TAKERS] records
    cdef int[<int>TURN_TAKERS] order
    cdef int place
    cdef int trial          # a search that may have become the best, and goes first, or -1
    cdef bint suits_tables  # their work is then predictable, however many solutions tie
    cdef double allowance   # of a whole turn in this round

    cdef void begin(self, const Forecast* forecasts) noexcept nogil
    cdef int next(self, double* work) noexcept nogil
    cdef void note_turn(self, int search, double work, bint dropped) noexcept nogil
    cdef void end(self, int best, bint proven) noexcept nogil
