"""The kernels' rounding margin, for Python."""


def rounding_margin(double terms, double size):
    """More than rounding can change a sum of so many terms, whose sizes total `size`.

    rounding.pxd gives the reason.
    """
    return rounding(terms, size)
