"""What every kernel needs: a clock that also hears Ctrl-C, owned memory, and a sort."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport monotonic
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset

from ckp.kernels.rounding cimport rounding

from ckp.base import limits

cdef double SECONDS_BETWEEN_SIGNALS = 0.05
cdef i64 WORK_BETWEEN_LOOKS = 20_000
cdef i64 FEW_TO_RANK = 150
cdef i64 MOST_MOVED = 200_000   # bytes
# A compiler would drop a plain call that comes just before a `free`.
cdef void* (*spoil)(void*, int, size_t) noexcept nogil
spoil = memset


def rounding_margin(double terms, double size):
    """More than rounding can change a sum of so many terms, whose sizes total `size`.

    rounding.pxd gives the reason.
    """
    return rounding(terms, size)


@cython.final
cdef class Clock:
    """Stops a search at a deadline, after so much work, or when a signal handler raises.

    `error` is what the handler raised.
    """

    def __cinit__(self):
        self.interval = self.credit = WORK_BETWEEN_LOOKS

    cpdef void start(self, double seconds, double work=INFINITY) noexcept:
        self.deadline = INFINITY if seconds == INFINITY else monotonic() + seconds
        self.most_steps = work * STEPS_A_UNIT
        self.next_look = self.spent = 0
        self.credit = self.interval
        self.stopped = False
        self.error = None
        self.allow(INFINITY)

    @property
    def work(self):
        """What the kernels have reported since the start, in units of roughly a second."""
        return work_done(self) / STEPS_A_UNIT

    cdef void allow(self, double work) noexcept nogil:
        if self.halted and not self.stopped:
            self.credit = self.interval
        self.allowance = work
        self.halted = self.stopped

    cdef void halt(self) noexcept nogil:
        """From now until `allow`, every `spend` says stop."""
        self.spent = work_done(self)
        self.halted, self.credit = True, -1

    cdef bint look(self) noexcept nogil:
        if self.halted:
            return True
        cdef double now = monotonic()
        self.spent += self.interval - self.credit
        self.allowance -= self.interval - self.credit
        self.credit = self.interval
        self.stopped = now >= self.deadline or self.spent >= self.most_steps
        if self.looks_left:
            self.looks_left -= 1
            if not self.looks_left:
                self.allowance = -1
                self.stopped |= not self.only_pause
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
        if self.stopped or self.allowance < 0:
            self.halt()
        return self.halted


@cython.final
cdef class Memory:
    """Owns the buffers of one solver.

    `take` gives a buffer of fixed size. `handle` names an elastic one, which `stretch` grows.
    Together those stay under `limit`. A buffer that holds a result has an `uncapped_handle`.
    """

    def __cinit__(self):
        self.limit = limits.MAX_SEARCH_BYTES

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
        self.blocks[self.count] = Block(NULL, 0, False)
        self.count += 1
        return &self.blocks[self.count - 1]

    cdef void* take(self, i64 count, size_t size) except NULL:
        cdef i64 handle = self.uncapped_handle()
        self.blocks[handle].data = malloc(max(count, 1) * size)
        if self.blocks[handle].data == NULL:
            raise MemoryError()
        return self.blocks[handle].data

    cdef i64 handle(self) except -1:
        cdef i64 handle = self.uncapped_handle()
        self.blocks[handle].capped = True
        return handle

    cdef i64 uncapped_handle(self) except -1:
        if self.enlist() == NULL:
            raise MemoryError()
        return self.count - 1

    cdef void* stretch(self, i64 handle, double size) noexcept nogil:
        """The buffer, with its contents and at least `size` bytes.

        NULL if that is too much. The buffer then stays where it was, with its contents.
        """
        cdef Block* block = &self.blocks[handle]
        if self.always_move:
            self.move(block)
        if size <= block.size and block.data != NULL:
            return block.data
        cdef double spare = self.limit - self.elastic + block.size if block.capped else NO_LIMIT
        if self.growths_left:
            self.growths_left -= 1
            if not self.growths_left:
                return self.refuse()
        if not size + 8 <= spare:
            return self.refuse()
        size = min(max(size + 8, 1.5 * block.size), spare)
        cdef void* grown = realloc(block.data, <size_t>size)
        if grown == NULL:
            return self.refuse()
        self.elastic += block.capped * (<i64>size - block.size)
        block.data, block.size = grown, <i64>size
        return grown

    cdef void move(self, Block* block) noexcept nogil:
        cdef void* moved = malloc(block.size) if 0 < block.size <= MOST_MOVED else NULL
        if moved != NULL:
            memcpy(moved, block.data, block.size)
            spoil(block.data, 0x7F, block.size)
            free(block.data)
            block.data = moved

    cdef void* refuse(self) noexcept nogil:
        """Halting the clock makes a search end as it does when its time is up."""
        self.short = True
        if self.clock is not None:
            self.clock.halt()
        return NULL

    cdef void give_back(self, i64 kept) noexcept nogil:
        """Empty every capped buffer, and drop all buffers but the first so many."""
        cdef i64 i
        for i in range(self.count):
            if i >= kept or self.blocks[i].capped:
                free(self.blocks[i].data)
                self.blocks[i].data, self.blocks[i].size = NULL, 0
        self.count, self.elastic = kept, 0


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
