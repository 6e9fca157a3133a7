"""What every kernel needs: a clock that also hears Ctrl-C, owned memory, and a sort."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport monotonic
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset

cdef double SECONDS_BETWEEN_SIGNALS = 0.05
cdef i64 FEW_TO_RANK = 150
cdef i64 MOST_ELASTIC_BYTES = 256 << 20


@cython.final
cdef class Clock:
    """Stops a search at a deadline, or when a signal handler raises. `error` is what it raised."""

    cpdef void start(self, double seconds) noexcept:
        self.deadline = INFINITY if seconds == INFINITY else monotonic() + seconds
        self.next_look = self.spent = 0
        self.credit = WORK_BETWEEN_LOOKS
        self.stopped = False
        self.error = None
        self.allow(INFINITY)

    @property
    def work(self):
        """The steps, each of a few nanoseconds, that the kernels have reported since the start."""
        return work_done(self)

    cdef void allow(self, double work) noexcept nogil:
        if self.halted and not self.stopped:
            self.credit = WORK_BETWEEN_LOOKS
        self.allowance = work
        self.halted = self.stopped

    cdef bint look(self) noexcept nogil:
        if self.halted:
            return True
        cdef double now = monotonic()
        self.stopped = now >= self.deadline
        if self.next_look == 0:
            self.next_look = now + SECONDS_BETWEEN_SIGNALS
        elif now >= self.next_look:
            self.next_look = now + SECONDS_BETWEEN_SIGNALS
            with gil:
                try:
                    PyErr_CheckSignals()
                except BaseException as error:
                    self.error = error
                    self.stopped = True
        self.spent += WORK_BETWEEN_LOOKS - self.credit
        self.allowance -= WORK_BETWEEN_LOOKS - self.credit
        self.halted = self.stopped or self.allowance < 0
        self.credit = -1 if self.halted else WORK_BETWEEN_LOOKS
        return self.halted


@cython.final
cdef class Memory:
    """Owns the buffers of one solver.

    `take` gives a buffer of fixed size. `handle` names an elastic one, which `stretch` grows
    between searches. Together the elastic buffers stay under MOST_ELASTIC_BYTES.
    """

    def __dealloc__(self):
        cdef i64 i
        for i in range(self.count):
            free(self.blocks[i].data)
        free(self.blocks)

    cdef Block* enlist(self) noexcept nogil:
        cdef Block* grown
        if self.count == self.room:
            grown = <Block*>realloc(self.blocks, (2 * self.room + 32) * sizeof(Block))
            if grown == NULL:
                return NULL
            self.blocks = grown
            self.room = 2 * self.room + 32
        self.blocks[self.count] = Block(NULL, 0)
        self.count += 1
        return &self.blocks[self.count - 1]

    cdef void* take(self, i64 count, size_t size) except NULL:
        cdef i64 handle = self.handle()
        self.blocks[handle].data = malloc(max(count, 1) * size)
        if self.blocks[handle].data == NULL:
            raise MemoryError()
        return self.blocks[handle].data

    cdef i64 handle(self) except -1:
        if self.enlist() == NULL:
            raise MemoryError()
        return self.count - 1

    cdef void* stretch(self, i64 handle, double size) noexcept nogil:
        """The buffer, with its contents and at least `size` bytes, or NULL if that is too much."""
        cdef Block* block = &self.blocks[handle]
        cdef double spare = MOST_ELASTIC_BYTES - self.elastic + block.size
        cdef void* grown
        if size > block.size or block.data == NULL:
            if size + 8 > spare:
                return NULL
            size = min(max(size + 8, 1.5 * block.size), spare)
            grown = realloc(block.data, <size_t>size)
            if grown == NULL:
                return NULL
            self.elastic += <i64>size - block.size
            block[0] = Block(grown, <i64>size)
        return block.data


cdef void rank(Ranked* entries, i64 count) noexcept nogil:
    """Sort by falling key. Ties keep their order."""
    cdef Ranked* spare = NULL
    if count > FEW_TO_RANK:
        spare = <Ranked*>malloc(count * sizeof(Ranked))
    if spare == NULL:
        insert(entries, count)
    else:
        distribute(entries, spare, count)
        free(spare)


cdef void insert(Ranked* entries, i64 count) noexcept nogil:
    cdef i64 i, j
    cdef Ranked entry
    for i in range(1, count):
        entry = entries[i]
        j = i
        while j > 0 and entries[j - 1].key < entry.key:
            entries[j] = entries[j - 1]
            j -= 1
        entries[j] = entry


cdef inline uint64_t digits(double key) noexcept nogil:
    """The bits of a key, changed so that they rise as it falls."""
    cdef uint64_t bits
    key += 0.0  # the two zeros tie
    memcpy(&bits, &key, sizeof(bits))
    return bits if bits >> 63 else bits ^ (~<uint64_t>0 >> 1)


cdef void distribute(Ranked* entries, Ranked* spare, i64 count) noexcept nogil:
    """A radix sort, in time linear in the count. It skips the bytes in which all keys agree."""
    cdef int[8][256] places
    cdef Ranked* source = entries
    cdef Ranked* target = spare
    cdef i64 i
    cdef int byte, digit, place
    cdef uint64_t bits = 0
    memset(places, 0, sizeof(places))
    for i in range(count):
        bits = digits(entries[i].key)
        for byte in range(8):
            places[byte][bits >> 8 * byte & 255] += 1
    for byte in range(8):
        if places[byte][bits >> 8 * byte & 255] == count:
            continue
        place = 0
        for digit in range(256):
            place, places[byte][digit] = place + places[byte][digit], place
        for i in range(count):
            digit = digits(source[i].key) >> 8 * byte & 255
            target[places[byte][digit]] = source[i]
            places[byte][digit] += 1
        source, target = target, source
    if source != entries:
        memcpy(entries, source, count * sizeof(Ranked))
