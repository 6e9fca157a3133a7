from ckp.kernels.slitting.coil_rules cimport PieceWeights
from ckp.kernels.slitting.multiset cimport KeyCount, Multiset
from ckp.kernels.slitting.records cimport (
    MOST_TRANSFERS, AnnealingParameters, CoilLot, Demand, Gauge, KnifeRun, Mill, Supply, Transfer,
)
from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64, u64


cdef class SlittingState:
    cdef Memory memory
    cdef Clock clock
    cdef object thinnest
    cdef Mill mill
    cdef AnnealingParameters parameters
    cdef u64 random

    cdef Demand* orders
    cdef Supply* kinds
    cdef Gauge* gauges
    cdef int order_count, kind_count

    cdef KnifeRun* runs     # the first `run_count` are in use, and so for lots and unmet orders
    cdef CoilLot* lots
    cdef int* unmet
    cdef int run_count, lot_count, unmet_count
    cdef int most_lots, most_sets
    cdef Multiset first_cuts, second_cuts
    cdef Multiset earlier_cuts, kept_cuts   # an earlier plan's set-ups, and those still in use
    cdef double cost, charges, shortfall, missing, kept_coils
    cdef i64 faults         # runs that break a rule, and orders outside a window that is required
    cdef double annealed, annealing_weight
    # The set-ups that run too little, by how much in all, and what that weighs.
    cdef i64 short_runs
    cdef double run_shortfall, short_run_weight

    # The trial: new forms of up to two runs, and the coils that change hands.
    cdef KnifeRun sides[2]
    cdef int replaced[2]    # the run that each side stands for, or NONE for a new one
    cdef Transfer transfers[MOST_TRANSFERS]
    cdef int side_count, transfer_count
    cdef int new_lots       # less those that it empties
    cdef bint cuts_across   # the trial may take part of a coil's length
    cdef int* touched
    cdef int touched_count
    # Of the run that was last inspected: its coils, and the weights that suit its pieces.
    cdef CoilLot* held
    cdef PieceWeights* weights

    cdef int describe(self, part) except -1
    cdef int allocate(self) except -1
    cdef void clear(self) noexcept nogil
    cdef void refresh(self) noexcept nogil
    cdef void begin(self) noexcept nogil
    cdef KnifeRun* edit(self, int run) noexcept nogil
    cdef KnifeRun* open(self, int gauge) noexcept nogil
    cdef bint transfer(self, int lot, int kind, double length, int side) noexcept nogil
    cdef i64 narrowest(self, int side) noexcept nogil
    cdef bint measure(self, KnifeRun* run) noexcept nogil
    cdef int list_coils(self, const KnifeRun* run) noexcept nogil
    cdef void inspect(self, KnifeRun* run) noexcept nogil
    cdef bint is_valid(self) noexcept nogil
    cdef bint is_valid_trial(self) noexcept nogil
    cdef double annealing_change(self) noexcept nogil
    cdef bint anneals_too_much(self, double annealed) noexcept nogil
    cdef double annealing_penalty(self, double annealed) noexcept nogil
    cdef double short_run_penalty(self) noexcept nogil
    cdef void count_run(self, const KeyCount* setup, int sign) noexcept nogil
    cdef void touch(self, const KnifeRun* run, double sign) noexcept nogil
    cdef double penalty(self, const Demand* order, double made) noexcept nogil
    cdef void count_cuts(self, const KnifeRun* run, int change) noexcept nogil
    cdef double recount(self, int change) noexcept nogil
    cdef double rise(self, double limit) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void append(self, const KnifeRun* side) noexcept nogil
    cdef void give_back(self, int lot) noexcept nogil
    cdef void close(self, int run) noexcept nogil
    cdef void book(self, int order, double made) noexcept nogil
    cdef void enter(self, const KnifeRun* run, int sign) noexcept nogil
    cdef int lot_of(self, const KnifeRun* run, int kind) noexcept nogil
    cdef void give(self, int run, int kind, double length) noexcept nogil
    cdef void drop_lot(self, int lot) noexcept nogil
    cdef void drop_run(self, int run) noexcept nogil


cdef inline bint is_short(const Mill* mill, const Demand* order, double made) noexcept nogil:
    return made < order.low * (1 - mill.slack)


cdef inline bint is_below_target(const Mill* mill, const Demand* order, double made) noexcept nogil:
    return made < order.target * (1 - mill.slack)


cdef inline bint is_too_short(const Mill* mill, double length) noexcept nogil:
    return length < mill.least_length * (1 - mill.slack)


cdef inline bint is_in_stock(const Mill* mill, const Supply* kind) noexcept nogil:
    return kind.left > mill.slack and not is_too_short(mill, kind.left)


cdef inline bint is_over(const Mill* mill, const Demand* order, double made) noexcept nogil:
    # With a limit of 0, the tolerance is for the rounding left by adding and removing strips.
    return made > order.high + mill.slack * (order.high if order.high else order.least_amount)


cdef inline double strip_kg(const Demand* order, const KnifeRun* run) noexcept nogil:
    """Return the kg that one strip across all of a run's coils counts for."""
    return order.mm * run.kg_per_mm[order.counted]


cdef inline bint is_frozen(SlittingState state, int run) noexcept nogil:
    return run >= 0 and state.runs[run].kept and (
        state.kinds[state.lots[state.runs[run].first_lot].kind].frozen)
