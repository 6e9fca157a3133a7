"""Many solutions of one call: the best record of each distinct vector of counts."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING
from libc.string cimport memcpy, memset

from ckp.kernels.problem cimport new_answer
from ckp.kernels.support.numbers cimport FREE
from ckp.kernels.support.random cimport mixed
from ckp.kernels.support.sort cimport Ranked, rank


@cython.final
cdef class SolutionPool:
    def __init__(self, Problem problem):
        self.problem = problem
        self.difference = <i64*>problem.memory.allocate(problem.size + problem.free, sizeof(i64))
        memset(self.difference, 0, (problem.size + problem.free) * sizeof(i64))
        self.entry_handle = problem.memory.handle()
        self.record_handle = problem.memory.handle()
        self.bucket_handle = problem.memory.handle()

    def start(self, double threshold, i64 most, bint by_compartments):
        """Empty the pool. With `by_compartments`, compartment counts also tell solutions apart."""
        self.threshold = threshold
        self.most = most
        self.by_compartments = by_compartments
        self.clear()

    def answers(self, double bound):
        """Return the solutions, best first and each with the given bound, and empty the pool."""
        cdef i64 i
        cdef PoolEntry* entry
        buffer = bytearray((self.count + 1) * sizeof(Ranked))
        cdef Ranked* order = <Ranked*>PyByteArray_AS_STRING(buffer)
        for i in range(self.count):
            order[i] = Ranked(self.entries[i].value, i)
        rank(order, self.count)
        if self.count:
            bound = max(bound, order[0].key)
        found = []
        for i in range(self.count):
            entry = &self.entries[order[i].index]
            found.append(new_answer(entry.value, entry.cost, bound, self.records + entry.start,
                                    entry.length))
        self.clear()
        return found

    cdef void clear(self) noexcept nogil:
        self.count = self.length = self.bucket_count = 0
        self.overflowed = False

    cdef bint keep(self, double penalty) noexcept nogil:
        """Store the record, or the cheaper of two with its counts. Return False if out of room."""
        cdef PoolEntry new = PoolEntry(self.length, self.problem.length, 0, 0, 0, -1)
        cdef PoolEntry* old
        new.value = self.problem.worth(&new.cost) - penalty
        # A search's own sum may round to more.
        if not new.value > self.threshold or self.problem.is_too_narrow():
            return True
        if not self.make_room():
            return False
        new.key = self.hash_counts(self.problem.packed, self.problem.length, 0)
        cdef i64* bucket = &self.buckets[(new.key >> 32) & (self.bucket_count - 1)]
        cdef i64 at = bucket[0]
        while at >= 0:
            old = &self.entries[at]
            if old.key == new.key:
                self.hash_counts(self.problem.packed, self.problem.length, 1)
                self.hash_counts(self.records + old.start, old.length, -1)
                if (self.clear_difference(self.problem.packed, self.problem.length)
                        & self.clear_difference(self.records + old.start, old.length)):
                    break
            at = old.next
        if at < 0:
            self.overflowed = self.count == self.most
            if self.overflowed:
                return False
            at, new.next, bucket[0] = self.count, bucket[0], self.count
            self.count += 1
        elif new.cost < self.entries[at].cost:
            new.next = self.entries[at].next
        else:
            return True
        self.entries[at] = new
        if self.problem.length:
            memcpy(self.records + self.length, self.problem.packed,
                   self.problem.length * sizeof(i64))
        self.length += self.problem.length
        return True

    cdef bint make_room(self) noexcept nogil:
        """Grow the arrays to hold the problem's record. Return False if memory ran out."""
        cdef void* grown = self.problem.memory.grow(
            self.entry_handle, (self.count + 1.0) * sizeof(PoolEntry))
        if grown == NULL:
            return False
        self.entries = <PoolEntry*>grown
        grown = self.problem.memory.grow(
            self.record_handle, 8.0 * (self.length + self.problem.length))
        if grown == NULL:
            return False
        self.records = <i64*>grown
        return self.count < self.bucket_count or self.rehash()

    cdef bint rehash(self) noexcept nogil:
        cdef i64 i, at, count = max(4 * self.bucket_count, 64)
        cdef void* grown = self.problem.memory.grow(self.bucket_handle, 8.0 * count)
        if grown == NULL:
            return False
        self.buckets, self.bucket_count = <i64*>grown, count
        memset(self.buckets, -1, self.bucket_count * sizeof(i64))
        for i in range(self.count):
            at = (self.entries[i].key >> 32) & (self.bucket_count - 1)
            self.entries[i].next, self.buckets[at] = self.buckets[at], i
        return True

    cdef u64 hash_counts(self, const i64* record, i64 length, i64 sign) noexcept nogil:
        """Return the hash of a record's counts, and add them to `difference` with this sign."""
        cdef i64 i, end, at = 0
        cdef u64 key = 0
        while at < length:
            end = at + 3 + 2 * record[at + 2]
            if self.by_compartments and record[at] != FREE:
                key += mixed(self.problem.size + record[at]) * record[at + 1]
                self.difference[self.problem.size + record[at]] += sign * record[at + 1]
            for i in range(at + 3, end, 2):
                key += mixed(record[i]) * record[i + 1] * record[at + 1]
                self.difference[record[i]] += sign * record[i + 1] * record[at + 1]
            at = end
        return key

    cdef bint clear_difference(self, const i64* record, i64 length) noexcept nogil:
        """Zero `difference` at a record's entries, and return whether it was already 0 there."""
        cdef i64 i, end, at = 0, unequal = 0
        while at < length:
            end = at + 3 + 2 * record[at + 2]
            if record[at] != FREE:
                unequal |= self.difference[self.problem.size + record[at]]
                self.difference[self.problem.size + record[at]] = 0
            for i in range(at + 3, end, 2):
                unequal |= self.difference[record[i]]
                self.difference[record[i]] = 0
            at = end
        return unequal == 0
