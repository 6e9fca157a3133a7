from ckp.kernels.exact.coarse cimport Coarse, Gains, most
from ckp.kernels.exact.singles cimport Singles
from ckp.kernels.exact.spreader cimport Spreader
from ckp.kernels.exact.tolls cimport Tolls
from ckp.kernels.problem cimport Group, Problem, shortest
from ckp.kernels.runtime cimport NO_LIMIT, i64, times


cdef struct Load:
    # Some items together.
    i64 width, count
    double value


cdef struct Share:
    # So many compartments of a group.
    Gains gains
    double promise      # a bound on every solution that has them
    bint pooled         # at their best, they are bounded more tightly as one set than one by one


cdef struct Profile:
    # What the outline knows of one group, or of the common frontier.
    bint loose          # each compartment is bounded as if it had the items' limits to itself
    i64 most            # compartments that have a share; 1 if it is loose, and 0 if of no use
    Share* shares       # from one compartment up
    Load demanded       # the items that the rules demand
    bint summed         # `sums` is in use
    Coarse sums         # the items' value by their total width
    Coarse outside      # a bound on all that can lie beside the group's compartments


cdef struct Band:
    # Compartments whose items' total width lies in one cell.
    i64 narrowest, widest
    double gain         # at least rate × the items' width - the outline's rate × their own


cdef class Outline:
    cdef Problem problem
    cdef Singles singles
    cdef Tolls tolls
    cdef Spreader spreader
    cdef Profile* profiles
    cdef Load held          # the free items that the rules demand
    cdef double fixed       # their value, and the tolls' refund
    cdef i64 room, pieces   # that they leave
    cdef Coarse whole       # a bound on everything, by room
    cdef double upper       # on every solution
    cdef double noise       # more than rounding can take from a bound
    cdef double* spare
    cdef i64 handle

    cdef bint build(self, i64 cells, double rate) noexcept nogil
    cdef bint choose_shapes(self, i64 cells) noexcept nogil
    cdef bint lay_out(self) noexcept nogil
    cdef bint add_up(self, i64 g) noexcept nogil
    cdef bint chain(self, double rate) noexcept nogil
    cdef bint regroup(self) noexcept nogil
    cdef void list_moves(self, i64 g) noexcept nogil
    cdef void cap_by_pool(self, i64 g, i64 n) noexcept nogil
    cdef void add_group(self, i64 g, Coarse* table) noexcept nogil
    cdef void add_loose_groups(self) noexcept nogil
    cdef void add_free_items(self) noexcept nogil
    cdef void add_demanded_groups(self) noexcept nogil
    cdef bint trace(self, i64* counts) noexcept nogil
    cdef void promise(self) noexcept nogil
    cdef double slope(self) noexcept nogil


cdef inline double beside(
    Outline outline, const Coarse* table, i64 width, i64 pieces
) noexcept nogil:
    """A bound on the rest of a solution, a part of which takes so much. That part must fit."""
    return outline.fixed + most(table, outline.room - width, outline.pieces - pieces)


cdef inline i64 least_width(
    Outline outline, i64 g, i64 n, i64 width, i64 widest, double value
) noexcept nogil:
    """From `width` to `widest`, the least in which n compartments may have this value, or -1."""
    cdef Gains* gains = &outline.profiles[g].shares[n - 1].gains
    cdef i64 last, shift = outline.whole.shift
    widest = min(widest, outline.room)
    while width <= widest:
        last = min(width | ((<i64>1 << shift) - 1), widest)
        if gains.low <= width >> shift <= gains.high and (
            value <= gains.cells[width >> shift] + outline.whole.rate * last + outline.noise
        ):
            return width
        width = last + 1
    return -1


cdef inline i64 lightest(const Group* group, i64 n) noexcept nogil:
    """The least total width of the items in n compartments, of which no two are better merged."""
    if n > 1 and group.max_items == NO_LIMIT and group.cost >= 0:
        return max(n * shortest(group), times(n, group.most) // 2 + 1)
    return n * shortest(group)


cdef inline bint span(
    Band* found, const Group* group, i64 n, i64 low, i64 high, double rate, Outline outline
) noexcept nogil:
    """n compartments whose items are `low` to `high` wide. False if they do not fit."""
    cdef i64 padded = times(n, group.least), losses = times(n, group.loss)
    high = min(high, outline.room - losses)
    if low > high or padded + losses > outline.room:
        return False
    found.narrowest = max(low, padded) + losses
    found.widest = max(high, padded) + losses
    # The gain is concave in the items' width, with its corner where padding ends.
    if rate < outline.whole.rate:
        high = min(max(padded, low), high)
    found.gain = rate * high - outline.whole.rate * (max(high, padded) + losses) - n * group.cost
    return True
