# What rounding can do to a sum. Every margin in the kernels and the planners comes from here.
#
# An addition is off by at most half of EPSILON times its result, and no partial sum is larger
# than the sizes of all the terms together. So a sum of n terms is off by at most
# n × EPSILON / 2 × that size, in whatever order it is taken (Higham, "Accuracy and Stability of
# Numerical Algorithms", section 4.2), and two orders differ by at most twice as much. Rounding in
# the terms themselves, as in count × value, is a share of each term, so it does not grow with n.
#
# Rounding is monotone. A table that keeps the largest of many sums thus holds at least the rounded
# sum of each one's own terms, and only the solution in question counts for n and for the size.
#
# A comparison is of one of two kinds:
#
# - A bound against the value to beat. Without a margin, it loses only solutions that are better
#   by no more than their own rounding, which `optimal` allows.
# - Two sums that may be of the very same terms, as when a solution is traced from a table or
#   checked against its own bound. Without a margin, it can lose any solution, so it must have one.

cdef extern from *:
    const double EPSILON "2.220446049250313e-16"

cdef enum:
    # Stands for the roundings that do not grow with the number of terms.
    FIXED_TERMS = 16
    # No table adds one value again and again more often than this, which keeps the rounding of
    # any solution's value under a quarter of the promised 1e-9.
    MOST_ADDITIONS = 1 << 22


cdef inline double rounding(double terms, double size) noexcept nogil:
    """Return a bound on how two sums of the same terms, of total magnitude `size`, can differ."""
    return (terms + FIXED_TERMS) * EPSILON * size
