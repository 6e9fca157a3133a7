"""Independent checks of solutions, cutting plans and slitting plans."""

from ckp.check.cutting import check

__all__ = ["check"]
