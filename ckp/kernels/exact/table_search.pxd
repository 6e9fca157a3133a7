from ckp.kernels.exact.chain cimport Chain
from ckp.kernels.exact.contents cimport Contents
from ckp.kernels.exact.split cimport Splitter
from ckp.kernels.exact.tables cimport Tables
from ckp.kernels.problem cimport Problem


cdef class TableSearch:
    cdef Problem problem
    cdef Splitter splitter
    cdef Contents contents
    cdef Tables tables
    cdef Chain chain

    cdef bint solve(self) noexcept nogil
    cdef bint descend(self, double upper) noexcept nogil
