from ckp.kernels.runtime cimport i64
from ckp.kernels.problem cimport Problem


cdef void fill_greedily(Problem problem, i64* used) noexcept nogil
