from ckp.kernels.guillotine.builds cimport Node
from ckp.kernels.guillotine.sheet cimport Format, Item, Region, Sheet
from ckp.kernels.support.numbers cimport i64, u64


cdef enum:
    # A part's code is an item, one of these, or -2 less the region of a compartment.
    CUT = -1
    GONE = -2


cdef struct Part:
    i64[2] size         # the least that holds it
    i64[2] used         # by its children
    i64[2] cell         # what the cuts leave for its children, as the other parts now are
    i64[2] room         # the most that its children could take, if the parts around it grew
    double[2] toll      # for each unit that they take beyond the cell
    double filled       # the area of its items
    u64 marks
    int code, depth
    int axis            # along which its children lie
    int parent, children, span
    int region, stages  # of its children, and those that are left for them
    int format, offer   # a compartment's, and the one that it takes with its next item


cdef struct Stock:
    Item* items
    Region* regions
    const Format* formats
    i64 item_count, kerf
    i64[2] least_kept   # a leftover's shorter and longer side, or 0 if none is kept
    double cost
    double credit       # for each unit of a leftover's area


cdef struct Spare:
    # What the first two stages leave over.
    double kept, largest    # areas
    int count               # of the leftovers
    int widened             # the strip that takes the rest of the sheet, or 0


cdef class CutTrees:
    cdef object grid
    cdef Sheet sheet
    cdef Stock stock


cdef int read(const Stock* stock, Node* tree, int nodes, Part* parts) noexcept nogil
cdef int prune(Part* parts, int count) noexcept nogil
cdef void measure(const Stock* stock, Part* parts, int count) noexcept nogil
cdef Spare spare(const Stock* stock, const Part* parts, i64* boxes) noexcept nogil
cdef bytes written(Part* parts, int count)


cdef inline bint is_panel(const Part* part) noexcept nogil:
    return part.code < GONE


cdef inline bint holds(
    const Format* format, i64 margin, const i64* inside, const i64* room, i64* size
) noexcept nogil:
    """Set `size` to the least of a format around these contents. Return whether that has room."""
    cdef int axis
    for axis in range(2):
        size[axis] = max(inside[axis] + margin, format.least[axis])
        if size[axis] > min(format.most[axis], room[axis]):
            return False
    return True
