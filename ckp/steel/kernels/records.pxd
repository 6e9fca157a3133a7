# What the local search is made of. Widths are millionths of a millimetre. Quantities are kg, and
# so are costs: the caller divides them by a typical price.

from libc.stdint cimport uint64_t

from ckp.kernels.runtime cimport i64

ctypedef uint64_t u64

cdef enum:
    MOST_ORDERS_IN_BUNDLE = 12
    MOST_TRANSFERS = 48
    STOCK = -1  # in place of a run or a lot
    NONE = -1


cdef struct Mill:
    i64 narrowest, widest, loss     # of an intermediate coil
    i64 max_pieces, max_strips
    i64 most_rolled                 # intermediate coils in one pattern
    i64 min_leftover
    double rolling, setup           # the costs of a pass and of a set-up
    double band                     # kg per mm of a typical coil
    double slack                    # the share by which a quantity may miss its window
    bint partial, refunds


cdef struct Demand:
    # An order. They are sorted by wall and then by width.
    i64 width, wall
    u64 mark                # the same for all orders of one width
    double mm, low, high
    double price            # what one more kg would cost in a good plan
    double weight           # of a kg outside the window; it grows while the order stays outside
    double reward           # for a kg of an order that need not be met; 0 if it must be
    double made, penalty, change
    int counted             # 1 if it is ordered in strips
    int first_kind, end_kind    # the coils of the thicknesses that can give it
    int needy               # its place in the list of orders that are short, or NONE
    bint touched
    bint unrolled           # some coil has its thickness


cdef struct Supply:
    # Coils that are alike in every way. They are sorted by gauge, width and weight.
    i64 room                # between the trimmed edges
    double band             # kg per mm
    double cost, refund     # of one coil, and for one mm of usable leftover
    double count, left
    int gauge


cdef struct Gauge:
    # A thickness of coil. `floors[k]` is the thinnest wall that k passes reach.
    const i64* floors
    int first_order, end_order, first_kind, end_kind


cdef struct StripSet:
    # A bundle of strips of one wall: an intermediate coil if they are rolled, or else free strips.
    i64 content
    u64 mark
    int strips
    short size, passes
    short order[MOST_ORDERS_IN_BUNDLE]
    short count[MOST_ORDERS_IN_BUNDLE]


cdef struct CoilLot:
    # Coils of one kind in a run, in that run's doubly linked list.
    double length
    int kind, run, before, after


cdef struct KnifeRun:
    # One pattern and all the coils that are cut to it.
    StripSet* bundles
    int size, gauge, first_lot, lots
    double band[2]          # kg per mm of all its coils: as weighed, and as if all were typical
    double coils, steel, refund
    i64 room, used          # the narrowest coil's width, and the pattern's
    u64 mark                # the same for runs that share a set-up
    double cost, penalty, weight


cdef struct Transfer:
    # Coils go from a lot or the stock to a side of the trial or the stock.
    double length
    int kind, lot, side


cdef struct Climate:
    # How the search weighs a state. ckp.steel.local_search.schedule describes the fields.
    double temperature, thrift, first_cut, second_cut, rolled
    double firmness, softness, step, crowding, overhang, growth


cdef inline u64 mixed(u64 bits) noexcept nogil:
    """SplitMix64's output function."""
    bits += 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline int below(u64* seed, i64 count) noexcept nogil:
    """A random number from 0 to count - 1."""
    seed[0] = seed[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return <int>(((seed[0] >> 32) * <u64>count) >> 32)


cdef inline double uniform(u64* seed) noexcept nogil:
    """A random number strictly between 0 and 1."""
    return (below(seed, 1 << 30) + 0.5) / (1 << 30)


cdef inline double in_mm(i64 width) noexcept nogil:
    return width * 0.000001


cdef inline i64 span(const Mill* mill, i64 content, int passes) noexcept nogil:
    """The width that strips take in the first cut."""
    return max(content + mill.loss, mill.narrowest) if passes else content


cdef inline int passes_to(const Gauge* gauge, i64 wall) noexcept nogil:
    """The wall must be within the gauge's reach."""
    cdef int passes = 0
    while gauge.floors[passes] > wall:
        passes += 1
    return passes


cdef inline bint reaches(const Gauge* gauge, int order) noexcept nogil:
    return gauge.first_order <= order < gauge.end_order


cdef inline int entry_of(const StripSet* bundle, int order) noexcept nogil:
    cdef int entry
    for entry in range(bundle.size):
        if bundle.order[entry] == order:
            return entry
    return NONE


cdef inline bint put(StripSet* bundle, const Demand* orders, int order, int count) noexcept nogil:
    """Add strips, or take them out if `count` is negative. False if there is no entry to spare."""
    cdef int entry = entry_of(bundle, order)
    if entry == NONE:
        if bundle.size == MOST_ORDERS_IN_BUNDLE:
            return False
        entry = bundle.size
        bundle.size += 1
        bundle.order[entry] = order
        bundle.count[entry] = 0
    bundle.count[entry] += count
    bundle.strips += count
    bundle.content += count * orders[order].width
    bundle.mark += <u64>count * orders[order].mark
    if bundle.count[entry] == 0:
        bundle.size -= 1
        bundle.order[entry] = bundle.order[bundle.size]
        bundle.count[entry] = bundle.count[bundle.size]
    return True


cdef inline void remove_bundle(KnifeRun* run, int place) noexcept nogil:
    run.size -= 1
    run.bundles[place] = run.bundles[run.size]


cdef inline void take(
    KnifeRun* run, const Demand* orders, int place, int order, int count
) noexcept nogil:
    put(&run.bundles[place], orders, order, -count)
    if run.bundles[place].size == 0:
        remove_bundle(run, place)


cdef inline i64 width_of(const Mill* mill, const KnifeRun* run) noexcept nogil:
    cdef i64 used = 0
    cdef int place
    for place in range(run.size):
        used += span(mill, run.bundles[place].content, run.bundles[place].passes)
    return used


cdef inline i64 pieces_of(const KnifeRun* run) noexcept nogil:
    cdef i64 pieces = 0
    cdef int place
    for place in range(run.size):
        pieces += 1 if run.bundles[place].passes else run.bundles[place].strips
    return pieces
