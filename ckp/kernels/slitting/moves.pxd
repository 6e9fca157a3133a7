from ckp.kernels.slitting.state cimport SlittingState


cdef bint propose(SlittingState state) noexcept nogil
