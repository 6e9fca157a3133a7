from ckp.kernels.boxes.blocks cimport Blocks
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64, u64


cdef struct Entry:
    double[3] size
    double score
    int block


cdef class Catalogue:
    cdef Memory memory
    cdef readonly Blocks blocks
    cdef Entry* entries
    cdef i64 words              # of a set of entries, which has a bit for each
    cdef u64* fitting           # by axis and class: the entries whose side is of no higher class
    cdef u64* lacking           # by kind: the entries without it. NULL if they would be too many
    cdef double* filled         # by axis and cell: the most of that length that boxes can fill
    cdef double[3] least, per_class, per_cell

    cdef void index(self) noexcept nogil
    cdef void tabulate(self, int axis, double step) noexcept nogil
