"""What one search of a sheet or a container is asked."""

import math
from typing import NamedTuple

from ckp.base.grid import Floats, Ints


class Call(NamedTuple):
    """The search ends at the `deadline`, or after so much `work`."""

    values: Floats
    limits: Ints
    costs: Floats
    threshold: float = -math.inf
    gap: float = 0.0
    deadline: float = math.inf
    work: float = math.inf
