from ckp.kernels.slitting.state cimport SlittingState


cdef bint extend(SlittingState state, int order) noexcept nogil
cdef bint add_spare_strip(SlittingState state, int run, int place) noexcept nogil
