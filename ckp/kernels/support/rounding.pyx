"""The kernels' rounding margin, for Python."""


def rounding_margin(double terms, double size):
    """Return a bound on the rounding error of a sum of `terms` terms of total magnitude `size`.

    rounding.pxd gives the reason.
    """
    return rounding(terms, size)
