"""From orders and coils to a slitting plan."""

import dataclasses
import time
from collections.abc import Callable, Sequence

from ckp.planning.result import Progress
from ckp.steel import reasons, rules
from ckp.steel.figures import build_plan
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import SlittingPlan
from ckp.steel.runs import Outcome, produced
from ckp.steel.search.optimise import optimise


def plan_slitting(
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    *,
    partial: bool,
    setup_cost: float,
    seconds: float,
    progress: Callable[[Progress], None] | None,
    notes: Sequence[str],
    workers: int | None = None,
) -> SlittingPlan:
    """The cheapest plan found in time. The arguments are checked already."""
    start = time.monotonic()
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


def compare_plans(
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    *,
    partial: bool,
    seconds: float,
    progress: Callable[[Progress], None] | None,
    notes: Sequence[str],
    workers: int | None = None,
    setup_cost: float = 0,
) -> list[SlittingPlan]:
    """A few plans, from the least steel to the fewest set-ups. `seconds` is for them all."""
    costs = sorted({0, 300, 3000, setup_cost})
    return [
        plan_slitting(
            orders,
            coils,
            plant,
            partial=partial,
            setup_cost=cost,
            seconds=seconds / len(costs),
            progress=progress,
            notes=notes,
            workers=workers,
        )
        for cost in costs
    ]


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
