# Checks that a pattern suits one of its coils, by the trim that it leaves and by the weights of its
# finished coils. The latter is the compiled form of ckp.steel.rules.cross_cuts.

from libc.math cimport INFINITY, ceil, floor

from ckp.kernels.slitting.parameters cimport UNSUITED_MM
from ckp.kernels.slitting.records cimport Demand, KnifeRun, Mill, Supply, in_mm
from ckp.kernels.support.numbers cimport i64, u64
from ckp.kernels.support.random cimport mixed


cdef struct PieceWeights:
    # The kg for each mm that suit all the free strips, or all those of one intermediate coil.
    double lightest, heaviest


cdef inline int list_weights(
    const KnifeRun* run, const Demand* orders, PieceWeights* pieces
) noexcept nogil:
    """List the weight ranges of the free strips, then each intermediate coil. Return how many."""
    cdef int place, entry, count = 1
    cdef PieceWeights* piece
    cdef const Demand* order
    pieces[0] = PieceWeights(0, INFINITY)
    for place in range(run.size):
        piece = pieces
        if run.sets[place].passes:
            piece = &pieces[count]
            piece[0] = PieceWeights(0, INFINITY)
            count += 1
        for entry in range(run.sets[place].size):
            order = &orders[run.sets[place].order[entry]]
            piece.lightest = max(piece.lightest, order.lightest)
            piece.heaviest = min(piece.heaviest, order.heaviest)
    return count


cdef inline bint can_be_parted(
    const Mill* mill, const PieceWeights* pieces, int count, double kg_per_mm
) noexcept nogil:
    cdef double light = kg_per_mm * (1 - mill.slack), heavy = kg_per_mm * (1 + mill.slack)
    cdef double own, parts = max(1, ceil(light / pieces[0].heaviest))
    cdef int place
    while parts <= mill.max_parts:
        for place in range(count):
            if parts * pieces[place].lightest > heavy:
                return False
            own = parts * max(1, ceil(light / pieces[place].heaviest / parts))
            if own > mill.max_parts or own * pieces[place].lightest > heavy:
                break
        else:
            return True
        if light > mill.max_parts * pieces[place].heaviest or (
                pieces[place].lightest > pieces[place].heaviest):
            return False
        parts += 1
    return False


cdef inline double misfit_of(
    const Mill* mill, const PieceWeights* pieces, int count, i64 used, const Supply* kind,
    double length
) noexcept nogil:
    """Return how far a pattern is from suiting a lot of coils, in kg, or 0 if it suits them."""
    cdef i64 spare = kind.room - used, excess = spare - kind.most_trim
    cdef double mm, piece = 1
    cdef int place
    if mill.min_leftover:
        excess = min(excess, mill.min_leftover - spare)
    mm = in_mm(max(excess, 0))
    if mill.partial and length != floor(length):
        for place in range(count):
            if pieces[place].lightest:
                piece = length if kind.single else 0
    if count and not can_be_parted(mill, pieces, count, piece * kind.kg_per_mm):
        mm += UNSUITED_MM
    return mm * length * kind.kg_per_mm


cdef inline u64 layout_of(const KnifeRun* run) noexcept nogil:
    """Return a hash of a run's layout: its strips by order, and by intermediate coil."""
    cdef u64 key = 0, own
    cdef int place, entry
    for place in range(run.size):
        own = 0
        for entry in range(run.sets[place].size):
            own += run.sets[place].count[entry] * mixed(run.sets[place].order[entry] + 1)
        key += mixed(own) if run.sets[place].passes else own
    return key
