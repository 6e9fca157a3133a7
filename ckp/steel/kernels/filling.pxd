from ckp.kernels.runtime cimport i64
from ckp.steel.kernels.floor cimport ShopFloor
from ckp.steel.kernels.records cimport StripSet, KnifeRun

cdef bint add_bundle(ShopFloor floor, KnifeRun* run, const StripSet* bundle) noexcept nogil
cdef int add_strips(ShopFloor floor, KnifeRun* run, int order, int count, i64 room) noexcept nogil
cdef int find_coil(ShopFloor floor, int order, int steps, bint light) noexcept nogil
cdef bint open_run(ShopFloor floor, int lead, int kind) noexcept nogil
cdef void fill_run(ShopFloor floor, KnifeRun* run, int lead, bint round_up) noexcept nogil
