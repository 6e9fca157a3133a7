from ckp.kernels.guillotine.points cimport Points, PointSorter
from ckp.kernels.guillotine.relaxation cimport Relaxation
from ckp.kernels.guillotine.sheet cimport Sheet
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64


cdef struct Traced:
    # So many copies of a rectangle lie along an axis in its parent. The first is the sheet.
    i64 parent
    i64 origin          # of its point, if it is a piece
    int[2] cell
    int axis, copies
    bint is_piece


cdef class Tracer:
    cdef Sheet sheet
    cdef Memory memory
    cdef Relaxation relaxation
    cdef PointSorter sorter
    cdef Points current, produced, wanted
    cdef double* counts         # of each item
    cdef Traced* traced         # parents first
    cdef i64 traced_count, handle

    cdef bint trace(self) noexcept nogil
    cdef bint record(self, Points* points, Traced traced, double times) noexcept nogil
    cdef bint trace_chain(self, i64 number) noexcept nogil
