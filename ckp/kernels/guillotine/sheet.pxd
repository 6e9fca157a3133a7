from libc.math cimport floor

from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.loops cimport Loops
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport beyond, i64


cdef enum:
    SHEET = 0       # the region of the free items and the compartments. Group g's is g + 1.
    ANY_STAGES = 0


cdef struct Item:
    i64[2] size         # with its region's kerf or spacing
    i64 limit           # or as many as might fit
    int region
    bint turns
    bint live           # it may be part of a solution above the bar
    bint counted        # more than its limit might fit
    double value
    double gain         # the most that one of it adds: its value, and any negative cost
    double share        # of the sheet's area


cdef struct Format:
    # A range of sizes of a compartment, with the sheet's kerf.
    i64[2] least, most


cdef struct Region:
    i64[2] size
    i64[2] least        # of a compartment
    i64 margin          # a compartment's size less that of its contents
    int stages
    int axes            # a bit for each axis along which the first stage may lay its parts
    double cost
    i64 first_format, formats
    i64 first_member, members


cdef class Sheet:
    cdef readonly Clock clock
    cdef readonly Memory memory
    cdef const Loops* loops
    cdef i64 item_count, region_count, live_count
    cdef Item* items
    cdef Region* regions
    cdef Format* formats
    cdef i64* members       # the live items, by region
    cdef i64* by_region     # all the items, likewise
    cdef double step        # of which every solution's value is a multiple, or 0
    cdef double gap
    cdef double area_scale
    cdef int axes           # of the sheet, when a call starts
    cdef bint has_items     # some were live then
    cdef bint narrowed      # items or axes have been ruled out since the cells were chosen
    cdef bint listing       # the bar stays, and all the solutions above it are wanted
    cdef double bar         # nothing that is worth this or less is looked for

    cdef void prepare(self, Region* region) noexcept nogil
    cdef void admit(self, Item* item, i64 limit) noexcept nogil
    cdef void drop_if_too_dear(self, const Region* region) noexcept nogil
    cdef bint fits(self, const Region* region, i64 length, i64 width) noexcept nogil
    cdef void collect(self) noexcept nogil


cdef inline bint wrap(
    Sheet sheet, const Format* format, i64 margin, const i64* inside, i64* size
) noexcept nogil:
    """Set `size` to the least of a format that holds these contents. Return whether one does."""
    cdef int axis
    for axis in range(2):
        size[axis] = max(inside[axis] + margin, format.least[axis])
        if size[axis] > min(format.most[axis], sheet.regions[SHEET].size[axis]):
            return False
    return True


cdef inline double share_of(Sheet sheet, const i64* size) noexcept nogil:
    return sheet.area_scale * size[0] * size[1]


cdef inline int orientations(const Item* item) noexcept nogil:
    return 2 if item.turns and item.size[0] != item.size[1] else 1


cdef inline i64 divisor(i64 a, i64 b) noexcept nogil:
    """Return the greatest common divisor."""
    while b:
        a, b = b, a % b
    return a if a > 0 else -a


cdef inline void raise_bar(Sheet sheet, double value) noexcept nogil:
    """From now on, look only for solutions that beat this value by more than the gap."""
    cdef double bar = beyond(value) + sheet.gap * max(value, 0)
    if sheet.step and bar < sheet.step * 1e9:
        bar = max(bar, sheet.step * (floor(bar / sheet.step) + 0.999))
    if not sheet.listing:
        sheet.bar = max(sheet.bar, bar)
