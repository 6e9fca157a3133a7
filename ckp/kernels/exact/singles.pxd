from ckp.kernels.exact.coarse cimport Coarse, Gains
from ckp.kernels.exact.dense cimport DenseSingles
from ckp.kernels.exact.options cimport Options
from ckp.kernels.exact.sprouts cimport Sprouts
from ckp.kernels.problem cimport Problem, Slot
from ckp.kernels.runtime cimport i64


cdef struct Stretch:
    # A frontier of single compartments in the store, by rising width and value.
    i64 first, end
    bint exact      # they keep the limits. Otherwise some of them may not.
    bint tabled     # the group has a table, and no frontier of its own until one is asked for
    bint merged     # it is part of the common frontier
    i64 crowded     # for so many more calls, its frontier is taken to be too long to list


cdef class Singles:
    cdef Problem problem
    cdef Options store
    cdef Sprouts sprouts
    cdef DenseSingles dense
    cdef Stretch* stretches     # one for each group, and then the common one
    cdef bint with_free         # free items may join the common one
    cdef bint stale             # the common one is out of date
    cdef i64 count, link_count  # of the store, with all frontiers in it
    cdef i64 handle

    cdef bint build(self) noexcept nogil
    cdef void reopen(self) noexcept nogil
    cdef bint add(self, i64 g) noexcept nogil
    cdef bint arrange(self, i64 g, bint merged) noexcept nogil
    cdef bint thin(self, i64 g, i64 shift, double rate) noexcept nogil
    cdef bint merge(self) noexcept nogil
    cdef bint merge_free_items(self) noexcept nogil
    cdef bint list_tables(self, i64 first, i64 end) noexcept nogil
    cdef void note_moves(self, i64 g, const Coarse* table, Gains* gains, i64 room) noexcept nogil
    cdef bint stock(
        self, i64 g, const Coarse* rest, i64 room, i64 pieces, double need) noexcept nogil
    cdef void narrow(self, const Coarse* rest, i64 room, i64 pieces, double need) noexcept nogil
    cdef i64 best_between(self, i64 g, i64 narrowest, i64 widest, double rate) noexcept nogil
    cdef bint trace(self, i64 index) noexcept nogil


cdef inline bint repeats_freely(Singles singles, const Slot* slot) noexcept nogil:
    """Whether a free item is on the common frontier: its cap cannot bind, and it is not tiny."""
    return singles.with_free and slot.width > singles.problem.capacity >> 6 and (
        slot.cap >= singles.problem.max_pieces
        or (slot.cap + 1) * slot.width > singles.problem.capacity)
