from libc.math cimport fabs, floor

from ckp.kernels.stats cimport SearchStats
from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.loops cimport Loops
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport NO_LIMIT, beyond, i64
from ckp.kernels.support.rounding cimport rounding
from ckp.kernels.support.sort cimport Ranked


cdef enum:
    MOST_REMEMBERED = 384   # numbers of a record, enough for some thirty compartments


cdef struct Item:
    i64 width
    i64 limit       # in this call, and no more than could fit
    i64 fits        # how many could fit if there were no limit
    i64 given       # the instance's limit
    i64 group       # Problem.free for a free item
    double value
    i64 least       # the count that this call's rules demand
    bint needed     # the rules may call for it whatever its value
    double penalty  # what this call's penalties take for every two of it


cdef struct Slot:
    # An item that can be of use in this call. A group's slots come by falling ratio.
    i64 item, width, cap
    i64 narrowest   # the least width from this slot on
    i64 reach       # the total width from this slot on
    double value, ratio
    double peak     # the highest value from this slot on, or 0


cdef struct Group:
    i64 loss, min_width
    i64 least           # a compartment's items are at least this wide, or it is padded
    i64 most            # and at most this wide
    i64 max_items       # NO_LIMIT where the widths alone keep the count within it
    bint pad
    i64 first, size     # its items are members[first:first + size]
    i64 most_count      # no solution has more compartments
    i64 merged_count    # nor, if no two of them would merge, more than so many
    i64 fits            # no solution holds more of its items
    double cost
    # Set by `prepare`:
    Slot* slots
    i64 live            # the number of slots
    bint needed         # some item of it is needed by the rules
    bint merges         # some optimal solution has no two compartments that would fit in one
    i64 count           # some optimal solution has at most so many compartments
    # Upper bounds on a solution's copies of its items, and their positive and negative values.
    double copies, positives, negatives


cdef class Problem:
    cdef readonly Memory memory
    cdef readonly Clock clock
    cdef readonly SearchStats stats, totals  # of this call, and of all calls
    cdef const Loops* loops
    cdef double turn_start              # the work that was done at the last restart
    cdef i64 capacity, size
    cdef i64 least_width                # of a solution's pieces. Searches ignore it, unless
    cdef bint filling                   # this is set, which only the rules do
    cdef public bint always_merges      # even where a negative cost makes that a loss
    cdef i64 max_pieces                 # NO_LIMIT where the widths alone keep the count within it
    cdef i64 free                       # the number of groups, and the index of the free items' own
    cdef Item* items
    cdef Group* groups
    cdef i64* members
    cdef Slot* slots
    cdef Ranked* ranked
    cdef double* given                  # the instance's values, then its costs
    cdef bint overridden
    cdef bint as_given                  # this call has the instance's own numbers

    # The record is the incumbent, packed as in ckp.base.answer. `record` is its buffer's handle,
    # `length` and `room` count numbers, and `piece` is the offset of its last piece.
    cdef i64* packed
    cdef i64 record, length, room, piece
    cdef i64* spare_packed  # the same for a record that is set aside
    cdef i64 spare, spare_length, spare_room
    cdef bint lost          # the record ran out of memory, and is not whole
    cdef double cutoff      # only solutions worth more than this are of interest
    cdef double gap         # a solution counts as better only by more than this share
    cdef i64[MOST_REMEMBERED] earlier   # a copy of the last call's record
    cdef i64 earlier_length
    cdef double bound
    cdef double penalty     # that the rules charge the best solution
    cdef double value_unit      # every solution's value is a multiple of this, unless it is 0
    cdef double unit_margin  # more than rounding can take from a bound that is compared with those

    # Set by `prepare`, for rounding margins: upper bounds on the number of terms in a solution's
    # value, and on the totals of its positive and of its negative terms.
    cdef double terms, positives, negatives
    cdef double most_penalty    # that this call's rules can charge
    cdef readonly double noise  # the most that rounding can have hidden from the last exact search
    cdef i64 narrowest          # of all items that fit

    cdef int read(self, const i64* items, const i64* groups) except -1
    cdef bint load_values(self, object values) except -1
    cdef void prepare(self) noexcept nogil
    cpdef void restart(self) noexcept
    cdef void drop_dominated(self) noexcept nogil
    cdef bint drop_barred(self, i64 g) noexcept nogil
    cdef void set_limit(self, i64 item, i64 limit) noexcept nogil
    cdef void find_value_unit(self) noexcept nogil
    cdef void summarise(self, Group* group) noexcept nogil
    cdef void begin(self) noexcept nogil
    cdef void open(self, i64 group, i64 repeat) noexcept nogil
    cdef void put(self, i64 item, i64 count) noexcept nogil
    cdef void swap(self) noexcept nogil
    cdef void adopt(self, bint valid) noexcept nogil
    cdef void remember(self) noexcept nogil
    cdef void recall(self) noexcept nogil
    cdef void rewrite(self) noexcept nogil
    cdef bint commit(self) noexcept nogil
    cdef bint extend(self, i64 numbers) noexcept nogil
    cdef double worth(self, double* cost) noexcept nogil
    cdef bint is_too_narrow(self) noexcept nogil
    cdef void count_items(self, i64* counts) noexcept nogil
    cdef void note_turn(self, int search, double start, bint improved) noexcept nogil
    cdef void note_ending(self, int ending) noexcept
    cdef int stopped_by(self) noexcept


