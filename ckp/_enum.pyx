"""Gilmore and Gomory's implicit enumeration, with caps, z-best retention and shared items.

A candidate is an item or a superitem. The search goes depth first through the candidates by
falling value per width, the largest count first. Its stack holds only the candidates in use, so
a node is a distinct solution, and nothing is allocated between the start and the end of a run.
_enum.pxd gives the meaning of each array.
"""

cimport cython

from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.heap cimport sift_down, sift_up, sort_heap
from ckp.kernels.support.numbers cimport NO_LIMIT, beyond, plus
from ckp.kernels.support.sort cimport rank

import numpy as np

from ckp.base.errors import InputError
from ckp.base.limits import MAX_RETAINED

cdef enum:
    # The work between two reports to the clock.
    STINT = 2048
    # A descent is finished unless it takes this much, so that a stopped search has a solution.
    LONGEST_DESCENT = 1 << 22
    # A search of so few candidates mostly ends in one stint, too soon to release the GIL for.
    FEW = 64
    # Room for so many solutions of so many candidates serves most runs without growing.
    USUAL = 32


cdef struct Position:
    # The solution on the stack, and where the search goes on from it.
    i64 depth
    i64 next        # the first candidate that may still be added
    i64 room, left  # the width, and the number of candidates, that may still be added
    i64 spare       # the most room that a valid solution leaves
    double value
    bint promising  # the fractional bound is known to be above the cutoff
    bint shared     # some candidates share items
    i64 visited, work


