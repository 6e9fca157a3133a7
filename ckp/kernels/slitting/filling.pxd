from ckp.kernels.slitting.records cimport KnifeRun, StripSet
from ckp.kernels.slitting.state cimport SlittingState
from ckp.kernels.support.numbers cimport i64


cdef bint add_set(SlittingState state, KnifeRun* run, const StripSet* strip_set) noexcept nogil
cdef int add_strips(SlittingState state, KnifeRun* run, int order, int count,
                    i64 room) noexcept nogil
cdef int find_coil(SlittingState state, int order, int steps, bint light) noexcept nogil
cdef double fitted_length(SlittingState state, int kind, double length) noexcept nogil
cdef void fill_trim(SlittingState state, KnifeRun* run) noexcept nogil
cdef bint open_run(SlittingState state, int lead, int kind) noexcept nogil
cdef void fill_run(SlittingState state, KnifeRun* run, int lead, bint round_up) noexcept nogil
