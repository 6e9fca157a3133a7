"""What a step of the search is to make of a part's orders."""

from typing import NamedTuple

from ckp.base.grid import Floats
from ckp.steel.part import Flags


class OrderGoal(NamedTuple):
    """Windows, and the targets in them. An order with a reward need not be met, and earns that for
    each kg."""

    low: Floats
    targets: Floats
    high: Floats
    rewards: Floats

    @property
    def required(self) -> Flags:
        required: Flags = (self.low > 0) & (self.rewards == 0)
        return required
