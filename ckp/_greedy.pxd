from ckp._base cimport i64
from ckp._problem cimport Problem


cdef void fill_greedily(Problem problem, i64* used) noexcept nogil