@cython.final
cdef class Enumeration:
    """A search over the candidates given by `add`, each with the shared items given by `use`."""

    def __init__(self, Clock clock, i64[::1] slack):
        self.clock = clock
        self.slack = slack
        self.best = Retained.__new__(Retained)
        self.reserve(FEW)
        self.clear()

    cpdef void clear(self) noexcept:
        self.size = self.uses = self.first_use[0] = 0
        self.least_width = NO_LIMIT

    cpdef i64 add(self, i64 width, double value, i64 cap) except -1:
        cdef i64 j = self.size
        if j + 2 > self.width.shape[0]:
            self.reserve(2 * j + 2)
        self.given_width[j] = width
        self.given_value[j] = value
        self.given_cap[j] = cap
        self.first_use[j + 1] = self.uses
        self.least_width = min(self.least_width, width)
        self.size += 1
        return j

    cpdef int use(self, i64 item, i64 count) except -1:
        if self.uses == self.most_uses:
            self.reserve_uses(max(2 * self.uses, 4 * FEW))
        self.used_item[self.uses] = item
        self.used_count[self.uses] = count
        self.uses += 1
        self.first_use[self.size] = self.uses
        return 0

    cpdef i64 run(self, i64 least, i64 most, i64 max_count, i64 z, double threshold) except -1:
        """Retain the z best solutions worth more than `threshold`, and return their number.

        A solution is from `least` to `most` wide, and holds at most `max_count` candidates.
        """
        cdef Position node = Position(0, 0, most, max_count, most - least, 0, False, self.uses > 0,
                                      0, 0)
        cdef bint ended
        self.best.reserve(z, min(self.size, max_count, max(most, 0) // self.least_width))
        self.best.cutoff = threshold
        if least <= most:
            if self.size <= FEW:
                ended = begin(self, &node)
            else:
                with nogil:
                    ended = begin(self, &node)
            if not ended:
                with nogil:
                    finish(self, &node)
            spend(self.clock, node.work + 8 * self.size)
            sort_heap(self.best.heap, self.best.count)
        self.nodes = node.visited
        return self.best.count

    def solution(self, i64 place):
        """Return the value and (candidate, count) pairs of a retained solution. 0 is the best."""
        cdef Retained best = self.best
        if not 0 <= place < best.count:
            raise IndexError(place)
        cdef i64 d, row = best.heap[place].index
        pairs = [(best.candidate[row, d], best.repeats[row, d]) for d in range(best.length[row])]
        return best.heap[place].key, pairs

    cdef int reserve(self, i64 candidates) except -1:
        """Resize the arrays for the candidates and the stack, keeping their contents."""
        self.integers = widened(self.integers, 14, candidates, np.int64)
        self.reals = widened(self.reals, 5, candidates, np.float64)
        cdef i64[:, ::1] i = self.integers
        cdef double[:, ::1] r = self.reals
        self.given_width, self.given_cap, self.first_use = i[0], i[1], i[2]
        self.origin, self.width, self.cap = i[3], i[4], i[5]
        self.span, self.narrowest, self.reach = i[6], i[7], i[8]
        self.chosen, self.count, self.most_count = i[9], i[10], i[11]
        self.ranking = i[12:]
        self.given_value, self.value, self.ratio = r[0], r[1], r[2]
        self.peak, self.below = r[3], r[4]
        return 0

    cdef int reserve_uses(self, i64 uses) except -1:
        refuse_beyond_limit(self.uses)
        cdef i64[:, ::1] grown = np.empty((2, uses), np.int64)
        cdef i64 use
        for use in range(self.uses):
            grown[0, use], grown[1, use] = self.used_item[use], self.used_count[use]
        self.used_item, self.used_count, self.most_uses = grown[0], grown[1], uses
        return 0


cdef void arrange(Enumeration search, i64 most, i64 max_count) noexcept nogil:
    """Sort the candidates that fit by ratio, and end them with one that never fits."""
    cdef Ranked* ranked = <Ranked*>&search.ranking[0, 0]
    cdef i64 i, j, width, cap, count = 0, narrowest = NO_LIMIT, reach = 0
    cdef double peak = 0
    cdef bint shared = search.uses > 0
    for j in range(search.size):
        width, cap = search.given_width[j], min(search.given_cap[j], max_count)
        if width <= most and cap > 0 and (not shared or allowed(search, j, 1)):
            ranked[count] = Ranked(search.given_value[j] / width, j)
            count += 1
    rank(ranked, count)
    search.width[count] = search.narrowest[count] = search.span[count] = NO_LIMIT
    search.reach[count] = 0
    search.ratio[count] = search.peak[count] = 0
    for i in range(count - 1, -1, -1):
        search.origin[i] = j = ranked[i].index
        search.width[i] = width = search.given_width[j]
        cap = min(search.given_cap[j], max_count, most // width)
        search.cap[i] = cap = allowed(search, j, cap) if shared else cap
        search.value[i] = search.given_value[j]
        search.ratio[i] = max(ranked[i].key, 0)
        search.span[i] = cap * width if ranked[i].key > 0 else NO_LIMIT
        search.narrowest[i] = narrowest = min(narrowest, width)
        search.reach[i] = reach = plus(reach, cap * width)
        search.peak[i] = peak = max(peak, search.value[i])


cdef inline bint begin(Enumeration search, Position* root) noexcept nogil:
    """Sort the candidates and search one stint, ignoring the clock. Return True if finished."""
    arrange(search, root.room, root.left)
    return explore(search, root)


cdef void finish(Enumeration search, Position* node) noexcept nogil:
    """Explore to the end. If the clock stops first, unwind the stack, which restores the slack."""
    while not spend(search.clock, node.work):
        if explore(search, node):
            return
    node.work = 0
    retain(search, node)
    while node.depth:
        recount(search, node, 0)
        retain(search, node)


cdef bint explore(Enumeration search, Position* saved) noexcept nogil:
    """Continue the search from a node for one stint. Return True if it has finished."""
    cdef Position node = saved[0]
    cdef bint ended = False
    node.work = 0
    while node.work < STINT and descend(search, &node):
        retain(search, &node)
        ended = node.depth == 0
        if ended:
            break
        recount(search, &node, next_count(search, &node))
    saved[0] = node
    return ended


cdef inline bint descend(Enumeration search, Position* node) noexcept nogil:
    """Push candidates while a better solution may follow. Return False if that takes too long."""
    while may_improve(search, node):
        push(search, node)
        if node.work > LONGEST_DESCENT:
            return False
    return True


cdef inline bint may_improve(Enumeration search, Position* node) noexcept nogil:
    """Advance to the next candidate that fits. Return whether the bounds still beat the cutoff."""
    cdef i64 j = node.next
    if search.narrowest[j] > node.room or node.left == 0:
        return False
    if node.room - search.reach[j] > node.spare:  # the least width is out of reach
        return False
    while search.width[j] > node.room:
        j += 1
        node.promising = False
    node.work += 1 + j - node.next
    node.next = j
    return (
        (node.promising or node.value + fractional(search, node, j, node.room) > search.best.cutoff)
        and node.value + node.left * search.peak[j] > search.best.cutoff
    )


cdef inline void push(Enumeration search, Position* node) noexcept nogil:
    """Put the next candidate on the stack with its first count, if it has one."""
    cdef i64 j = node.next, width = search.width[j], most = min(search.cap[j], node.left)
    if most * width > node.room:
        most = node.room // width
    if node.shared:
        most = allowed(search, search.origin[j], most)
    cdef i64 count = most
    if search.value[j] <= 0:
        # An unprofitable candidate only helps to reach the least width, so low counts go first.
        count = max(1, (node.room - node.spare - search.reach[j + 1] + width - 1) // width)
    # A candidate taken to its cap leaves the fractional bound unchanged.
    node.promising = count == search.cap[j] and search.value[j] > 0
    node.next = j + 1
    if 0 < count <= most:
        search.chosen[node.depth] = j
        search.count[node.depth] = count
        search.most_count[node.depth] = most
        search.below[node.depth] = node.value
        node.depth += 1
        node.value += count * search.value[j]
        node.visited += 1
        take(search, node, j, count)


cdef inline i64 next_count(Enumeration search, Position* node) noexcept nogil:
    """Return the next count for the top of the stack, or 0 if no other can beat the cutoff."""
    cdef i64 top = node.depth - 1, j = search.chosen[top], count = search.count[top]
    cdef i64 room = node.room + search.width[j]
    cdef double below = search.below[top], value = search.value[j], cutoff = search.best.cutoff
    node.work += 1
    if value <= 0:
        node.promising = False
        return (count + 1) * (count < search.most_count[top]
                              and below + (count + 1) * value > cutoff)
    # Width given up earns less elsewhere, so once a count fails, all lower ones do.
    node.promising = (
        count > 1
        and room - search.reach[j + 1] <= node.spare
        and below + (count - 1) * value + fractional(search, node, j + 1, room) > cutoff
    )
    return count - 1 if node.promising else 0


cdef inline void recount(Enumeration search, Position* node, i64 count) noexcept nogil:
    """Change the count of the candidate on top of the stack, or pop it if `count` is 0."""
    cdef i64 top = node.depth - 1, j = search.chosen[top]
    take(search, node, j, count - search.count[top])
    node.next = j + 1
    node.value = search.below[top]
    if count:
        search.count[top] = count
        node.value += count * search.value[j]
        node.visited += 1
    else:
        node.depth = top


cdef inline void take(Enumeration search, Position* node, i64 j, i64 count) noexcept nogil:
    node.room -= count * search.width[j]
    node.left -= count
    if node.shared:
        draw(search, search.origin[j], count)


cdef inline double fractional(Enumeration search, Position* node, i64 j, i64 room) noexcept nogil:
    """Return the fractional knapsack bound of the candidates from j on, within `room`."""
    cdef double total = 0
    cdef i64 first = j
    while search.span[j] < room:
        total += search.span[j] * search.ratio[j]
        room -= search.span[j]
        j += 1
    node.work += j - first
    return total + room * search.ratio[j]


cdef inline void retain(Enumeration search, Position* node) noexcept nogil:
    """Keep the solution on the stack, if it is valid and among the z best so far."""
    cdef i64 d, row
    if node.value > search.best.cutoff and node.room <= node.spare:
        row = search.best.admit(node.value)
        search.best.length[row] = node.depth
        for d in range(node.depth):
            search.best.candidate[row, d] = search.origin[search.chosen[d]]
            search.best.repeats[row, d] = search.count[d]
        node.work += node.depth


@cython.final
cdef class Retained:
    """The z best solutions so far, in a heap."""

    cdef int reserve(self, i64 z, i64 longest) except -1:
        """Empty the heap, and make room for z solutions of up to `longest` candidates."""
        if z > self.rows or longest > self.longest:
            refuse_beyond_limit(z * longest)
            if max(z, longest) <= USUAL:
                self.allocate(USUAL, USUAL)
            else:
                self.allocate(z, max(longest, 1))
        self.z = z
        self.count = 0
        return 0

    cdef int allocate(self, i64 z, i64 longest) except -1:
        cdef i64[:, :, ::1] contents = np.empty((2, z, longest), np.int64)
        cdef i64[:, ::1] rows = np.empty((3, z), np.int64)
        self.rows, self.longest = z, longest
        self.length, self.entries = rows[0], rows[1:]
        self.heap = <Ranked*>&self.entries[0, 0]
        self.candidate, self.repeats = contents[0], contents[1]
        return 0

    cdef i64 admit(self, double value) noexcept nogil:
        """Add a value to the heap, replacing the worst if it is full. Return the row to fill."""
        cdef i64 row = self.heap.index if self.count == self.z else self.count
        if self.count == self.z:
            sift_down(self.heap, self.z, 0, Ranked(value, row))
        else:
            sift_up(self.heap, self.count, Ranked(value, row))
            self.count += 1
        if self.count == self.z:
            self.cutoff = beyond(self.heap.key)
        return row


cdef object widened(array, i64 rows, i64 columns, dtype):
    grown = np.empty((rows, columns), dtype)
    if array is not None:
        grown[:, :array.shape[1]] = array
    return grown


cdef int refuse_beyond_limit(i64 retained) except -1:
    if retained > MAX_RETAINED:
        raise InputError(f"z × items is more than {MAX_RETAINED:,}; choose a smaller z or w")
    return 0
