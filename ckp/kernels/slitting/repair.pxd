from ckp.kernels.slitting.state cimport SlittingState


cdef void repair(SlittingState state) noexcept nogil
