from ckp.kernels.exact.aspiration.bound.array_dp cimport ArrayProgram
from ckp.kernels.exact.aspiration.bound.list_dp cimport ListProgram
from ckp.kernels.exact.aspiration.store cimport CandidateStore
from ckp.kernels.exact.scaled_table cimport Gains, ScaledTable
from ckp.kernels.problem cimport Problem, Slot
from ckp.kernels.support.numbers cimport i64


cdef struct Frontier:
    # A range of the store, by rising width and value.
    i64 first, end
    bint exact          # its compartments keep the limits. Otherwise some of them may not.
    bint in_array       # the group has an array, and no range of its own until one is asked for
    bint merged         # it is part of the common frontier
    i64 array_builds    # for so many more builds, its list is taken to be too long


cdef class Frontiers:
    cdef Problem problem
    cdef CandidateStore store
    cdef ListProgram lists
    cdef ArrayProgram arrays
    cdef Frontier* groups       # one for each group, and then the common one
    cdef bint with_free         # free items may join the common one
    cdef bint stale             # the common one is out of date
    cdef i64 count, link_count  # of the store, with all frontiers in it
    cdef i64 handle

    cdef bint build(self, bint with_free) noexcept nogil
    cdef bint rebuild(self, i64 g) noexcept nogil
    cdef void reopen(self) noexcept nogil
    cdef bint arrange(self, i64 g, bint merged) noexcept nogil
    cdef bint merge(self) noexcept nogil
    cdef void forget_common(self) noexcept nogil
    cdef bint thin(self, i64 g, i64 shift, double multiplier) noexcept nogil
    cdef void reduce(
        self, const ScaledTable* rest, i64 room, i64 pieces, double need) noexcept nogil
    cdef void note_gains(
        self, i64 g, const ScaledTable* table, Gains* gains, i64 room) noexcept nogil
    cdef bint copy_promising(
        self, i64 g, const ScaledTable* rest, i64 room, i64 pieces, double need) noexcept nogil
    cdef i64 best_between(self, i64 g, i64 narrowest, i64 widest, double multiplier) noexcept nogil
    cdef bint trace(self, i64 index) noexcept nogil

    cdef bint merge_free_items(self) noexcept nogil
    cdef bint read_arrays(self, i64 first, i64 end) noexcept nogil


cdef inline bint repeats_freely(Frontiers frontiers, const Slot* slot) noexcept nogil:
    """Return whether a free item joins the common frontier: it is not tiny, and has no real cap."""
    return frontiers.with_free and slot.width > frontiers.problem.capacity >> 6 and (
        slot.cap >= frontiers.problem.max_pieces
        or (slot.cap + 1) * slot.width > frontiers.problem.capacity)
