from ckp.kernels.runtime cimport Clock, i64


cdef class Enumeration:
    cdef Clock clock
    cdef i64[:, ::1] ints       # a column a candidate, a row a field
    cdef double[:, ::1] reals
    cdef i64[:, ::1] uses       # a row a pair: a shared item, and how many a candidate takes
    cdef i64[::1] slack         # of each shared item
    cdef i64[:, ::1] kept       # a row a retained solution: its length, then (candidate, count)s
    cdef double[::1] worth      # of each row of `kept`
    cdef i64[::1] heap          # rows of `kept`, the worst first; after a run, the best first
    cdef i64 size, pairs, z
    cdef readonly i64 found, nodes
    cdef double cut
    cdef bint any_z

    cpdef void clear(self) noexcept
    cpdef i64 add(self, i64 width, double value, i64 cap) except -1
    cpdef int use(self, i64 item, i64 count) except -1
    cpdef i64 run(
        self, i64 least, i64 most, i64 max_count, i64 z, double floor, bint any_z) except -1
    cdef void arrange(self, i64 most, i64 max_count) noexcept nogil
    cdef void explore(self, i64 least, i64 most, i64 max_count) noexcept nogil
    cdef void keep(self, i64 depth, double value) noexcept nogil
    cdef void sink(self, i64 row, i64 size) noexcept nogil
    cdef i64 allowed(self, i64 candidate, i64 count) noexcept nogil
    cdef void draw(self, i64 candidate, i64 count) noexcept nogil


cdef enum:  # rows of `ints`
    GIVEN_WIDTH, GIVEN_CAP, FIRST_USE, LAST_USE  # in the order added
    ORIGIN, WIDTH, CAP, SPAN, NARROWEST, REACH   # by falling ratio
    CHOSEN, COUNT, MOST_COUNT                    # the stack
    RANKED                                       # two rows of room for the sort
    INT_ROWS = RANKED + 2

cdef enum:  # rows of `reals`
    GIVEN_VALUE
    VALUE, RATIO, PEAK
    TOTAL
    REAL_ROWS
