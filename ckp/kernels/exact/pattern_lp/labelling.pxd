from ckp.kernels.exact.pattern_lp.compartments cimport CompartmentSearch, CountRange
from ckp.kernels.exact.pattern_lp.model cimport PatternModel
from ckp.kernels.exact.pattern_lp.packings cimport PackingStore
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64, u64


cdef struct Copies:
    # Of the tracked items. Each has a field of bits, with a guard bit above it that a subtraction
    # clears if it takes more than is left.
    u64 low, high


cdef struct Label:
    # A packing, or a single compartment.
    Copies copies       # that it leaves, or that the compartment takes
    i64 width
    double value, deficit
    int link            # to its compartments, but for one that is `new`; or the compartment's piece
    int last            # its last column, which is the first that it may go on with
    int count
    bint new


cdef struct ItemClass:
    # The compartments that hold a tracked item and none before it, or else no tracked item.
    double charge
    i64 first, end
    int shift, bits     # of the item's field


cdef struct Labels:
    Label* labels
    i64 count, handle


cdef class Labelling:
    cdef Problem problem
    cdef PatternModel model
    cdef CompartmentSearch compartments
    cdef PackingStore store
    cdef bint* tracked      # for each item, whether its limit is kept
    cdef i64* places        # its class, or -1
    cdef ItemClass* classes
    cdef i64 class_count
    cdef Copies guards
    cdef Labels columns     # by class, and then by rising deficit
    cdef Labels common      # of all groups so far, with no tracked item
    cdef Labels waiting     # for the current class, by count
    cdef Labels grown       # of one count, in no order
    cdef Labels kept        # the frontier of those
    cdef Labels done        # with the current class
    cdef i64 table_handle
    # Of the current run:
    cdef i64 most           # compartments
    cdef i64 floor
    cdef double widest      # of all pieces that count
    cdef double spare       # by which the widest solution would pass the capacity
    cdef double budget, deadline, multiplier
    cdef bint by_width
    cdef double least       # deficit of its packings, or infinity

    cdef void track_none(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef bint run(self, const CountRange* own, i64 g, double budget, bint by_width,
                  double steps) noexcept nogil
    cdef void begin(self, const CountRange* own, i64 most, double budget, bint by_width,
                    double steps) noexcept nogil
    cdef bint run_common(self, const CountRange* own, i64 most, double budget,
                         double steps) noexcept nogil
    cdef bint find_classes(self, const CountRange* own, i64 g, i64 first) noexcept nogil
    cdef bint find_columns(self, double charge, i64 first, bint shares) noexcept nogil
    cdef bint sort_columns(self) noexcept nogil
    cdef bint add_class(self, const ItemClass* own) noexcept nogil
    cdef bint keep_frontier(self) noexcept nogil
    cdef bint extend(self, const Label* label, const ItemClass* own) noexcept nogil
    cdef bint collect(self, double charge, i64 count) noexcept nogil
    cdef Label* reserve(self, Labels* labels, i64 more) noexcept nogil
