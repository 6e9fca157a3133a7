"""A group's frontier of single compartments by a dynamic program on lists, for any grid.

Items whose limits can bind go in first, lot by lot. The rest are added in order of width, as
Gilmore and Gomory do: a set is extended only if it is on the frontier, and only by items at least
as wide as its own.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

from ckp.kernels.exact.aspiration.parameters cimport (
    BUCKETS_AN_ITEM, MOST_BUCKETS, MOST_LIMITED_STATES,
)
from ckp.kernels.exact.aspiration.states cimport merge_states
from ckp.kernels.exact.aspiration.store cimport (
    END, VALID, Candidate, append, new_link, reserve, set_count,
)
from ckp.kernels.problem cimport occupied, shortest
from ckp.kernels.support.clock cimport count_steps, spend, work_done
from ckp.kernels.support.loops cimport fill
from ckp.kernels.support.numbers cimport NO_LIMIT


cdef enum:
    NO_INDEX = -1


@cython.final
cdef class ListProgram:
    def __init__(self, CandidateStore store):
        cdef Problem problem = store.problem
        self.problem = problem
        self.store = store
        self.unlimited = <UnlimitedItem*>problem.memory.allocate(
            problem.size + 1, sizeof(UnlimitedItem))
        self.start_handle = problem.memory.handle()
        self.pending_handle = problem.memory.handle()
        self.bucket_handle = problem.memory.handle()

    cdef bint solve(self, i64 g, double work) noexcept nogil:
        """Append a group's frontier to the store. Return False if work or memory ran out."""
        self.group = &self.problem.groups[g]
        self.deadline = work_done(self.problem.clock) + work
        self.counted = self.group.max_items <= MOST_KNIVES
        self.knives = self.group.max_items if self.counted else 1
        self.exact = self.counted or self.group.max_items == NO_LIMIT
        return self.add_limited_items() and self.fill_buckets() and self.sweep(g)

    cdef inline bint is_late(self, i64 work) noexcept nogil:
        return spend(self.problem.clock, work) or work_done(self.problem.clock) > self.deadline

    cdef bint add_limited_items(self) noexcept nogil:
        """Add the items whose limits can bind, and sort the others by width."""
        cdef Slot* slot
        cdef UnlimitedItem* unlimited = self.unlimited
        cdef i64 i, at, count = 0
        self.starts = <State*>self.problem.memory.grow(self.start_handle, sizeof(State))
        if self.starts == NULL:
            return False
        self.starts[0], self.start_count = State(0, 0, 0, END, 0), 1
        for i in range(self.group.live):
            slot = &self.group.slots[i]
            if binds(self.group, slot) and self.start_count <= MOST_LIMITED_STATES:
                if not self.add_lots(slot):
                    return False
                continue
            self.exact &= not binds(self.group, slot)
            at, count = count, count + 1
            while at and unlimited[at - 1].width > slot.width:
                unlimited[at] = unlimited[at - 1]
                at -= 1
            unlimited[at] = UnlimitedItem(slot.width, slot.item, slot.value)
            if self.is_late(2 + ((count - at) >> 1)):
                return False
        self.unlimited_count = count
        if self.group.pad:  # then an item is of no use unless it beats all narrower ones
            self.unlimited_count = min(count, 1)
            for i in range(1, count):
                unlimited[self.unlimited_count] = unlimited[i]
                self.unlimited_count += (
                    unlimited[i].value > unlimited[self.unlimited_count - 1].value)
        unlimited[self.unlimited_count].width = NO_LIMIT
        return True

    cdef bint add_lots(self, const Slot* slot) noexcept nogil:
        cdef i64 i, size, grown, left = slot.cap, lot = 1
        cdef State* old
        while left:
            lot, size, grown = min(lot, left), self.start_count, 0
            self.starts = <State*>self.problem.memory.grow(
                self.start_handle, 4.0 * size * sizeof(State))
            if self.starts == NULL or not reserve(self.store, 0, size):
                return False
            for i in range(size):
                old = &self.starts[i]
                self.starts[size + grown] = State(
                    old.count + self.counted * lot, old.width + lot * slot.width,
                    old.value + lot * slot.value, old.link, 0)
                grown += (old.width + lot * slot.width <= self.group.most
                          and old.count + lot <= self.group.max_items)
            self.start_count = merge_states(self.store, self.starts, size, grown, slot.item, lot,
                                            shortest(self.group))
            left, lot = left - lot, 2 * lot
            if self.is_late(2 * (size + grown)):
                return False
        return True

    cdef bint fill_buckets(self) noexcept nogil:
        """Put the start states into buckets, so narrow that adding an item leads to a later one."""
        cdef i64 i, b, top = self.group.most, layers = self.knives + 1 if self.counted else 1
        cdef i64 wanted = BUCKETS_AN_ITEM * self.unlimited_count + self.start_count
        cdef State* start
        self.shift = 0
        while top >> self.shift > wanted and <i64>2 << self.shift <= self.unlimited.width:
            self.shift += 1
        self.bucket_count = (top >> self.shift) + 2
        if self.bucket_count > MOST_BUCKETS:
            return False
        self.count = self.room = self.start_count
        self.peaks = <double*>self.problem.memory.grow(
            self.bucket_handle, (4.0 + 8 * layers) * self.bucket_count)
        self.pending = <PendingState*>self.problem.memory.grow(
            self.pending_handle, <double>self.room * sizeof(PendingState))
        if self.peaks == NULL or self.pending == NULL:
            return False
        self.buckets = <int*>(self.peaks + layers * self.bucket_count)
        memset(self.buckets, NO_INDEX, self.bucket_count * sizeof(int))
        fill(self.peaks, layers * self.bucket_count, -INFINITY)
        fill(self.best, self.knives + 1, -INFINITY)
        for i in range(self.start_count):
            start = &self.starts[i]
            b = start.width >> self.shift
            self.pending[i] = PendingState(start.width, start.value, start.count, NO_INDEX,
                                           start.link, self.buckets[b])
            self.buckets[b] = i
        return not self.is_late(self.start_count + (self.bucket_count >> 1))

    cdef inline int order(self, int at) noexcept nogil:
        """Sort a bucket's list by width, dropping the dominated states, and return its head."""
        cdef PendingState* pending = self.pending
        cdef int later, first = NO_INDEX
        cdef int* place
        while at != NO_INDEX:
            later = pending[at].next
            if pending[at].value > self.best[pending[at].count]:
                place = &first
                while place[0] != NO_INDEX and precedes(pending + place[0], pending + at):
                    place = &pending[place[0]].next
                    count_steps(self.problem.clock, 1)
                pending[at].next, place[0] = place[0], at
            at = later
        return first

    cdef bint sweep(self, i64 g) noexcept nogil:
        cdef Group* group = self.group
        cdef i64 b, k, last = -1, sure = shortest(group), steps = 0
        cdef int at, fewest = 0
        cdef double offered = -INFINITY
        cdef PendingState state
        for b in range(self.bucket_count):
            at = self.order(self.buckets[b])
            while at != NO_INDEX:
                state = self.pending[at]
                at = state.next
                if state.value <= self.best[state.count] or (
                    state.width == last and state.count >= fewest
                ):
                    continue
                last, fewest = state.width, state.count
                if not reserve(self.store, 1, 1):
                    return False
                if state.last_item != NO_INDEX:
                    state.link = new_link(self.store, self.unlimited[state.last_item].item, 1,
                                          state.link)
                # A set that is too narrow for a compartment stands in for no wider one.
                for k in range(state.count, self.knives + 1 if last >= sure else 0):
                    self.best[k] = max(self.best[k], state.value)
                if last >= sure and state.value > offered:
                    if offered > -INFINITY and last <= group.least:  # both are padded alike
                        set_count(self.store, self.store.count - 1)
                    offered = state.value
                    append(self.store,
                           Candidate(occupied(group, last), offered - group.cost, 0, 0, state.link,
                                     1, g, VALID))
                k = self.extend(&state)
                if k < 0:
                    return False
                steps += k
            if steps > 300:
                if self.is_late(steps):
                    return False
                steps = 0
        return not spend(self.problem.clock, steps)

    cdef inline i64 extend(self, const PendingState* state) noexcept nogil:
        """Put a state's successors into their buckets. Return the work, or -1 without memory."""
        cdef i64 b, width, first = max(state.last_item, 0), k = first, before = self.count
        cdef i64 space = self.group.most - state.width, sure = shortest(self.group)
        cdef double value
        if self.unlimited[k].width > space or state.count >= self.knives:
            return 5
        cdef double* peaks = self.peaks + (state.count + self.counted) * self.bucket_count
        if self.count + self.unlimited_count > self.room:
            self.room = 2 * (self.count + self.unlimited_count)
            self.pending = <PendingState*>self.problem.memory.grow(
                self.pending_handle, <double>self.room * sizeof(PendingState))
            if self.pending == NULL:
                return -1
        while self.unlimited[k].width <= space:
            width = state.width + self.unlimited[k].width
            value = state.value + self.unlimited[k].value
            b = width >> self.shift
            if value > peaks[b]:
                self.pending[self.count] = PendingState(width, value, state.count + self.counted, k,
                                                        state.link, self.buckets[b])
                self.buckets[b] = self.count
                self.count += 1
                if width >= sure:
                    peaks[b + 1] = max(peaks[b + 1], value)
            k += 1
        return 5 + k - first + 2 * (self.count - before)


cdef inline bint precedes(const PendingState* a, const PendingState* b) noexcept nogil:
    return a.width < b.width or (a.width == b.width and a.value >= b.value)