cdef object new_answer(double value, double cost, double bound, const i64* record, i64 length)


cdef inline void tighten_bound(Problem problem, double upper) noexcept nogil:
    """Lower the problem's bound to `upper`, but not below the cutoff."""
    problem.bound = min(problem.bound, max(upper, problem.cutoff))


cdef inline void set_charge(Problem problem, Slot* slot, double charge) noexcept nogil:
    """Set a slot's value to its item's value less a Lagrangian multiplier."""
    slot.value = problem.items[slot.item].value - charge


cdef inline double above(Problem problem, double value) noexcept nogil:
    """Return the cutoff that follows from an incumbent of this value."""
    return max(beyond(value), value + problem.gap * fabs(value),
               value + problem.value_unit - 2 * problem.unit_margin)


cdef inline double in_units(Problem problem, double bound) noexcept nogil:
    """Return a bound rounded down to a multiple of the values' common divisor, if any."""
    if not problem.value_unit:
        return bound
    cdef double units = floor((bound + problem.unit_margin) / problem.value_unit)
    return min(bound, problem.value_unit * units)


cdef inline double gross(Problem problem, double upper) noexcept nogil:
    """Return a bound on the terms' total magnitude in a solution worth the cutoff to `upper`.

    That is its value and twice its negative terms, which the positive ones must make up for.
    """
    return max(upper, 0) + 2 * min(problem.negatives, max(problem.positives - problem.cutoff, 0))


cdef inline double linear_rounding(Problem problem, double size) noexcept nogil:
    """Return the rounding margin of a sum of up to two terms an item and 64 a group."""
    return rounding(2 * problem.size + 64 * problem.free, size)


cdef inline i64 occupied(const Group* group, i64 content) noexcept nogil:
    """Return the width of a valid compartment whose items are `content` wide."""
    return max(content, group.least) + group.loss


cdef inline i64 shortest(const Group* group) noexcept nogil:
    """Return the least total width of the items in a valid compartment."""
    return 1 if group.pad else group.least


cdef inline bint fits_one_compartment(const Group* group, i64 capacity) noexcept nogil:
    """Return whether one compartment is best for any set of the group's items that fits."""
    return (group.merges and group.slots.narrowest >= group.least
            and group.most >= min(capacity - group.loss, group.slots.reach))


cdef inline double net_value(Problem problem, const Slot* slot, i64 count) noexcept nogil:
    """Return the value of `count` copies less their own penalties, a bound in any solution."""
    return count * slot.value - problem.items[slot.item].penalty * (count >> 1)
