from ckp.kernels.exact.coarse cimport Coarse, PeakLoop
from ckp.kernels.loops cimport Loops, WidthTable
from ckp.kernels.exact.frontier cimport Pool
from ckp.kernels.exact.options cimport Option, Options
from ckp.kernels.problem cimport Group, Problem, Slot
from ckp.kernels.runtime cimport i64


cdef struct Stretch:
    # A group's compartments in the store, by rising width and value.
    i64 first, end
    bint exact      # they keep the limits. Otherwise some of them may not.
    WidthTable table  # if it has cells, it holds the items' value by width, in place of the store
    i64 handle
    i64 crowded     # for so many more calls, the frontier is taken to be too long to list


cdef struct Sprout:
    # A set of items that is still to be compared with the narrower ones.
    i64 width
    double value
    int count, kind     # its last item, as a place in `kinds`
    int link            # to its other items
    int next            # in its bucket


cdef struct Kind:
    i64 width, item
    double value


cdef class Singles:
    cdef Problem problem
    cdef Options store
    cdef const Loops* loops
    cdef PeakLoop peak
    cdef double patience
    cdef i64* counts
    cdef Stretch* stretches
    cdef Kind* kinds        # the items whose limits cannot bind, by rising width
    cdef i64 kind_count
    cdef Pool* seeds        # the frontier of the other items
    cdef i64 seed_count
    cdef i64 count, link_count  # of the store, once all groups are in it
    cdef i64 seed_handle, sprout_handle, bucket_handle

    cdef bint build(self) noexcept nogil
    cdef bint tabulate(self, i64 g) noexcept nogil
    cdef void note_moves(self, i64 g, const Coarse* outline, double* gains, i64 room) noexcept nogil
    cdef bint stock(self, i64 g, const Coarse* rest, const double* gains, i64 room, i64 pieces, double need) noexcept nogil
    cdef bint trace(self, i64 index) noexcept nogil
    cdef bint sow(self, i64 g) noexcept nogil
    cdef bint add_lots(self, const Group* group, const Slot* slot) noexcept nogil
    cdef bint grow(self, i64 g) noexcept nogil
