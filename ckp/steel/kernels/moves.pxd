from ckp.steel.kernels.floor cimport ShopFloor


cdef bint propose(ShopFloor floor) noexcept nogil
