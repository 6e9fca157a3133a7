from ckp.kernels.boxes.catalogue cimport Catalogue
from ckp.kernels.boxes.cuboids cimport Cuboid
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64, u64


cdef struct Space:
    Cuboid cuboid
    double distance     # of its corner from the nearest of the room's


cdef struct Placed:
    Cuboid cuboid       # which reaches the ceiling if the block is not stackable
    int block
    int corner          # a bit for each axis at whose high end of its space it lies


cdef class Load:
    cdef Memory memory
    cdef Catalogue catalogue
    cdef double[3] room
    cdef double max_weight
    cdef int corners
    cdef i64 most_placed, most_boxes, most_spaces

    cdef Placed* placed
    cdef Space* spaces
    cdef int* left              # of each kind
    cdef u64* usable            # the entries that are not known to need more than is left
    cdef i64 placed_count, space_count, boxes_left
    cdef double value, weight, volume
    cdef u64 contents
    cdef Cuboid* pieces

    cdef void clear(self) noexcept nogil
    cdef void copy(self, Load other) noexcept nogil
    cdef i64 next_space(self) noexcept nogil
    cdef int corner_of(self, const Cuboid* space) noexcept nogil
    cdef void place(self, int entry, const Cuboid* space, int corner) noexcept nogil
    cdef void cut_spaces(self, const Cuboid* taken) noexcept nogil
    cdef void add_floors(self, Cuboid top) noexcept nogil
    cdef void add_if_maximal(self, const Cuboid* floor) noexcept nogil
    cdef void add_space(self, const Cuboid* cuboid) noexcept nogil
