from ckp.steel.kernels.floor cimport ShopFloor


cdef bint extend(ShopFloor floor, int order) noexcept nogil
cdef bint drop_a_fault(ShopFloor floor, int run) noexcept nogil
cdef bint add_spare_strip(ShopFloor floor, int run, int place) noexcept nogil
