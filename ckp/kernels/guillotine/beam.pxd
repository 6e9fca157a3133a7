from ckp.kernels.guillotine.builds cimport Builds
from ckp.kernels.guillotine.completion cimport Completion
from ckp.kernels.guillotine.layer cimport BuildList, Layer
from ckp.kernels.guillotine.relaxation cimport Relaxation
from ckp.kernels.guillotine.sheet cimport Sheet
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64


cdef class Beam:
    cdef Sheet sheet
    cdef Memory memory
    cdef Relaxation relaxation
    cdef Completion completion
    cdef Builds builds
    cdef Layer layer
    cdef char* useful           # whether the pass has shown that an item may be of use
    cdef BuildList pieces, current
    cdef BuildList listed       # in a listing, the last pass's solutions above the bar
    cdef double size            # about so many builds a layer

    cdef bint run(self, double size) noexcept nogil
    cdef bint search(self) noexcept nogil
    cdef bint list_current(self) noexcept nogil
    cdef bint add_items(self, i64 number, int axis) noexcept nogil
    cdef bint add_panels(self, i64 number) noexcept nogil
    cdef bint search_chain(self, i64 number, int axis) noexcept nogil
