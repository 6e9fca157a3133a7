"""From orders and coils to a slitting plan, or to a few that trade steel against set-ups."""

import math
import statistics
import time
from collections.abc import Callable, Sequence

from ckp.base.collector import no_collection
from ckp.base.run_options import RunOptions
from ckp.planning.result import Progress
from ckp.steel.earlier import Earlier
from ckp.steel.figures import build_plan, locked_costs
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import SlittingPlan
from ckp.steel.search.division import Division
from ckp.steel.search.plant_search import PlantSearch

# The set-up costs to compare, as multiples of about a twelfth of a coil's cost.
COMPARED = (0, 0.2, 1, 5)


def plan_slitting(
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    *,
    partial: bool,
    setup_cost: float,
    options: RunOptions,
    progress: Callable[[Progress], None] | None,
    notes: Sequence[str],
    earlier: Earlier,
    printed: bool = False,
) -> SlittingPlan:
    """The cheapest plan found in time. The arguments are checked already.

    If the plan is to be `printed`, the search leaves time for that as well.
    """
    start = time.monotonic()
    division = Division(orders, coils, plant, partial, earlier)
    locked, setups = locked_costs(orders, coils, plant, earlier)
    search = PlantSearch(
        division, setup_cost, start, options, printed, locked + setups * setup_cost
    )
    search.run(progress)
    with no_collection():
        return build_plan(orders, coils, plant, search.outcome(), setup_cost, notes, earlier)


def compare_plans(
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    *,
    partial: bool,
    options: RunOptions,
    progress: Callable[[Progress], None] | None,
    notes: Sequence[str],
    earlier: Earlier,
    printed: bool = False,
    setup_cost: float = 0,
) -> list[SlittingPlan]:
    """A few plans, from the least steel to the fewest set-ups. The limits are for them all.

    One of them is for `setup_cost`. Another with the same set-ups and unmet orders is left out.
    """
    end = time.monotonic() + options.seconds
    division, unit = Division(orders, coils, plant, partial, earlier), _round_cost(coils)
    locked, setups = locked_costs(orders, coils, plant, earlier)
    costs = list(dict.fromkeys([setup_cost, *(float(f"{unit * times:.3g}") for times in COMPARED)]))
    searches: list[PlantSearch] = []
    for done, cost in enumerate(costs):
        now = time.monotonic()
        left = end - now - sum(search.reserved() for search in searches)
        work = options.work - sum(search.meter.done for search in searches)
        if searches and (min(left, work) <= 0 or searches[-1].interrupted):
            break
        share = options._replace(
            seconds=left / (len(costs) - done), work=work / (len(costs) - done)
        )
        search = PlantSearch(
            division, cost, now, share, printed and not done, locked + setups * cost
        )
        search.run(progress, searches[-1] if searches else None)
        searches.append(search)
    plans: dict[tuple[int, int], SlittingPlan] = {}
    for search in searches:
        for other in searches:
            search.learn_from(other)
        with no_collection():
            outcome = search.outcome()._replace(interrupted=searches[-1].interrupted)
            plan = build_plan(orders, coils, plant, outcome, search.setup_cost, notes, earlier)
        plans.setdefault((plan.setups, len(plan.unmet)), plan)
    return sorted(plans.values(), key=lambda plan: plan.setup_cost)


def _round_cost(coils: Sequence[Coil]) -> float:
    """1, 2 or 5 times a power of ten, near a twelfth of what the median coil costs."""
    near = (statistics.median(coil.kg * coil.cost_per_kg for coil in coils) or 12) / 12
    power = 10.0 ** math.floor(math.log10(near))
    return min((power * times for times in (1, 2, 5, 10)), key=lambda x: abs(math.log(x / near)))
