"""Many solutions of one call: the best record of each distinct vector of counts."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.string cimport memcpy, memset

from ckp.kernels.runtime cimport FREE, Ranked, beyond, rank


cdef inline uint64_t scrambled(uint64_t number) noexcept nogil:
    number = (number + 1) * 0x9E3779B97F4A7C15ULL
    return (number ^ (number >> 29)) * 0xBF58476D1CE4E5B9ULL


@cython.final
cdef class Harvest:
    def __init__(self, Problem problem):
        self.problem = problem
        self.balance = <i64*>problem.memory.take(problem.size + problem.free, sizeof(i64))
        memset(self.balance, 0, (problem.size + problem.free) * sizeof(i64))
        self.sheaf_handle = problem.memory.handle()
        self.record_handle = problem.memory.handle()
        self.bucket_handle = problem.memory.handle()

    def start(self, double threshold, i64 most, bint by_compartments):
        """With `by_compartments`, the groups' numbers of compartments tell solutions apart too."""
        self.threshold = threshold
        self.most = most
        self.by_compartments = by_compartments
        self.clear()

    def answers(self, double bound):
        """The solutions as `ckp.solution.Answer`, best first. None is worth more than `bound`."""
        cdef i64 i
        cdef Sheaf* sheaf
        cdef bint optimal
        buffer = bytearray((self.count + 1) * sizeof(Ranked))
        cdef Ranked* order = <Ranked*>PyByteArray_AS_STRING(buffer)
        for i in range(self.count):
            order[i] = Ranked(self.sheaves[i].value, i)
        rank(order, self.count)
        if self.count:
            bound = max(bound, order[0].key)
        found = []
        for i in range(self.count):
            sheaf = &self.sheaves[order[i].index]
            optimal = bound <= beyond(beyond(sheaf.value))
            packed = PyBytes_FromStringAndSize(
                <char*>(self.records + sheaf.start), sheaf.length * sizeof(i64))
            found.append(
                (sheaf.value, sheaf.cost, sheaf.value if optimal else bound, optimal, packed))
        self.clear()
        return found

    cdef void clear(self) noexcept nogil:
        self.count = self.length = self.bucket_count = 0
        self.overflowed = False

    cdef bint keep(self, double penalty) noexcept nogil:
        """Keep the problem's record unless its counts are known. False once no more can be kept."""
        cdef Sheaf new = Sheaf(self.length, self.problem.length, 0, 0, 0, -1)
        cdef Sheaf* old
        new.value = self.problem.worth(&new.cost) - penalty
        if not new.value > self.threshold:  # a search's own sum may round to more
            return True
        if not self.make_room():
            return False
        new.key = self.weigh(self.problem.packed, self.problem.length, 0)
        cdef i64* bucket = &self.buckets[(new.key >> 32) & (self.bucket_count - 1)]
        cdef i64 at = bucket[0]
        while at >= 0:
            old = &self.sheaves[at]
            if old.key == new.key:
                self.weigh(self.problem.packed, self.problem.length, 1)
                self.weigh(self.records + old.start, old.length, -1)
                if (self.balanced(self.problem.packed, self.problem.length)
                        & self.balanced(self.records + old.start, old.length)):
                    break
            at = old.next
        if at < 0:
            self.overflowed = self.count == self.most
            if self.overflowed:
                return False
            at, new.next, bucket[0] = self.count, bucket[0], self.count
            self.count += 1
        elif new.cost < self.sheaves[at].cost:
            new.next = self.sheaves[at].next
        else:
            return True
        self.sheaves[at] = new
        if self.problem.length:
            memcpy(self.records + self.length, self.problem.packed,
                   self.problem.length * sizeof(i64))
        self.length += self.problem.length
        return True

    cdef bint make_room(self) noexcept nogil:
        """For the problem's record. Without it, what has been kept stays as it is."""
        cdef void* grown = self.problem.memory.stretch(
            self.sheaf_handle, (self.count + 1.0) * sizeof(Sheaf))
        if grown == NULL:
            return False
        self.sheaves = <Sheaf*>grown
        grown = self.problem.memory.stretch(
            self.record_handle, 8.0 * (self.length + self.problem.length))
        if grown == NULL:
            return False
        self.records = <i64*>grown
        return self.count < self.bucket_count or self.rehash()

    cdef bint rehash(self) noexcept nogil:
        cdef i64 i, at, count = max(4 * self.bucket_count, 64)
        cdef void* grown = self.problem.memory.stretch(self.bucket_handle, 8.0 * count)
        if grown == NULL:
            return False
        self.buckets, self.bucket_count = <i64*>grown, count
        memset(self.buckets, -1, self.bucket_count * sizeof(i64))
        for i in range(self.count):
            at = (self.sheaves[i].key >> 32) & (self.bucket_count - 1)
            self.sheaves[i].next, self.buckets[at] = self.buckets[at], i
        return True

    cdef uint64_t weigh(self, const i64* record, i64 length, i64 sign) noexcept nogil:
        """A record's key. Its counts go onto the balance with this sign."""
        cdef i64 i, end, at = 0
        cdef uint64_t key = 0
        while at < length:
            end = at + 3 + 2 * record[at + 2]
            if self.by_compartments and record[at] != FREE:
                key += scrambled(self.problem.size + record[at]) * record[at + 1]
                self.balance[self.problem.size + record[at]] += sign * record[at + 1]
            for i in range(at + 3, end, 2):
                key += scrambled(record[i]) * record[i + 1] * record[at + 1]
                self.balance[record[i]] += sign * record[i + 1] * record[at + 1]
            at = end
        return key

    cdef bint balanced(self, const i64* record, i64 length) noexcept nogil:
        """Whether the balance is even wherever a record has an entry. It is cleared there."""
        cdef i64 i, end, at = 0, uneven = 0
        while at < length:
            end = at + 3 + 2 * record[at + 2]
            if record[at] != FREE:
                uneven |= self.balance[self.problem.size + record[at]]
                self.balance[self.problem.size + record[at]] = 0
            for i in range(at + 3, end, 2):
                uneven |= self.balance[record[i]]
                self.balance[record[i]] = 0
            at = end
        return uneven == 0
