# The structs of the local search. Widths are millionths of a millimetre. Quantities are kg, and so
# are costs: the caller divides them by a typical price.

from ckp.kernels.slitting.rules cimport CutRules, piece_width
from ckp.kernels.support.numbers cimport i64, u64


cdef enum:
    MOST_ORDERS_IN_SET = 12
    MOST_TRANSFERS = 48
    STOCK = -1  # in place of a run or a lot
    NONE = -1


cdef struct Mill:
    CutRules rules
    i64 most_rolled                 # intermediate coils in one pattern
    i64 min_leftover
    double rolling, setup           # the costs of a pass and of a set-up
    double typical_kg_per_mm, least_kg_per_mm
    double slack                    # the share by which a quantity may miss its window
    double leftover_share
    i64 most_trim                   # of the kind that allows least
    i64 max_parts
    double least_length             # of a lot
    double least_run                # of a set-up, in kg
    double most_annealed
    double kept_setup, kept_coil    # what it is worth to keep those of an earlier plan
    double put_back                 # the charge for a lot that ends within a coil
    double setup_minutes, coil_minutes
    bint urgent                     # some order has an urgency
    bint partial, refunds, fillers
    bint one_width                  # of the coils in a run
    bint trims, weights             # whether a pattern may not suit a coil, by either rule
    bint least_weights
    bint bare_edges                 # a strip at the coil's edge needs no knife there


cdef struct Demand:
    # An order. They are sorted by steel and then by width.
    i64 width, steel
    u64 key                     # the same for all orders of one width
    double mm, low, high
    double least_amount         # its lightest strip, or the most that its window allows if less
    double target, missing      # each kg from `low` to the target that is not made costs so much
    double price                # what one more kg would cost in a good plan
    double weight               # of a kg outside the window; it grows while the order stays outside
    double reward               # for a kg of an order that need not be met; 0 if it must be
    double made, penalty, change
    double lightest, heaviest   # a finished coil's kg for each mm
    double filler_share
    double urgency              # the charge for each minute of a run that has the order
    int first_gauge, rolled_gauge, end_gauge    # those that give it free, and then rolled
    int counted                 # 1 if it is ordered in strips
    int first_kind, end_kind    # the coils of the thicknesses that can give it
    int unmet                   # its place in the list of orders below their targets, or NONE
    bint touched


cdef struct Supply:
    # Coils that are alike in every way. They are sorted by gauge, width and weight.
    i64 room                # between the trimmed edges
    double kg_per_mm
    double cost, mm_cost    # of one coil, and of one mm of its width
    double count, left
    int gauge
    i64 most_trim
    double least_runs       # how many of them one coil makes
    bint single             # its pieces do not run on from one coil to the next
    u64 earlier             # the layout that an earlier plan cut it to
    bint frozen             # no move may change that plan's runs on it


cdef struct Gauge:
    # A grade and thickness of coil. `thinnest[k]` is the least that k passes reach.
    const i64* thinnest
    int first_order, end_order, first_kind, end_kind


cdef struct StripSet:
    # Strips of one thickness: an intermediate coil if they are rolled, or else free strips.
    i64 content
    u64 key
    int strips
    short size, passes
    short order[MOST_ORDERS_IN_SET]
    short count[MOST_ORDERS_IN_SET]


cdef struct CoilLot:
    # Coils of one kind in a run, in that run's doubly linked list.
    double length
    int kind, run, before, after


cdef struct KnifeRun:
    # One pattern and all the coils that are cut to it.
    StripSet* sets
    int size, gauge, first_lot, lots
    double kg_per_mm[2]     # of all its coils: as weighed, and as if all were typical
    double coils, steel, mm_cost, least_runs
    i64 room, used          # the narrowest coil's width, and the pattern's
    u64 key                 # the same for runs that share a set-up
    u64 arranged, pattern   # if not 0: the key that it was given, and the pattern that this is for
    double cost, penalty, weight
    double charge           # for its time and its put-backs, which only steers the search
    double annealed
    double misfit           # in kg: how far the pattern is from suiting all its coils
    double kept_coils       # those that an earlier plan cut in the same way
    bint kept               # that plan had its set-up


cdef struct Transfer:
    # Coils go from a lot or the stock to a side of the trial or the stock.
    double length
    int kind, lot, side


cdef struct AnnealingParameters:
    # How the search weighs a state. ckp.steel.local_search.schedule describes the fields.
    double temperature, cost_weight, first_cut, second_cut, rolled
    double penalty_weight, smoothing, step, overhang_weight, overhang, growth
    double misfit_weight, whole_share


cdef inline double in_mm(i64 width) noexcept nogil:
    return width * 0.000001


cdef inline int passes_to(const Gauge* gauges, int gauge, const Demand* order) noexcept nogil:
    """Return the rolling passes that take a gauge to an order, which it must be able to give."""
    cdef int passes = 0
    while gauge >= order.rolled_gauge and gauges[gauge].thinnest[passes] > order.steel:
        passes += 1
    return passes


cdef inline bint gives(int gauge, const Demand* order) noexcept nogil:
    return order.first_gauge <= gauge < order.end_gauge


cdef inline int entry_of(const StripSet* strip_set, int order) noexcept nogil:
    cdef int entry
    for entry in range(strip_set.size):
        if strip_set.order[entry] == order:
            return entry
    return NONE


cdef inline bint put(StripSet* strip_set, const Demand* orders, int order,
                     int count) noexcept nogil:
    """Add strips to a set, or remove them. Return False if the set has too many orders."""
    cdef int entry = entry_of(strip_set, order)
    if entry == NONE:
        if strip_set.size == MOST_ORDERS_IN_SET:
            return False
        entry = strip_set.size
        strip_set.size += 1
        strip_set.order[entry] = order
        strip_set.count[entry] = 0
    strip_set.count[entry] += count
    strip_set.strips += count
    strip_set.content += count * orders[order].width
    strip_set.key += <u64>count * orders[order].key
    if strip_set.count[entry] == 0:
        strip_set.size -= 1
        strip_set.order[entry] = strip_set.order[strip_set.size]
        strip_set.count[entry] = strip_set.count[strip_set.size]
    return True


cdef inline void remove_set(KnifeRun* run, int place) noexcept nogil:
    run.size -= 1
    run.sets[place] = run.sets[run.size]


cdef inline void take(
    KnifeRun* run, const Demand* orders, int place, int order, int count
) noexcept nogil:
    put(&run.sets[place], orders, order, -count)
    if run.sets[place].size == 0:
        remove_set(run, place)


cdef inline i64 width_of(const CutRules* rules, const KnifeRun* run) noexcept nogil:
    cdef i64 used = 0
    cdef int place
    for place in range(run.size):
        used += piece_width(rules, run.sets[place].content, run.sets[place].passes)
    return used


cdef inline int strips_of(const KnifeRun* run, int order) noexcept nogil:
    cdef int place, entry, strips = 0
    for place in range(run.size):
        entry = entry_of(&run.sets[place], order)
        if entry != NONE:
            strips += run.sets[place].count[entry]
    return strips


cdef inline i64 pieces_of(const KnifeRun* run) noexcept nogil:
    cdef i64 pieces = 0
    cdef int place
    for place in range(run.size):
        pieces += 1 if run.sets[place].passes else run.sets[place].strips
    return pieces
