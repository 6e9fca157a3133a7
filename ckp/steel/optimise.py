"""The search for the cheapest runs that meet the orders."""

import time
from collections.abc import Callable, Sequence

from ckp.fields import to_micro
from ckp.planning.result import Progress
from ckp.steel import rules
from ckp.steel.greedy import greedy
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.runs import Outcome, merged, produced, run_cost


def optimise(
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    *,
    partial: bool,
    setup_cost: float,
    time_limit: float,
    progress: Callable[[Progress], None] | None,
) -> Outcome:
    """The best runs found in time. Every order can be made from some coil that is in stock."""
    start = time.monotonic()
    runs, interrupted = [], False
    try:
        for run in greedy(orders, coils, plant, partial=partial):
            runs.append(run)
            if time.monotonic() - start > time_limit:
                break
    except KeyboardInterrupt:
        interrupted = True
    made = produced(runs, orders, coils)
    met = [order for order, amount in zip(orders, made, strict=True) if rules.is_met(order, amount)]
    bound = sum(_least_cost(order, coils, plant) for order in met) + setup_cost * bool(met)
    if progress:
        cost = sum(run_cost(run, orders, coils, plant) + setup_cost for run in merged(runs))
        progress(Progress(time.monotonic() - start, cost, bound))
    return Outcome(runs, bound, interrupted)


def _least_cost(order: Order, coils: Sequence[Coil], plant: Plant) -> float:
    """Every strip takes at least its share of the usable width of its cheapest coil."""
    return rules.window(order)[0] * min(
        coil.kg
        * coil.cost_per_kg
        * (to_micro(order.width) / rules.usable_width(coil, plant))
        / rules.strip_yield(coil, order)
        for coil in coils
        if coil.count and rules.passes(coil, order, plant) is not None
    )
