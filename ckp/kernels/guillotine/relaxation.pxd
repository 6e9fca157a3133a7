from ckp.kernels.guillotine.points cimport Points, PointSorter
from ckp.kernels.guillotine.sheet cimport Region, Sheet
from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64


cdef struct Scale:
    i64[2] cell         # the size of one
    int[2] cells        # the region's size in them
    double cost         # of a compartment, rounded down to the quantum


cdef struct Stage:
    # The parts that are worth laying along the axis, as a range of `parts`, by rising size across.
    int axis
    i64 first, end


cdef struct Chain:
    # A region's stages for one direction of the first cut, as a range of `stages`, innermost first.
    i64 first, end
    double value        # of the whole region


cdef class Relaxation:
    cdef Sheet sheet
    cdef Memory memory
    cdef Clock clock
    cdef PointSorter sorter
    cdef Scale* scales          # of each region
    cdef Chain* chains          # two for each region, by the first stage's axis
    cdef Stage* stages
    cdef i64 stage_count, stage_handle, row_handle
    cdef double* row
    cdef double* earlier
    cdef Points parts, pieces, contents, current, produced, panels
    cdef double* floors         # the least multiplier of each item
    cdef double* reduced        # each item's value less its multiplier, rounded up to the quantum
    cdef double offset          # the multipliers times the limits
    cdef double quantum
    cdef double unit            # about the largest value, so that a share of it fits a float
    cdef double value           # of the sheet, with the offset
    cdef bint upward            # sizes are rounded up
    cdef bint is_bound          # no solution above the bar is worth more than that
    cdef int most_stages        # of any number, in tables that only guide. It is 0 in a bound's.
    cdef bint exact             # no size is rounded

    cdef void rescale(self, int cells) noexcept nogil
    cdef i64 choose_cell(self, i64 number, int axis, i64 step, int cells) noexcept nogil
    cdef bint solve(self, const double* multipliers, int most_stages) noexcept nogil
    cdef void reduce(self, const double* multipliers) noexcept nogil
    cdef bint add_items(self, i64 number, Points* points) noexcept nogil
    cdef bint add_panels(self, i64 number, const i64* inside, i64 origin,
                         double value) noexcept nogil
    cdef bint solve_group(self, i64 number) noexcept nogil
    cdef bint solve_chain(self, i64 number, int axis) noexcept nogil
    cdef bint solve_stage(self, const Scale* scale, int axis, int outputs) noexcept nogil
    cdef bint clear_row(self, int cells) noexcept nogil
    cdef i64 replay(self, const Stage* stage, i64 done, int across, int cells) noexcept nogil


cdef inline bint has_chain(const Region* region, int axis) noexcept nogil:
    """Return whether the first stage may be along this axis. Of any number, one is."""
    return region.axes >> axis & 1 if region.stages else axis == 0


cdef inline double multiplier_weight(double share, double early) noexcept nogil:
    """Return how much its multipliers count for a partial solution on this share of the sheet.

    A bound takes it that every item with a multiplier is used up. That gets ever less likely.
    """
    return early + (1 - early) * share * share
