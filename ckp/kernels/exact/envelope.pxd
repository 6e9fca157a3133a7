from ckp.kernels.runtime cimport i64
from ckp.kernels.problem cimport Group, Problem


cdef struct Segment:
    # A piece of a concave function, from (start, base) to the start of the next piece.
    double start, base, slope


cdef struct Stage:
    Group* group
    i64 index           # of the group
    Segment* own        # the group's envelope
    Segment* onward     # the envelope of this stage and all later ones
    double top          # no piece of this stage or a later one is worth more


cdef class Envelope:
    cdef Problem problem
    cdef Stage* stages      # the groups in use by falling slope, the free items, and an empty end
    cdef i64 count          # the number of stages before the empty end
    cdef i64 stride
    cdef bint known         # the bound under the instance's own numbers:
    cdef double own_bound
    cdef Segment* own
    cdef Segment* onward

    cdef double with_margin(self, double bound) noexcept nogil
    cdef double build(self) noexcept nogil
    cdef double price(self) noexcept nogil
    cdef void reduce(self) noexcept nogil


cdef inline double height(const Segment* segment, double width) noexcept nogil:
    while segment[1].start < width:
        segment += 1
    return segment.base + segment.slope * (width - segment.start)
