from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64, u64


cdef enum Status:
    VALID       # its links list valid compartments, or free items
    UNSPLIT     # its links list items that may or may not split into so many compartments
    UNVERIFIED  # the same, and it stands in for other sets that it would beat if it did split
    INFEASIBLE  # it is in no valid solution
    UNTRACED    # one compartment from an array, whose items are still to be found


cdef struct Link:
    # A list of items, which may share its tail with others.
    i64 item    # BOUNDARY between two compartments
    i64 count
    i64 next    # END after the last

cdef enum:
    END = -1
    BOUNDARY = -1


cdef struct Candidate:
    # Some compartments of one group, or some copies of one free item.
    i64 width
    double value
    double upper    # during a search, a bound on every solution that holds it
    u64 usage       # its copies of the items with multipliers, packed as multipliers.pxd says
    int link, pieces, group
    Status status


cdef struct CandidateClass:
    # A range of the store. A solution takes one of its candidates at the most, unless they repeat.
    i64 first, end
    bint repeats
    bint demanded   # a solution must take one
    i64 multiplier  # of the item that its candidates hold, and no later class's do; or -1


cdef class CandidateStore:
    cdef Problem problem
    cdef Candidate* candidates
    cdef Link* links
    cdef i64 count, link_count
    cdef i64 room, link_room
    cdef i64 candidate_handle, link_handle

    cdef bint grow(self, i64 candidates, i64 links) noexcept nogil
    cdef void sort(self, i64 first) noexcept nogil
    cdef void keep_frontier(self, i64 first) noexcept nogil
    cdef bint merge_frontier(self, i64 first, i64 other, i64 other_end) noexcept nogil
    cdef void write(self, const Candidate* candidate) noexcept nogil


cdef inline bint reserve(CandidateStore store, i64 candidates, i64 links) noexcept nogil:
    """Make room for more candidates and links, which may move them. Return False on failure."""
    return (2 * (store.count + candidates) < store.room
            and store.link_count + links <= store.link_room) or store.grow(candidates, links)


cdef inline i64 new_link(CandidateStore store, i64 item, i64 count, i64 next) noexcept nogil:
    store.links[store.link_count] = Link(item, count, next)
    store.link_count += 1
    return store.link_count - 1


cdef inline void append(CandidateStore store, Candidate candidate) noexcept nogil:
    store.candidates[store.count] = candidate
    store.count += 1


cdef inline void set_count(CandidateStore store, i64 count) noexcept nogil:
    store.count = count


cdef inline void rewind(CandidateStore store, i64 count, i64 link_count) noexcept nogil:
    store.count, store.link_count = count, link_count
