from ckp.kernels.exact.aspiration.bound.convolution cimport Convolution
from ckp.kernels.exact.aspiration.bound.frontiers cimport Frontiers
from ckp.kernels.exact.aspiration.bound.multipliers cimport LimitMultipliers
from ckp.kernels.exact.scaled_table cimport Gains, ScaledTable, value_within
from ckp.kernels.problem cimport Group, Problem, shortest
from ckp.kernels.support.numbers cimport NO_LIMIT, i64, times


cdef struct ItemTotals:
    i64 width, count
    double value


cdef struct CountBound:
    # The bound on one number of a group's compartments.
    Gains gains
    double upper        # on every solution that has them
    bint surrogate      # at their best, they are bounded more tightly as one set than one by one


cdef struct GroupBound:
    # The bound on one group, or on the common frontier.
    bint limits_relaxed     # each compartment is bounded as if it had the items' limits to itself
    i64 most                # of its counts: 1 if its limits are relaxed, and 0 if it is of no use
    CountBound* counts      # from one compartment up
    ItemTotals demanded     # by the rules
    bint summed             # `sums` is in use
    ScaledTable sums        # the items' value by their total width: the surrogate relaxation
    ScaledTable outside     # a bound on all that can lie beside the group's compartments


cdef struct WidthRange:
    # Compartments whose items' total width lies in one cell of a table with its own multiplier.
    i64 narrowest, widest
    double gain     # at least that multiplier × the items' width - the bound's × their own - costs


cdef class CompletionBound:
    cdef Problem problem
    cdef Frontiers frontiers
    cdef LimitMultipliers multipliers
    cdef Convolution convolution
    cdef GroupBound* groups
    cdef ItemTotals demanded    # the free items that the rules demand
    cdef double fixed           # their value, and the multipliers' refund
    cdef i64 room, pieces       # that they leave
    cdef ScaledTable table      # a bound on everything, by room
    cdef double upper           # on every solution
    cdef double noise           # more than rounding can take from a bound
    cdef double most_multiplier  # of the capacity, for which that holds
    cdef double* spare          # room for any one table
    cdef double* cleared        # a layer that is minus infinity between uses
    cdef i64 handle

    cdef void relax_limits(self, i64 g, bint relaxed) noexcept nogil
    cdef bint build(self, i64 cells, double multiplier) noexcept nogil
    cdef bint combine(self, double multiplier) noexcept nogil
    cdef void bound_counts(self) noexcept nogil
    cdef bint trace(self, i64* counts) noexcept nogil
    cdef double slope(self) noexcept nogil

    cdef bint choose_shapes(self, i64 cells) noexcept nogil
    cdef bint lay_out(self) noexcept nogil
    cdef bint sum_items(self, i64 g) noexcept nogil
    cdef void cap_by_linear_bound(self, i64 g) noexcept nogil
    cdef bint merge_frontiers(self) noexcept nogil
    cdef void find_gains(self, i64 g) noexcept nogil
    cdef void cap_by_surrogate(self, i64 g, i64 n) noexcept nogil
    cdef void add_group(self, i64 g, ScaledTable* table) noexcept nogil
    cdef void add_relaxed_groups(self) noexcept nogil
    cdef void add_free_items(self) noexcept nogil
    cdef void add_demanded_groups(self) noexcept nogil


cdef inline double completion(
    CompletionBound bound, const ScaledTable* table, i64 width, i64 pieces
) noexcept nogil:
    """Return the bound on the rest of a solution, beside a part of this size, which must fit."""
    return bound.fixed + value_within(table, bound.room - width, bound.pieces - pieces)


cdef inline i64 least_width(
    CompletionBound bound, i64 g, i64 n, i64 width, i64 widest, double value
) noexcept nogil:
    """Return the least width up to `widest` in which n compartments may have this value, or -1."""
    cdef Gains* gains = &bound.groups[g].counts[n - 1].gains
    cdef i64 last, shift = bound.table.shift
    widest = min(widest, bound.room)
    while width <= widest:
        last = min(width | ((<i64>1 << shift) - 1), widest)
        if gains.low <= width >> shift <= gains.high and (
            value <= gains.cells[width >> shift] + bound.table.multiplier * last + bound.noise
        ):
            return width
        width = last + 1
    return -1


cdef inline i64 least_content(const Group* group, i64 n) noexcept nogil:
    """Return the least total width of the items in n compartments of which no two would merge."""
    if n > 1 and group.merges and group.cost >= 0:
        return max(n * shortest(group), times(n, group.most) // 2 + 1)
    return n * shortest(group)


cdef inline bint find_range(
    CompletionBound bound, WidthRange* found, const Group* group, i64 n, i64 low, i64 high,
    double multiplier
) noexcept nogil:
    """Fill `found` for n compartments with items `low` to `high` wide. Return whether they fit."""
    cdef i64 padded = times(n, group.least), losses = times(n, group.loss)
    high = min(high, bound.room - losses)
    if low > high or padded + losses > bound.room:
        return False
    found.narrowest = max(low, padded) + losses
    found.widest = max(high, padded) + losses
    # The gain is concave in the items' width, with its corner where padding ends.
    if multiplier < bound.table.multiplier:
        high = min(max(padded, low), high)
    found.gain = (multiplier * high - bound.table.multiplier * (max(high, padded) + losses)
                  - n * group.cost)
    return True
