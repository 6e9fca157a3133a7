from ckp.kernels.problem cimport Problem


cdef void fill_greedily(Problem problem) noexcept nogil
