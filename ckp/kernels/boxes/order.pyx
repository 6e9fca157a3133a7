"""The order in which cuboids are loaded or drawn, and where they come to rest.

A cuboid is a row of six numbers: its low ends along x, y and z, and then its high ends.
"""

from libc.math cimport INFINITY

from ckp.kernels.boxes.cuboids cimport Cuboid, X, Y, Z, shared
from ckp.kernels.support.numbers cimport i64

import numpy as np


def in_order(const double[:, ::1] rows, towards):
    """Return the rows' places, each after those under it, and before those that hide it.

    One cuboid hides another if a ray from that one in the direction `towards` meets it. Where that
    leaves a choice, or runs in a circle, the first row goes first.
    """
    cdef i64 count = rows.shape[0], step, i, best, first = 0
    cdef double[3] ray = towards
    order = np.zeros(count, np.int64)
    if not count:
        return order
    cdef const Cuboid* own = <const Cuboid*>&rows[0, 0]
    # For each cuboid, how many are still to come that lie under it, and that it hides.
    cdef i64[::1] places = order, under = order.copy(), hidden = order.copy()
    with nogil:
        for best in range(count):
            for i in range(count):
                under[i] += _is_over(&own[i], &own[best])
                hidden[i] += i != best and _hides(&own[i], &own[best], ray)
        for step in range(count):
            while under[first] < 0:
                first += 1
            best = -1
            for i in range(first, count):
                if under[i] == 0 and (best < 0 or not hidden[i]):
                    best = i
                    if not hidden[i]:
                        break
            places[step], under[best] = best, -1
            for i in range(first, count):
                if under[i] >= 0:
                    under[i] -= _is_over(&own[i], &own[best])
                    hidden[i] -= _hides(&own[i], &own[best], ray)
    return order


def drop(double[:, ::1] rows):
    """Lower each cuboid until it meets the floor or another. The rows must rise by height."""
    cdef i64 i, j
    cdef double level
    cdef Cuboid* own = <Cuboid*>&rows[0, 0] if rows.shape[0] else NULL
    with nogil:
        for i in range(rows.shape[0]):
            level = 0
            for j in range(i):
                if _is_over(&own[i], &own[j]):
                    level = max(level, own[j].high[Z])
            own[i].low[Z], own[i].high[Z] = level, own[i].high[Z] - own[i].low[Z] + level


cdef inline bint _is_over(const Cuboid* upper, const Cuboid* lower) noexcept nogil:
    cdef double overlap = min(shared(upper, lower, X), shared(upper, lower, Y))
    return overlap > 0 and upper.low[Z] >= lower.high[Z]


cdef inline bint _hides(const Cuboid* near, const Cuboid* far, const double* ray) noexcept nogil:
    cdef double start = 0, end = INFINITY, first, last
    cdef int axis
    for axis in range(3):
        first, last = near.low[axis] - far.high[axis], near.high[axis] - far.low[axis]
        if ray[axis]:
            start = max(start, min(first / ray[axis], last / ray[axis]))
            end = min(end, max(first / ray[axis], last / ray[axis]))
        elif first >= 0 or last <= 0:
            return False
    return start < end
