from ckp.kernels.exact.aspiration.bound.completion cimport CompletionBound
from ckp.kernels.exact.aspiration.bound.frontiers cimport Frontiers
from ckp.kernels.exact.aspiration.bound.multipliers cimport LimitMultipliers
from ckp.kernels.exact.linear_bound cimport LinearBound
from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.support.numbers cimport i64


cdef enum RelaxationKind:
    # How the bound deals with the limits that a group's compartments share.
    LIMITS_RELAXED  # it ignores them, as none has been seen to bind
    LAGRANGIAN      # the same, but those that bind have multipliers
    SURROGATE       # some groups' compartments are bounded, and listed, together


cdef class BoundBuilder:
    cdef Problem problem
    cdef LinearBound linear
    cdef Frontiers frontiers
    cdef LimitMultipliers multipliers
    cdef CompletionBound bound
    cdef bint* unpriceable      # groups with a broken limit that could not get a multiplier
    cdef bint ruled             # the call has rules, under which no limit is relaxed
    cdef bint insisting         # on multipliers, however many it takes
    cdef double first_upper     # the problem's bound before this one
    cdef double[3] efforts      # the work that each kind has taken of late
    cdef double since           # the work done when the current kind began

    cdef bint begin(self, bint ruled) noexcept nogil
    cdef bint refine(self) noexcept nogil
    cdef bint enforce_limits(self, const i64* counts) noexcept nogil
    cdef double deadline(self) noexcept nogil
    cdef bint switch_relaxation(self) noexcept nogil
    cdef void learn(self, double weight) noexcept nogil

    cdef bint favours_surrogate(self) noexcept nogil
    cdef RelaxationKind kind(self) noexcept nogil
    cdef bint rebuild(self) noexcept nogil
    cdef bint correct_capacity_multiplier(self) noexcept nogil
    cdef bint optimise_multipliers(self) noexcept nogil
    cdef bint price_excess(self, const i64* counts) noexcept nogil
    cdef bint move_multipliers(self, double radius) noexcept nogil
    cdef bint use_surrogate(self) noexcept nogil


cdef inline bint has_low_limits(const Group* group) noexcept nogil:
    """Return whether the copies of the group's average item cannot fill a compartment."""
    return group.count and group.slots.reach < <double>group.live * group.most
