from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.numbers cimport i64


cdef struct Block:
    void* data
    i64 size
    bint capped     # it counts towards the limit


cdef class Memory:
    cdef Block* blocks
    cdef i64 count, room
    cdef readonly i64 capped_bytes  # in the buffers that count towards the limit
    cdef public i64 limit
    cdef bint exhausted             # a buffer could not grow
    cdef Clock clock                # halted when that happens, unless it is None
    # For tests: if n > 0, the n-th request to grow from now is refused.
    cdef public i64 growths_left
    # For tests: every request moves a small buffer, and overwrites its old location.
    cdef public bint always_move

    cdef void* allocate(self, i64 count, size_t size) except NULL
    cdef i64 handle(self) except -1
    cdef i64 uncapped_handle(self) except -1
    cdef void* grow(self, i64 handle, double size) noexcept nogil
    cdef void move(self, Block* block) noexcept nogil
    cdef void* refuse(self) noexcept nogil
    cdef void give_back(self, i64 kept) noexcept nogil
