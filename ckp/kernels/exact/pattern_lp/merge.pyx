"""The best solution that takes one packing from each list, by meeting in the middle.

Lists are merged into a frontier from each end, and one pass over the two finds the best pair.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.exact.pattern_lp.packings cimport (
    NO_LINK, Packing, add_link, add_packing, make_room,
)
from ckp.kernels.exact.pattern_lp.parameters cimport MOST_COUNT
from ckp.kernels.support.clock cimport count_steps, spend
from ckp.kernels.support.numbers cimport NO_LIMIT, plus
from ckp.kernels.support.sort cimport Ranked, rank


@cython.final
cdef class ListMerge:
    def __init__(self, PackingStore store):
        self.problem = store.problem
        self.store = store
        self.handle = self.problem.memory.handle()

    cdef bint run(self, const CountRange* own, PackingList* lists, i64 count, double budget,
                  double steps) noexcept nogil:
        """Find a solution as good as any of the range with a deficit within the budget.

        False if that takes more steps, time or memory.
        """
        cdef i64 i, n, low = 0, high = count, size = own.high + 1
        cdef PackingList moved
        for i in range(1, count):   # the longest are merged last, if at all
            moved, n = lists[i], i
            while n and length(lists[n - 1]) > length(moved):
                lists[n], n = lists[n - 1], n - 1
            lists[n] = moved
        self.range, self.budget, self.steps = own, budget, steps
        cdef Reach* before = <Reach*>self.problem.memory.grow(
            self.handle, 2.0 * (count + 1) * size * sizeof(Reach))
        if before == NULL or not make_room(self.store, 1, 0):
            return False
        cdef Reach* onward = before + (count + 1) * size
        for n in range(size):
            before[n] = onward[count * size + n] = Reach(INFINITY if n else 0, 0, 0)
        for i in range(count):
            self.add_reach(before + (i + 1) * size, before + i * size, lists[i])
            n = count - 1 - i
            self.add_reach(onward + n * size, onward + (n + 1) * size, lists[n])
        add_packing(self.store, Packing(0, 0, 0, 0, NO_LINK))
        cdef PackingList left = PackingList(self.store.count - 1, self.store.count), right = left
        while low < high and left.first < left.end and right.first < right.end:
            if length(left) * length(lists[low]) <= length(right) * length(lists[high - 1]):
                low += 1
                if not self.merge(&left, lists[low - 1], onward + low * size):
                    return False
            else:
                high -= 1
                if not self.merge(&right, lists[high], before + high * size):
                    return False
        if not make_room(self.store, 0, 1):
            return False
        self.join(left, right)
        return True

    cdef void add_reach(self, Reach* grown, const Reach* given, PackingList added) noexcept nogil:
        cdef Reach[MOST_COUNT + 1] own
        cdef i64 i, n, high = self.range.high
        cdef const Packing* each
        for n in range(high + 1):
            own[n] = grown[n] = Reach(INFINITY, NO_LIMIT, 0)
        for i in range(added.first, added.end):
            each = &self.store.packings[i]
            widen(own + each.count, Reach(each.deficit, each.width, each.width))
        for i in range(high + 1):
            for n in range(high + 1 - i if own[i].deficit < INFINITY else 0):
                if own[i].deficit + given[n].deficit <= self.budget:
                    widen(grown + i + n, Reach(own[i].deficit + given[n].deficit,
                                               plus(own[i].narrowest, given[n].narrowest),
                                               plus(own[i].widest, given[n].widest)))
        count_steps(self.problem.clock, added.end - added.first + 6 * high)

    cdef bint merge(self, PackingList* grown, PackingList added, const Reach* rest) noexcept nogil:
        """Merge a list into a frontier, keeping the packings that `rest` can complete in budget."""
        cdef const CountRange* own = self.range
        cdef Reach[MOST_COUNT + 1] completions
        cdef i64 i, k, n, work, first = self.store.count, size = added.end - added.first
        cdef i64 room, capacity = self.problem.capacity
        cdef double deficit, least = INFINITY
        cdef Packing packing
        cdef const Packing* other
        for n in range(own.high + 1):
            completions[n] = Reach(INFINITY, NO_LIMIT, 0)
            for k in range(max(own.low - n, 0), own.high + 1 - n):
                deficit = rest[k].deficit + own.count_multiplier * (
                    (own.high if own.count_multiplier > 0 else own.low) - n - k)
                if deficit <= self.budget:
                    widen(completions + n, Reach(deficit, rest[k].narrowest, rest[k].widest))
            least = min(least, completions[n].deficit)
        cdef Ranked* order = self.store.order(size)
        if order == NULL:
            return False
        for k in range(size):
            order[k] = Ranked(-self.store.packings[added.first + k].deficit, added.first + k)
        rank(order, size)
        work = 8 * size + own.high * own.high // 2
        for i in range(grown.first, grown.end):
            if not make_room(self.store, size, size):
                return False
            packing = self.store.packings[i]
            for k in range(size):
                deficit = packing.deficit - order[k].key
                if deficit + least > self.budget:
                    break
                other, work = &self.store.packings[order[k].index], work + 1
                n = packing.count + other.count
                room = capacity - packing.width - other.width
                if n > own.high or completions[n].narrowest > room:
                    continue
                if deficit + completions[n].deficit + own.width_multiplier * max(
                    room - completions[n].widest, 0
                ) <= self.budget:
                    add_packing(self.store, Packing(
                        packing.width + other.width, packing.value + other.value, deficit, n,
                        add_link(self.store, 0, other.link, packing.link)))
                    work += 2
                    self.steps -= 8
            self.steps -= work
            if self.steps < 0 or spend(self.problem.clock, work):
                return False
            work = 2
        if not self.store.keep_frontier(first):
            return False
        grown[0] = PackingList(first, self.store.count)
        return True

    cdef void join(self, PackingList left, PackingList right) noexcept nogil:
        """Find the best pair of a left and a right packing that fit together, in one pass."""
        cdef const Packing* packings = self.store.packings
        cdef i64[MOST_COUNT + 1] best   # of those, for each count that the knives leave
        cdef i64 i, n, j = right.first, first = -1, second = -1
        cdef i64 most = self.range.high if self.problem.max_pieces != NO_LIMIT else 0
        cdef double value = -INFINITY
        for n in range(most + 1):
            best[n] = -1
        for i in range(left.end - 1, left.first - 1, -1):
            while j < right.end and packings[j].width <= self.problem.capacity - packings[i].width:
                for n in range(min(packings[j].count, most), most + 1):
                    if best[n] < 0 or packings[j].value > packings[best[n]].value:
                        best[n] = j
                j += 1
            n = best[min(self.problem.max_pieces - packings[i].count, most)]
            if n >= 0 and packings[i].value + packings[n].value > value:
                value, first, second = packings[i].value + packings[n].value, i, n
        count_steps(self.problem.clock, 3 * (left.end - left.first + j - right.first))
        self.value = value
        if first >= 0:
            self.link = add_link(self.store, 0, packings[first].link, packings[second].link)


cdef inline double length(PackingList packings) noexcept nogil:
    return packings.end - packings.first


cdef inline void widen(Reach* reach, Reach other) noexcept nogil:
    reach[0] = Reach(min(reach.deficit, other.deficit), min(reach.narrowest, other.narrowest),
                     max(reach.widest, other.widest))
