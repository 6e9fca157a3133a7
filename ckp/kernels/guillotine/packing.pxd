from ckp.kernels.guillotine.cut_tree cimport Part, Stock
from ckp.kernels.guillotine.slots cimport Bin, Slot
from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64, u64


cdef struct Totals:
    double cost         # of the sheets and their compartments
    double credit       # for their leftovers
    double score
    int sheets


cdef class Packing:
    cdef readonly Clock clock
    cdef readonly Memory memory
    cdef object trees               # which own what the `stocks` point to
    cdef const Stock** stocks
    cdef const i64[:, ::1] items    # for each stock and row: the item, or -1
    cdef const i64[:, ::1] rows     # for each stock and item
    cdef const i64[::1] surplus
    cdef i64[::1] need, available
    cdef Bin* bins
    cdef Bin* backups
    cdef int most, top              # bins in all, and up to the last that was ever used
    cdef Totals totals
    cdef i64 smallest               # side of any item
    cdef double unit_area
    cdef bint tidy
    cdef u64 random
    # Since the last `commit`: the bins and the rows that have changed, and how things were.
    cdef int* touched
    cdef char* is_touched
    cdef i64* listed                # and all the rows that are waiting
    cdef i64* needed
    cdef char* is_listed
    cdef int touched_count
    cdef i64 listed_count
    cdef Totals before

    cdef bint reserve(self, Bin* sheet, int parts) noexcept nogil
    cdef void account(self, int index, int sign) noexcept nogil
    cdef bint open_for_change(self, int index, int more) noexcept nogil
    cdef void changed(self, int index) noexcept nogil
    cdef void demand(self, i64 row, i64 more) noexcept nogil
    cdef int take_out(self, int index, int part) noexcept nogil
    cdef bint put(self, int index, const Slot* slot, const Part* piece, int count) noexcept nogil
    cdef int start_sheet(self, int stock, i64 repeat) noexcept nogil
    cdef void assess(self, int index) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil
