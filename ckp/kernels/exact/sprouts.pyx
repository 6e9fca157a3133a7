"""A group's frontier of single compartments as a list, for any grid.

Items whose limits can bind go in first, lot by lot. The rest are added in order of width, as
Gilmore and Gomory do: a set is extended only if it is on the frontier, and only by items at least
as wide as its own.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

from ckp.kernels.exact.frontier cimport merge
from ckp.kernels.exact.options cimport END, REAL, Option, link, offer, reserve
from ckp.kernels.loops cimport fill
from ckp.kernels.problem cimport occupied, shortest
from ckp.kernels.runtime cimport NO_LIMIT, spend, work_done

cdef enum:
    NONE = -1
    BUCKETS_AN_ITEM = 16
    MOST_BUCKETS = 1 << 16
    MOST_SEEDS = 300    # beyond these, the limits of further items are left out


@cython.final
cdef class Sprouts:
    def __init__(self, Problem problem, Options store):
        self.problem = problem
        self.store = store
        self.kinds = <Seed*>problem.memory.take(problem.size + 1, sizeof(Seed))
        self.seed_handle = problem.memory.handle()
        self.sprout_handle = problem.memory.handle()
        self.bucket_handle = problem.memory.handle()

    cdef bint list(self, i64 g, double patience) noexcept nogil:
        """Offer the frontier, by rising width. False if that takes more work or memory."""
        self.group = &self.problem.groups[g]
        self.deadline = work_done(self.problem.clock) + patience
        self.counted = self.group.max_items <= MOST_KNIVES
        self.knives = self.group.max_items if self.counted else 1
        self.exact = self.counted or self.group.max_items == NO_LIMIT
        return self.sow() and self.plant() and self.grow(g)

    cdef inline bint is_late(self, i64 work) noexcept nogil:
        return spend(self.problem.clock, work) or work_done(self.problem.clock) > self.deadline

    cdef bint sow(self) noexcept nogil:
        """Sort the items into the seeds and the kinds."""
        cdef Slot* slot
        cdef Seed* kinds = self.kinds
        cdef i64 i, at, count = 0
        self.seeds = <Pool*>self.problem.memory.stretch(self.seed_handle, sizeof(Pool))
        if self.seeds == NULL:
            return False
        self.seeds[0], self.seed_count = Pool(0, 0, 0, END, 0), 1
        for i in range(self.group.live):
            slot = &self.group.slots[i]
            if binds(self.group, slot) and self.seed_count <= MOST_SEEDS:
                if not self.add_lots(slot):
                    return False
                continue
            self.exact &= not binds(self.group, slot)
            at, count = count, count + 1
            while at and kinds[at - 1].width > slot.width:
                kinds[at] = kinds[at - 1]
                at -= 1
            kinds[at] = Seed(slot.width, slot.item, slot.value)
            if self.is_late(2 + ((count - at) >> 1)):
                return False
        self.kind_count = count
        if self.group.pad:  # then an item is of no use unless it beats all narrower ones
            self.kind_count = min(count, 1)
            for i in range(1, count):
                kinds[self.kind_count] = kinds[i]
                self.kind_count += kinds[i].value > kinds[self.kind_count - 1].value
        kinds[self.kind_count].width = NO_LIMIT
        return True

    cdef bint add_lots(self, const Slot* slot) noexcept nogil:
        cdef i64 i, size, grown, left = slot.cap, lot = 1
        cdef Pool* old
        while left:
            lot, size, grown = min(lot, left), self.seed_count, 0
            self.seeds = <Pool*>self.problem.memory.stretch(
                self.seed_handle, 4.0 * size * sizeof(Pool))
            if self.seeds == NULL or not reserve(self.store, 0, size):
                return False
            for i in range(size):
                old = &self.seeds[i]
                self.seeds[size + grown] = Pool(
                    old.count + self.counted * lot, old.width + lot * slot.width,
                    old.value + lot * slot.value, old.link, 0)
                grown += (old.width + lot * slot.width <= self.group.most
                          and old.count + lot <= self.group.max_items)
            self.seed_count = merge(self.store, self.seeds, size, grown, slot.item, lot,
                                    shortest(self.group))
            left, lot = left - lot, 2 * lot
            if self.is_late(2 * (size + grown)):
                return False
        return True

    cdef bint plant(self) noexcept nogil:
        """Put the seeds into buckets, which are so narrow that any item leads to a later one."""
        cdef i64 i, b, top = self.group.most, tiers = self.knives + 1 if self.counted else 1
        cdef i64 wanted = BUCKETS_AN_ITEM * self.kind_count + self.seed_count
        cdef Pool* seed
        self.shift = 0
        while top >> self.shift > wanted and <i64>2 << self.shift <= self.kinds.width:
            self.shift += 1
        self.bucket_count = (top >> self.shift) + 2
        if self.bucket_count > MOST_BUCKETS:
            return False
        self.count = self.room = self.seed_count
        self.peaks = <double*>self.problem.memory.stretch(
            self.bucket_handle, (4.0 + 8 * tiers) * self.bucket_count)
        self.sprouts = <Sprout*>self.problem.memory.stretch(
            self.sprout_handle, <double>self.room * sizeof(Sprout))
        if self.peaks == NULL or self.sprouts == NULL:
            return False
        self.buckets = <int*>(self.peaks + tiers * self.bucket_count)
        memset(self.buckets, NONE, self.bucket_count * sizeof(int))
        fill(self.peaks, tiers * self.bucket_count, -INFINITY)
        fill(self.best, self.knives + 1, -INFINITY)
        for i in range(self.seed_count):
            seed = &self.seeds[i]
            b = seed.width >> self.shift
            self.sprouts[i] = Sprout(seed.width, seed.value, seed.count, NONE, seed.link,
                                     self.buckets[b])
            self.buckets[b] = i
        return not self.is_late(self.seed_count + (self.bucket_count >> 1))

    cdef inline int order(self, int at) noexcept nogil:
        """Relink a bucket by rising width, the best first, without the sprouts that are beaten."""
        cdef Sprout* sprouts = self.sprouts
        cdef int later, first = NONE
        cdef int* place
        while at != NONE:
            later = sprouts[at].next
            if sprouts[at].value > self.best[sprouts[at].count]:
                place = &first
                while place[0] != NONE and precedes(sprouts + place[0], sprouts + at):
                    place = &sprouts[place[0]].next
                    self.problem.clock.credit -= 1
                sprouts[at].next, place[0] = place[0], at
            at = later
        return first

    cdef bint grow(self, i64 g) noexcept nogil:
        cdef Group* group = self.group
        cdef i64 b, k, last = -1, sure = shortest(group), steps = 0
        cdef int at, fewest = 0
        cdef double offered = -INFINITY
        cdef Sprout sprout
        for b in range(self.bucket_count):
            at = self.order(self.buckets[b])
            while at != NONE:
                sprout = self.sprouts[at]
                at = sprout.next
                if sprout.value <= self.best[sprout.count] or (
                    sprout.width == last and sprout.count >= fewest
                ):
                    continue
                last, fewest = sprout.width, sprout.count
                if not reserve(self.store, 1, 1):
                    return False
                if sprout.kind != NONE:
                    sprout.link = link(self.store, self.kinds[sprout.kind].item, 1, sprout.link)
                # A set that is too narrow for a compartment stands in for no wider one.
                for k in range(sprout.count, self.knives + 1 if last >= sure else 0):
                    self.best[k] = max(self.best[k], sprout.value)
                if last >= sure and sprout.value > offered:
                    self.store.count -= offered > -INFINITY and last <= group.least
                    offered = sprout.value
                    offer(self.store, Option(occupied(group, last), offered - group.cost, 0, 0,
                                             sprout.link, 1, g, REAL))
                k = self.extend(&sprout)
                if k < 0:
                    return False
                steps += k
            if steps > 300:
                if self.is_late(steps):
                    return False
                steps = 0
        return not spend(self.problem.clock, steps)

    cdef inline i64 extend(self, const Sprout* sprout) noexcept nogil:
        """Put the sprout's children into their buckets. Returns the work, or -1 for no memory."""
        cdef i64 b, width, first = max(sprout.kind, 0), k = first, before = self.count
        cdef i64 space = self.group.most - sprout.width, sure = shortest(self.group)
        cdef double value
        if self.kinds[k].width > space or sprout.count >= self.knives:
            return 5
        cdef double* peaks = self.peaks + (sprout.count + self.counted) * self.bucket_count
        if self.count + self.kind_count > self.room:
            self.room = 2 * (self.count + self.kind_count)
            self.sprouts = <Sprout*>self.problem.memory.stretch(
                self.sprout_handle, <double>self.room * sizeof(Sprout))
            if self.sprouts == NULL:
                return -1
        while self.kinds[k].width <= space:
            width, value = sprout.width + self.kinds[k].width, sprout.value + self.kinds[k].value
            b = width >> self.shift
            if value > peaks[b]:
                self.sprouts[self.count] = Sprout(width, value, sprout.count + self.counted, k,
                                                  sprout.link, self.buckets[b])
                self.buckets[b] = self.count
                self.count += 1
                if width >= sure:
                    peaks[b + 1] = max(peaks[b + 1], value)
            k += 1
        return 5 + k - first + 2 * (self.count - before)


cdef inline bint precedes(const Sprout* a, const Sprout* b) noexcept nogil:
    return a.width < b.width or (a.width == b.width and a.value >= b.value)
