from ckp.kernels.exact.assembly cimport Assembly
from ckp.kernels.exact.bundles cimport Bundles
from ckp.kernels.exact.options cimport Options
from ckp.kernels.exact.outline cimport Outline
from ckp.kernels.exact.pools cimport Pools
from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef struct Habit:
    bint unsplit    # in this call, a set of its items has failed to split as hoped
    i64 crowded     # for so many more lists, bundles are taken to be too many


cdef class Shelving:
    cdef Problem problem
    cdef Outline outline
    cdef Options store
    cdef Pools pools
    cdef Bundles bundles
    cdef Assembly assembly
    cdef Habit* habits

    cdef bint stock(self, double aim) noexcept nogil
    cdef bint stock_loose_groups(self, double aim) noexcept nogil
    cdef bint stock_singles(self, i64 g, double aim) noexcept nogil
    cdef bint stock_group(self, i64 g, double aim) noexcept nogil
    cdef bint list_hopefully(self, i64 g, i64 n, double aim) noexcept nogil
    cdef bint list_exhaustively(self, i64 g, i64 n, double aim) noexcept nogil
    cdef bint stock_free_items(self, double aim) noexcept nogil
