# Cuboids. Their ends are whole millionths under 2^53, so that sums of them are exact as doubles.

cdef enum:
    X, Y, Z


cdef struct Cuboid:
    double[3] low
    double[3] high


cdef inline double side(const Cuboid* cuboid, int axis) noexcept nogil:
    return cuboid.high[axis] - cuboid.low[axis]


cdef inline double volume(const Cuboid* cuboid) noexcept nogil:
    return side(cuboid, X) * side(cuboid, Y) * side(cuboid, Z)


cdef inline double shared(const Cuboid* a, const Cuboid* b, int axis) noexcept nogil:
    """Return the length that both cover along an axis, or minus the gap between them."""
    return min(a.high[axis], b.high[axis]) - max(a.low[axis], b.low[axis])


cdef inline double depth(const Cuboid* a, const Cuboid* b) noexcept nogil:
    """Return a number that is positive if two cuboids overlap, and 0 if they only touch."""
    return min(shared(a, b, X), shared(a, b, Y), shared(a, b, Z))


cdef inline bint contains(const Cuboid* outer, const Cuboid* inner) noexcept nogil:
    return (
        (outer.low[X] <= inner.low[X]) & (outer.high[X] >= inner.high[X])
        & (outer.low[Y] <= inner.low[Y]) & (outer.high[Y] >= inner.high[Y])
        & (outer.low[Z] <= inner.low[Z]) & (outer.high[Z] >= inner.high[Z])
    )
