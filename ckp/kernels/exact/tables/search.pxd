from ckp.kernels.exact.tables.contents cimport Contents
from ckp.kernels.exact.tables.refinement cimport Refinement
from ckp.kernels.exact.tables.relaxation cimport RelaxedTables
from ckp.kernels.problem cimport Problem


cdef class TableSearch:
    cdef Problem problem
    cdef Contents contents
    cdef RelaxedTables tables
    cdef Refinement refinement

    cdef bint solve(self) noexcept nogil
    cdef bint descend(self, double upper) noexcept nogil
