"""From orders and coils to a slitting plan."""

import dataclasses
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

from ckp import fields
from ckp.errors import InputError
from ckp.formats.files import PathLike
from ckp.limits import MAX_AMOUNT
from ckp.planning.result import Progress
from ckp.steel import reasons, rules
from ckp.steel.figures import build_plan
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import SlittingPlan
from ckp.steel.runs import Outcome, produced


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
) -> SlittingPlan:
    """The cheapest slitting plan found within `time_limit` seconds.

    `orders` and `coils` are CSV or Excel files, or `ckp.steel` objects. One workbook may hold
    both. With `partial`, a pattern may run over part of a coil's length. `setup_cost` is charged
    for each distinct pattern. `decimal` and `encoding` settle what the files leave open.

    An order that cannot be met raises nothing: it is in the plan's `unmet`, with its reason.
    """
    from ckp.formats.tables import Reading
    from ckp.steel.inputs import gather, settings
    from ckp.steel.optimise import optimise

    start, seconds = time.monotonic(), fields.seconds(time_limit)
    partial = fields.flag(partial, "partial")
    setup_cost = fields.number(setup_cost, "setup_cost", 0, MAX_AMOUNT)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    notes: list[str] = []
    plant = settings(plant)
    orders, coils = gather(orders, coils, Reading(decimal, encoding, notes.append))

    unmet = _screen(orders, coils, plant, partial, deadline=start + max(1, seconds / 2))
    places = [place for place in range(len(orders)) if place not in unmet]
    outcome = Outcome([], 0)
    if places:
        found = optimise(
            [orders[place] for place in places],
            coils,
            plant,
            partial=partial,
            setup_cost=setup_cost,
            time_limit=max(0, start + seconds - time.monotonic()),
            progress=progress,
        )
        outcome = _renumbered(found, places)
    made = produced(outcome.runs, orders, coils)
    for place in places:
        if not rules.is_met(orders[place], made[place]):
            proven = place in outcome.impossible
            unmet[place] = reasons.left_short(
                orders[place], coils, plant, proven=proven, partial=partial
            )
    return build_plan(
        orders, coils, plant, outcome, setup_cost=setup_cost, unmet=unmet, notes=notes
    )


def _screen(
    orders: Sequence[Order], coils: Sequence[Coil], plant: Plant, partial: bool, deadline: float
) -> dict[int, str]:
    """The reasons of the orders that could not be met even with all the stock to themselves."""
    unmet = {}
    for place, order in enumerate(orders):
        reason = reasons.unsuitable(order, coils, plant)
        if reason is None and not partial and time.monotonic() < deadline:
            reason = reasons.no_whole_strips(order, coils, plant)
        if reason is not None:
            unmet[place] = reason
    return unmet


def _renumbered(outcome: Outcome, places: Sequence[int]) -> Outcome:
    """The outcome with its orders counted among all orders, screened out or not."""
    runs = [run.renumbered(places) for run in outcome.runs]
    impossible = frozenset(places[place] for place in outcome.impossible)
    return dataclasses.replace(outcome, runs=runs, impossible=impossible)
