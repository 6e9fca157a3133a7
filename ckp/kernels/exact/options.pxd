from libc.stdint cimport uint64_t

from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef enum Standing:
    REAL    # its links list valid compartments, or free items
    POOLED  # its links list items that may or may not split into so many compartments
    HOPED   # the same, and it stands in for other sets that it would beat if it did split
    DEAD    # they do not split
    UNTRACED  # one compartment from a table, whose items are still to be found


cdef struct Link:
    # A list of items, which may share its tail with others.
    i64 item    # BOUNDARY between two compartments
    i64 count
    i64 next    # END after the last

cdef enum:
    END = -1
    BOUNDARY = -1


cdef struct Option:
    # Compartments of one group, or copies of one free item.
    i64 width
    double value
    double promise  # on a shelf, a bound on every solution that holds it
    uint64_t mark   # its tolled items
    int link, pieces, group
    Standing standing


cdef class Options:
    cdef Problem problem
    cdef Option* options
    cdef Link* links
    cdef i64 count, link_count
    cdef i64 room, link_room
    cdef i64 option_handle, link_handle

    cdef bint grow(self, i64 options, i64 links) noexcept nogil
    cdef void sort(self, i64 first) noexcept nogil
    cdef void keep_frontier(self, i64 first) noexcept nogil
    cdef bint merge_frontier(self, i64 first, i64 other, i64 other_end) noexcept nogil
    cdef void write(self, const Option* option) noexcept nogil


cdef inline bint reserve(Options store, i64 options, i64 links) noexcept nogil:
    """Make room for so many more. That may move the arrays. False if there is no memory."""
    return (2 * (store.count + options) < store.room
            and store.link_count + links <= store.link_room) or store.grow(options, links)


cdef inline i64 link(Options store, i64 item, i64 count, i64 next) noexcept nogil:
    store.links[store.link_count] = Link(item, count, next)
    store.link_count += 1
    return store.link_count - 1


cdef inline void offer(Options store, Option option) noexcept nogil:
    store.options[store.count] = option
    store.count += 1
