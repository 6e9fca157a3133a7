from ckp.kernels.exact.tables.contents cimport Contents
from ckp.kernels.exact.tables.relaxation cimport RelaxedTables
from ckp.kernels.exact.width_table cimport WidthTable
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef struct WidthValues:
    # The best value of some compartments at each width from `low` to `high`, limits aside.
    double* values
    i64 low, high


cdef struct GroupChoice:
    # n compartments of a group within a width, and a bound on their net value.
    i64 n, width
    double value
    bint exact


cdef struct GroupStage:
    i64 group
    i64 first, end      # its choices, by n and then by width
    WidthTable onward   # a bound for this stage, the later ones and the base
    i64 pieces, room    # where the current descent stands
    i64 chosen          # the choice that it takes, or -1


cdef class Refinement:
    cdef Problem problem
    cdef RelaxedTables tables
    cdef Contents contents
    cdef GroupStage* stages
    cdef i64 stage_count
    cdef GroupChoice* choices
    cdef i64 choice_count
    cdef double cutoff
    cdef double* scratch
    cdef i64 choice_handle, cell_handle, scratch_handle

    cdef int solve(self, double cutoff) noexcept nogil
    cdef bint list_choices(self, i64 g) noexcept nogil
    cdef double* outside(self, i64 n) noexcept nogil
    cdef void list_singles(self, WidthValues known) noexcept nogil
    cdef bint list_several(self, i64 g, i64 n, WidthValues known) noexcept nogil
    cdef double* add_single(
        self, i64 start, const GroupChoice* singles, i64 single_count, i64 high
    ) noexcept nogil
    cdef bint build(self) noexcept nogil
    cdef double choose(self, GroupStage* stage) noexcept nogil
    cdef void evaluate(self, GroupStage* stage) noexcept nogil
    cdef bint write(self) noexcept nogil


cdef enum:
    GAVE_UP, NOTHING, FOUND
