from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef void fill_greedily(Problem problem, i64 handle, const i64* mentions) noexcept nogil
