"""Everything that a slitting plan is made from."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from ckp.steel.input.done import DoneWork
from ckp.steel.input.earlier import Earlier
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import Plant


class SlittingProblem(NamedTuple):
    """Checked input. An order's or a coil's *place* is its index in these lists."""

    orders: Sequence[Order]
    coils: Sequence[Coil]
    plant: Plant
    partial: bool = False  # whether a pattern may run over part of a coil's length
    earlier: Earlier = Earlier()
    done: DoneWork = DoneWork()
    begin: datetime.datetime | None = None  # of the first set-up, if the plant has working hours
