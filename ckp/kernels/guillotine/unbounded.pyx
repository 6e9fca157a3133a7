"""The dynamic program on its own: the best pattern of a sheet, with no limits and rounded sizes."""

cimport cython

from ckp.kernels.guillotine.parameters cimport GUIDING_STAGES
from ckp.kernels.guillotine.relaxation cimport Relaxation, Scale
from ckp.kernels.guillotine.sheet cimport SHEET, Region, Sheet
from ckp.kernels.guillotine.tracer cimport Traced, Tracer
from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.numbers cimport i64


@cython.final
cdef class UnboundedSheet:
    cdef Sheet sheet
    cdef Relaxation relaxation
    cdef Tracer tracer

    def __init__(self, grid, Clock clock, bint upward):
        self.sheet = Sheet(grid, clock)
        self.relaxation = Relaxation(self.sheet)
        self.relaxation.upward = upward
        self.tracer = Tracer(self.relaxation)

    @property
    def exact(self):
        """Whether the last call rounded no size."""
        return self.relaxation.exact or not self.sheet.live_count

    def solve(self, values, limits, costs, int cells):
        """Return the best value and its pattern, or None if time or memory runs out.

        Unless sizes are rounded upward, the value is a bound, and the pattern may not fit.
        A limit counts only if it is 0, or its item is smaller than a cell. The pattern has a row
        for each distinct rectangle, parents first: its parent's row, the axis along which it lies,
        its copies, its code as in a tree of joins or else None, and its sides.
        """
        cdef Sheet sheet = self.sheet
        cdef bint solved
        cdef int stages = GUIDING_STAGES * self.relaxation.upward
        cdef i64 i
        sheet.load(values, limits, costs)
        sheet.memory.exhausted = False
        if not sheet.live_count:
            return 0.0, []
        with nogil:
            self.relaxation.rescale(cells)
            solved = self.relaxation.solve(self.relaxation.floors, stages)
            solved = solved and self.tracer.trace()
        if not solved:
            return None
        return self.relaxation.value, [self.row(i) for i in range(self.tracer.traced_count)]

    cdef tuple row(self, i64 place):
        cdef Traced own = self.tracer.traced[place]
        cdef Scale* scale = &self.relaxation.scales[SHEET]
        cdef Region* region = &self.sheet.regions[SHEET]
        cdef i64* size
        code, sides = None, None
        if own.is_piece and own.origin < 0:
            code = -2 - self.relaxation.contents.at[~own.origin].origin // 2
            sides = side_of(scale, region, &own, 0), side_of(scale, region, &own, 1)
        elif own.is_piece:
            code, size = own.origin, self.sheet.items[own.origin].size
            sides = (size[0], size[1]) if self.is_upright(&own) else (size[1], size[0])
        return own.parent, own.axis, own.copies, code, sides

    cdef bint is_upright(self, const Traced* own) noexcept:
        """Return whether an item fits its cells without being turned."""
        cdef i64* size = self.sheet.items[own.origin].size
        cdef int axis, region = self.sheet.items[own.origin].region
        cdef Scale* scale = &self.relaxation.scales[region]
        for axis in range(2):
            if size[axis] > side_of(scale, &self.sheet.regions[region], own, axis):
                return False
        return True


cdef inline i64 side_of(
    const Scale* scale, const Region* region, const Traced* own, int axis
) noexcept:
    """Return the most that a side can be which was rounded up to these cells."""
    if own.cell[axis] == scale.cells[axis]:
        return region.size[axis]
    return own.cell[axis] * scale.cell[axis]
