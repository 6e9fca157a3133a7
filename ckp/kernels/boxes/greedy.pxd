from ckp.kernels.boxes.blocks cimport Block
from ckp.kernels.boxes.catalogue cimport Catalogue, Entry
from ckp.kernels.boxes.cuboids cimport Cuboid
from ckp.kernels.boxes.load cimport Load
from ckp.kernels.boxes.parameters cimport MOST_FACES
from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.numbers cimport i64
from ckp.kernels.support.sort cimport Ranked


cdef struct Face:
    # Of a neighbour: its plane's distance from the corner, and its ends along the other two axes.
    double distance
    double[2] low
    double[2] high


cdef class Greedy:
    cdef Catalogue catalogue
    cdef Clock clock
    # The space that was ranked last, with any room to overhang, and the corner for the block.
    cdef Cuboid space
    cdef int corner
    cdef double[3] size
    cdef double[2] floor
    # The neighbours behind the corner and beyond the space, for each axis.
    cdef Face[6][MOST_FACES] faces
    cdef int[6] face_count

    cdef i64 rank_next(self, Load load, Ranked* best, i64 most) noexcept nogil
    cdef void complete(self, Load load) noexcept nogil
    cdef void widen(self, Load load) noexcept nogil
    cdef i64 rank_blocks(self, Load load, Ranked* best, i64 most) noexcept nogil
    cdef bint is_supported(self, const Block* block) noexcept nogil
    cdef void find_faces(self, Load load) noexcept nogil
    cdef double contact(self, const Entry* entry) noexcept nogil
