from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.numbers cimport i64
from ckp.kernels.support.sort cimport Ranked


cdef class Retained:
    cdef i64 z, count
    cdef double cutoff          # what a solution must be worth to be retained
    cdef Ranked* heap           # values and rows: the worst at the root, or after a run the best
    cdef i64[:, ::1] entries    # its memory: two numbers an entry

    # A row for each solution.
    cdef i64 rows, longest      # the room in these arrays
    cdef i64[::1] length        # the number of candidates that it holds
    cdef i64[:, ::1] candidate  # those candidates,
    cdef i64[:, ::1] repeats    # and the count of each

    cdef int reserve(self, i64 z, i64 longest) except -1
    cdef int allocate(self, i64 z, i64 longest) except -1
    cdef i64 admit(self, double value) noexcept nogil


cdef class Enumeration:
    cdef Clock clock
    cdef Retained best
    cdef readonly i64 nodes
    cdef object integers, reals  # the memory behind the arrays for candidates and the stack

    # For each of the `size` candidates, in the order added.
    cdef i64 size, least_width
    cdef i64[::1] given_width, given_cap
    cdef double[::1] given_value
    cdef i64[::1] first_use     # its uses run from here to the next candidate's first

    # For each of the `uses`: a shared item, and how many of it the candidate takes.
    cdef i64 uses, most_uses
    cdef i64[::1] used_item, used_count
    cdef i64[::1] slack         # what is left of each shared item

    # For each candidate that fits, by falling value per width, and for one last that never fits.
    cdef i64[::1] origin        # its place in the order added
    cdef i64[::1] width, cap
    cdef double[::1] value
    cdef double[::1] ratio      # value per width, or 0 if that is more
    cdef i64[::1] span          # cap × width, or NO_LIMIT where the ratio is 0
    cdef i64[::1] narrowest     # the least width from here on
    cdef i64[::1] reach         # the total width from here on
    cdef double[::1] peak       # the highest value from here on, or 0
    cdef i64[:, ::1] ranking    # room for the sort: two numbers an entry

    # For each level of the stack.
    cdef i64[::1] chosen, count
    cdef i64[::1] most_count    # the highest count that fits
    cdef double[::1] below      # the value of the levels below

    cpdef void clear(self) noexcept
    cpdef i64 add(self, i64 width, double value, i64 cap) except -1
    cpdef int use(self, i64 item, i64 count) except -1
    cpdef i64 run(self, i64 least, i64 most, i64 max_count, i64 z, double threshold) except -1
    cdef int reserve(self, i64 candidates) except -1
    cdef int reserve_uses(self, i64 uses) except -1


cdef inline i64 allowed(Enumeration search, i64 candidate, i64 count) noexcept nogil:
    """Return `count`, capped by the remaining copies of the items that the candidate uses."""
    cdef i64 use, slack, need
    for use in range(search.first_use[candidate], search.first_use[candidate + 1]):
        slack = search.slack[search.used_item[use]]
        need = search.used_count[use]
        if slack < need:
            return 0
        if count > 1:
            count = min(count, slack // need)
    return count


cdef inline void draw(Enumeration search, i64 candidate, i64 count) noexcept nogil:
    """Subtract the items of `count` copies of a candidate from `slack`. `count` may be negative."""
    cdef i64 use
    for use in range(search.first_use[candidate], search.first_use[candidate + 1]):
        search.slack[search.used_item[use]] -= count * search.used_count[use]
