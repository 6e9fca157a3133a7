from ckp.kernels.exact.core.expanding cimport ExpandingCore
from ckp.kernels.exact.core.parameters cimport MULTIPLIERS
from ckp.kernels.exact.linear_bound cimport LinearBound
from ckp.kernels.problem cimport Problem, Slot
from ckp.kernels.support.numbers cimport i64


cdef struct SetupChoice:
    # A group that may get its one compartment. At each multiplier:
    double[MULTIPLIERS] profits     # what it earns beyond the price of its width
    double[MULTIPLIERS] onward      # what it and the later groups can earn
    double[MULTIPLIERS] earned      # by the earlier groups that are open, with the capacity's price
    i64 group
    int tried                       # of its two choices


cdef class SetupBranching:
    cdef Problem problem
    cdef LinearBound linear
    cdef ExpandingCore core
    cdef Slot** slots       # of all groups, by falling ratio and then by width
    cdef i64 size
    cdef SetupChoice* setups
    cdef i64 count
    cdef bint* opened       # for each group
    cdef i64* used
    cdef i64 handle

    cdef bint solve(self) noexcept nogil
    cdef void order_slots(self) noexcept nogil
    cdef bint list_setups(self) noexcept nogil
    cdef bint pack(self) noexcept nogil
    cdef void write(self, i64 types) noexcept nogil


cdef bint suits_core(Problem problem) noexcept nogil
