"""`slit`: a plant's files or objects in, a slitting plan out."""

import time
from collections.abc import Callable, Iterable
from typing import Literal

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_AMOUNT
from ckp.formats.files import PathLike
from ckp.formats.plant_inputs import gather, settings
from ckp.formats.tables import Reading
from ckp.planning.result import Progress
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import SlittingPlan
from ckp.steel.solve import plan_slitting


def slit(
    orders: PathLike | Iterable[Order],
    coils: PathLike | Iterable[Coil] | None = None,
    *,
    plant: Plant | PathLike | None = None,
    partial: bool = False,
    setup_cost: float = 0,
    time_limit: float | None = 30,
    progress: Callable[[Progress], None] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    workers: int | None = None,
) -> SlittingPlan:
    """The cheapest slitting plan found within `time_limit` seconds.

    `orders` and `coils` are CSV or Excel files, or `ckp.steel` objects. One workbook may hold
    both. With `partial`, a pattern may run over part of a coil's length. `setup_cost` is charged
    for each distinct pattern. `decimal` and `encoding` settle what the files leave open.

    An order that cannot be met raises nothing: it is in the plan's `unmet`, with its reason.
    """
    start, seconds = time.monotonic(), fields.seconds(time_limit)
    partial = fields.flag(partial, "partial")
    setup_cost = fields.number(setup_cost, "setup_cost", 0, MAX_AMOUNT)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    notes: list[str] = []
    plant = settings(plant)
    orders, coils = gather(orders, coils, Reading(decimal, encoding, notes.append))

    return plan_slitting(
        orders,
        coils,
        plant,
        partial=partial,
        setup_cost=setup_cost,
        seconds=max(0, start + seconds - time.monotonic()),
        progress=progress,
        notes=notes,
        workers=workers,
    )
