"""From orders and coils to a slitting plan, or to a few that trade steel against set-ups."""

import math
import statistics
import time
from collections.abc import Sequence

from ckp.base.collector import no_collection
from ckp.base.run_options import RunOptions
from ckp.planning.runner import Runner
from ckp.steel.input.earlier import Earlier
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import Plant
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.results.figures import build_plan, locked_costs
from ckp.steel.results.plan import SlittingPlan
from ckp.steel.search.decomposition import Decomposition
from ckp.steel.search.plant_search import LEAST_SECONDS, PlantSearch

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
    runner: Runner[list[SlittingPlan]],
    notes: Sequence[str],
    earlier: Earlier,
    printed: bool = False,
    compare: bool = False,
) -> list[SlittingPlan]:
    """Return the cheapest plan found in time. The arguments are checked already.

    To `compare`, further plans go from the least steel to the fewest set-ups, within the same
    limits. One with the same set-ups and unmet orders as another is left out. If the plan is to be
    `printed`, the search leaves time for that as well.
    """
    now, costs = time.monotonic(), [setup_cost]
    end = now + options.seconds
    problem = SlittingProblem(orders, coils, plant, partial, earlier)
    decomposition = Decomposition(problem)
    locked, setups = locked_costs(problem)
    if compare:
        unit = _round_cost(coils)
        costs = list(dict.fromkeys([*costs, *(float(f"{unit * n:.3g}") for n in COMPARED)]))
    searches: list[PlantSearch] = []
    for done, cost in enumerate(costs):
        left = end - now - sum(search.reserved() for search in searches)
        work = options.work - sum(search.meter.done for search in searches)
        if searches and (min(left, work) <= 0 or runner.budget.is_stopped):
            break
        seconds = max(left / (len(costs) - done), LEAST_SECONDS) - (time.monotonic() - now)
        share = options._replace(seconds=seconds, work=work / (len(costs) - done))
        search = PlantSearch(
            decomposition, cost, runner, share, printed and not done, locked + setups * cost
        )
        search.run(searches[-1] if searches else None)
        searches.append(search)
        now = time.monotonic()
    plans: dict[tuple[int, int], SlittingPlan] = {}
    for search in searches:
        for other in searches:
            if other is not search:
                search.learn_from(other)
        with no_collection():
            plan = build_plan(problem, search.result(), search.setup_cost, notes)
        plans.setdefault((plan.setups, len(plan.unmet)), plan)
    return sorted(plans.values(), key=lambda plan: plan.setup_cost)


def _round_cost(coils: Sequence[Coil]) -> float:
    """Return 1, 2 or 5 times a power of ten, near a twelfth of what the median coil costs."""
    near = (statistics.median(coil.kg * coil.cost_per_kg for coil in coils) or 12) / 12
    power = 10.0 ** math.floor(math.log10(near))
    return min((power * times for times in (1, 2, 5, 10)), key=lambda x: abs(math.log(x / near)))
