from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.support.numbers cimport i64


cdef struct HullSegment:
    # A piece of a concave function, from (start, base) to the start of the next piece.
    double start, base, slope


cdef struct Stage:
    Group* group
    i64 index               # of the group
    HullSegment* own        # the group's envelope
    HullSegment* onward     # the envelope of this stage and all later ones
    double top              # no piece of this stage or a later one is worth more


cdef class LinearBound:
    cdef Problem problem
    cdef Stage* stages      # the groups in use by falling slope, the free items, and an empty end
    cdef i64 count          # the number of stages before the empty end
    cdef i64 stride
    cdef bint known         # `own_bound` has been computed
    cdef double own_bound   # the bound under the instance's own numbers
    cdef HullSegment* own
    cdef HullSegment* onward

    cdef double with_margin(self, double bound) noexcept nogil
    cdef double build(self) noexcept nogil
    cdef double multiplier(self) noexcept nogil
    cdef void reduce(self) noexcept nogil


cdef inline double height(const HullSegment* segment, double width) noexcept nogil:
    while segment[1].start < width:
        segment += 1
    return segment.base + segment.slope * (width - segment.start)
