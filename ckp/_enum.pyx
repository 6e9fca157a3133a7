"""Gilmore and Gomory's implicit enumeration, with caps, z-best retention and shared items.

A candidate is an item or a superitem. The search goes depth first through the candidates by
falling value per width, the largest count first. Its stack holds only the candidates in use, so
a node is a distinct solution, and nothing is allocated between the start and the end of a run.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.runtime cimport NO_LIMIT, Ranked, beyond, plus, rank, spend

import numpy as np

from ckp.base.errors import InputError
from ckp.base.limits import MAX_RETAINED


cdef object widened(array, i64 rows, i64 columns, dtype):
    grown = np.empty((rows, columns), dtype)
    grown[:array.shape[0], :array.shape[1]] = array
    return grown


@cython.final
cdef class Enumeration:
    """`add` candidates, each followed by the shared items that it must `use`, then `run`."""

    def __init__(self, Clock clock, i64[::1] slack):
        self.clock = clock
        self.slack = slack
        self.ints = np.empty((INT_ROWS, 64), np.int64)
        self.reals = np.empty((REAL_ROWS, 64), np.float64)
        self.uses = np.empty((256, 2), np.int64)
        self.kept = np.empty((8, 33), np.int64)
        self.worth = np.empty(8, np.float64)
        self.heap = np.empty(8, np.int64)

    cpdef void clear(self) noexcept:
        self.size = self.pairs = 0

    cpdef i64 add(self, i64 width, double value, i64 cap) except -1:
        cdef i64 j = self.size
        if j + 2 > self.ints.shape[1]:
            self.ints = widened(self.ints.base, INT_ROWS, 2 * j + 2, np.int64)
            self.reals = widened(self.reals.base, REAL_ROWS, 2 * j + 2, np.float64)
        self.ints[GIVEN_WIDTH, j] = width
        self.ints[GIVEN_CAP, j] = cap
        self.ints[FIRST_USE, j] = self.ints[LAST_USE, j] = self.pairs
        self.reals[GIVEN_VALUE, j] = value
        self.size += 1
        return j

    cpdef int use(self, i64 item, i64 count) except -1:
        if self.pairs == self.uses.shape[0]:
            refuse_beyond_limit(self.pairs)
            self.uses = widened(self.uses.base, 2 * self.pairs, 2, np.int64)
        self.uses[self.pairs, 0] = item
        self.uses[self.pairs, 1] = count
        self.pairs += 1
        self.ints[LAST_USE, self.size - 1] = self.pairs
        return 0

    cpdef i64 run(
        self, i64 least, i64 most, i64 max_count, i64 z, double floor, bint any_z
    ) except -1:
        """Retain the z best solutions worth more than `floor`. Returns how many there are.

        A solution is from `least` to `most` wide, and holds at most `max_count` candidates.
        With `any_z` the search ends as soon as it has z solutions, whether the best or not.
        """
        cdef i64 j, last, narrowest = NO_LIMIT
        for j in range(self.size):
            narrowest = min(narrowest, self.ints[GIVEN_WIDTH, j])
        cdef i64 deepest = min(self.size, max_count, max(most, 0) // narrowest)
        if z > self.kept.shape[0] or 2 * deepest >= self.kept.shape[1]:
            refuse_beyond_limit(z * deepest)
            self.kept = np.empty((z, 2 * deepest + 1), np.int64)
            self.worth = np.empty(z, np.float64)
            self.heap = np.empty(z, np.int64)
        self.z = z
        self.any_z = any_z
        self.cut = floor
        self.found = self.nodes = 0
        if least > most:
            return 0
        with nogil:
            self.arrange(most, max_count)
            self.explore(least, most, max_count)
            for last in range(self.found - 1, 0, -1):
                j = self.heap[last]
                self.heap[last] = self.heap[0]
                self.sink(j, last)
        return self.found

    def solution(self, i64 place):
        """The value and the (candidate, count) pairs of a retained solution. 0 is the best."""
        if not 0 <= place < self.found:
            raise IndexError(place)
        cdef i64 d, row = self.heap[place]
        pairs = [(self.kept[row, 2 * d + 1], self.kept[row, 2 * d + 2])
                 for d in range(self.kept[row, 0])]
        return self.worth[row], pairs

    cdef void arrange(self, i64 most, i64 max_count) noexcept nogil:
        """Sort the candidates that fit by ratio, and end them with one that never fits."""
        cdef Ranked* ranked = <Ranked*>&self.ints[RANKED, 0]
        cdef i64 i, j, width, cap, count = 0, narrowest = NO_LIMIT, reach = 0
        cdef double peak = 0
        for j in range(self.size):
            width = self.ints[GIVEN_WIDTH, j]
            if width <= most and self.allowed(j, min(self.ints[GIVEN_CAP, j], max_count)):
                ranked[count] = Ranked(self.reals[GIVEN_VALUE, j] / width, j)
                count += 1
        rank(ranked, count)
        self.ints[WIDTH, count] = self.ints[NARROWEST, count] = self.ints[SPAN, count] = NO_LIMIT
        self.ints[REACH, count] = 0
        self.reals[RATIO, count] = self.reals[PEAK, count] = 0
        for i in range(count - 1, -1, -1):
            j = ranked[i].index
            width = self.ints[GIVEN_WIDTH, j]
            cap = self.allowed(j, min(self.ints[GIVEN_CAP, j], max_count, most // width))
            narrowest = min(narrowest, width)
            reach = plus(reach, cap * width)
            peak = max(peak, self.reals[GIVEN_VALUE, j])
            self.ints[ORIGIN, i] = j
            self.ints[WIDTH, i] = width
            self.ints[CAP, i] = cap
            self.ints[SPAN, i] = cap * width if ranked[i].key > 0 else NO_LIMIT
            self.ints[NARROWEST, i] = narrowest
            self.ints[REACH, i] = reach
            self.reals[VALUE, i] = self.reals[GIVEN_VALUE, j]
            self.reals[RATIO, i] = max(ranked[i].key, 0)
            self.reals[PEAK, i] = peak
        spend(self.clock, 8 * self.size)

    cdef void explore(self, i64 least, i64 most, i64 max_count) noexcept nogil:
        cdef:
            i64[::1] width = self.ints[WIDTH], cap = self.ints[CAP], span = self.ints[SPAN]
            i64[::1] narrowest = self.ints[NARROWEST], reach = self.ints[REACH]
            i64[::1] origin = self.ints[ORIGIN], chosen = self.ints[CHOSEN]
            i64[::1] count = self.ints[COUNT], most_count = self.ints[MOST_COUNT]
            double[::1] value = self.reals[VALUE], ratio = self.reals[RATIO]
            double[::1] peak = self.reals[PEAK], totals = self.reals[TOTAL]
            i64 depth = 0, j = 0, room = most, left = max_count, spare = most - least
            i64 k, top, step, nodes = 0, work = 0
            double total = 0, cut = self.cut
            bint shared = self.pairs > 0, stopped = False, unchanged = False

        while True:
            # Forward: extend the solution with candidates from j on.
            while narrowest[j] <= room and left > 0 and room - reach[j] <= spare and not stopped:
                k = j
                while width[j] > room:
                    j += 1
                work += 1 + j - k
                unchanged &= j == k
                if not unchanged and total + fractional(span, ratio, j, room, &work) <= cut:
                    break
                if total + left * peak[j] <= cut:
                    break
                top = min(cap[j], left)
                if top * width[j] > room:
                    top = room // width[j]
                if shared:
                    top = self.allowed(origin[j], top)
                k = top
                if value[j] <= 0:
                    # A filler only serves to reach the least width, so fewer of it come first.
                    k = max(1, (room - spare - reach[j + 1] + width[j] - 1) // width[j])
                # Taking a candidate to its cap follows the bound, which then need not be redone.
                unchanged = k == cap[j] and value[j] > 0
                if 0 < k <= top:
                    nodes += 1
                    chosen[depth] = j
                    count[depth] = k
                    most_count[depth] = top
                    totals[depth] = total
                    depth += 1
                    room -= k * width[j]
                    left -= k
                    total += k * value[j]
                    if shared:
                        self.draw(origin[j], k)
                j += 1
                if work > 1 << 22:
                    stopped = spend(self.clock, work)
                    work = 0

            if total > cut and room <= spare:
                self.keep(depth, total)
                cut = self.cut
                work += depth
            if depth == 0:
                break
            work += 1
            if work > 1024:
                stopped = spend(self.clock, work)
                work = 0

            # Back: change the count of the last candidate, or drop it.
            j = chosen[depth - 1]
            k = count[depth - 1]
            total = totals[depth - 1]
            if value[j] > 0:
                # Width given up earns less elsewhere, so once a count fails, all lower ones do.
                step = -1
                unchanged = (
                    k > 1 and not stopped and room + width[j] - reach[j + 1] <= spare
                    and total + (k - 1) * value[j]
                    + fractional(span, ratio, j + 1, room + width[j], &work) > cut
                )
                if not unchanged:
                    step = -k
            else:
                step = 1
                unchanged = False
                if k == most_count[depth - 1] or stopped or total + (k + 1) * value[j] <= cut:
                    step = -k
            room -= step * width[j]
            left -= step
            if shared:
                self.draw(origin[j], step)
            k += step
            if k:
                nodes += 1
                count[depth - 1] = k
                total += k * value[j]
            else:
                depth -= 1
            j += 1
        self.nodes = nodes
        spend(self.clock, work)

    cdef inline i64 allowed(self, i64 candidate, i64 count) noexcept nogil:
        """`count`, lowered to what the slack of every item in the candidate allows."""
        cdef i64 pair, slack, need
        for pair in range(self.ints[FIRST_USE, candidate], self.ints[LAST_USE, candidate]):
            slack = self.slack[self.uses[pair, 0]]
            need = self.uses[pair, 1]
            if slack < need:
                return 0
            if count > 1:
                count = min(count, slack // need)
        return count

    cdef inline void draw(self, i64 candidate, i64 count) noexcept nogil:
        cdef i64 pair
        for pair in range(self.ints[FIRST_USE, candidate], self.ints[LAST_USE, candidate]):
            self.slack[self.uses[pair, 0]] -= count * self.uses[pair, 1]

    cdef void keep(self, i64 depth, double value) noexcept nogil:
        """Retain the solution on the stack, in place of the worst if z are held already."""
        cdef bint full = self.found == self.z
        cdef i64 d, place = self.found, row = self.heap[0] if full else self.found
        self.worth[row] = value
        self.kept[row, 0] = depth
        for d in range(depth):
            self.kept[row, 2 * d + 1] = self.ints[ORIGIN, self.ints[CHOSEN, d]]
            self.kept[row, 2 * d + 2] = self.ints[COUNT, d]
        if full:
            self.sink(row, self.z)
        else:
            while place > 0 and self.worth[self.heap[(place - 1) // 2]] > value:
                self.heap[place] = self.heap[(place - 1) // 2]
                place = (place - 1) // 2
            self.heap[place] = row
            self.found += 1
        if self.found == self.z:
            self.cut = INFINITY if self.any_z else beyond(self.worth[self.heap[0]])

    cdef void sink(self, i64 row, i64 size) noexcept nogil:
        """Put `row` at the root of a heap of `size`, and let it sink to its place."""
        cdef i64 place = 0, child = 1
        while child < size:
            if child + 1 < size and self.worth[self.heap[child + 1]] < self.worth[self.heap[child]]:
                child += 1
            if self.worth[self.heap[child]] >= self.worth[row]:
                break
            self.heap[place] = self.heap[child]
            place = child
            child = 2 * place + 1
        self.heap[place] = row


cdef inline double fractional(
    const i64[::1] span, const double[::1] ratio, i64 j, i64 room, i64* work
) noexcept nogil:
    """The most that the candidates from j on can earn in `room`, within their caps."""
    cdef double total = 0
    while span[j] < room:
        total += span[j] * ratio[j]
        room -= span[j]
        j += 1
        work[0] += 1
    return total + room * ratio[j]


cdef int refuse_beyond_limit(i64 retained) except -1:
    if retained > MAX_RETAINED:
        raise InputError(f"z × items is more than {MAX_RETAINED:,}; choose a smaller z or w")
    return 0
