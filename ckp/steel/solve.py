"""From orders and coils to a slitting plan, or to a few that trade steel against set-ups."""

import math
import statistics
import time
from collections.abc import Sequence

from ckp.base.collector import no_collection
from ckp.base.grid import Floats
from ckp.base.run_options import RunOptions
from ckp.planning.runner import Runner
from ckp.steel.input.model import Coil
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.results.figures import build_plan, locked_costs
from ckp.steel.results.plan import SlittingPlan
from ckp.steel.search import lateness, partial_runs
from ckp.steel.search.decomposition import Decomposition
from ckp.steel.search.plant_search import LEAST_SECONDS, PlantSearch

# The set-up costs to compare, as multiples of about a twelfth of a coil's cost.
COMPARED = (0, 0.2, 1, 5)
# The shares of what is left for each search, where the prices on time change between them.
LATENESS_ROUNDS = (0.2, 0.3, 0.5, 1)
# Where orders allow part of a coil: the share for whole coils, and then for the partial runs.
WHOLE_COILS, PARTIAL_RUNS = 0.8, 0.4


def plan_slitting(
    problem: SlittingProblem,
    *,
    setup_cost: float,
    options: RunOptions,
    runner: Runner[list[SlittingPlan]],
    printed: bool = False,
    compare: bool = False,
) -> list[SlittingPlan]:
    """Return the cheapest plan found in time. The arguments are checked already.

    To `compare`, further plans go from the least steel to the fewest set-ups, within the same
    limits. One with the same set-ups and unmet orders as another is left out. If the plan is to be
    `printed`, the search leaves time for that as well.
    """
    searches, costs = _Searches(options, runner, printed), [setup_cost]
    if partial_runs.is_allowed(problem):
        plan = searches.plan(Decomposition(problem), setup_cost, WHOLE_COILS / (1 + 3 * compare))
        earlier = None
        if rest := partial_runs.rest_of(problem, plan):
            runs = searches.plan(Decomposition(rest), setup_cost, PARTIAL_RUNS / (1 + 3 * compare))
            earlier = partial_runs.joined(problem, plan, runs)
        if not (earlier or compare):
            return [plan]
        problem = problem._replace(earlier=earlier or problem.earlier)
    if not compare:
        return [searches.plan(Decomposition(problem), setup_cost, 1)]
    decomposition = Decomposition(problem._replace(earlier=problem.earlier._replace(freezes=False)))
    unit, found = _round_cost(problem.coils), list[PlantSearch]()
    costs = list(dict.fromkeys([*costs, *(float(f"{unit * n:.3g}") for n in COMPARED)]))
    for done, cost in enumerate(costs):
        if found and searches.are_over:
            break
        found.append(searches.best(decomposition, cost, 1 / (len(costs) - done))[0])
    plans: dict[tuple[int, int], SlittingPlan] = {}
    for search in found:
        for other in found:
            if other is not search:
                search.learn_from(other)
        plan = _built(search)
        plans.setdefault((plan.setups, len(plan.unmet)), plan)
    return sorted(plans.values(), key=lambda plan: plan.setup_cost)


class _Searches:
    """Searches that follow each other within one call's limits. Each learns from the last."""

    def __init__(self, options: RunOptions, runner: Runner[list[SlittingPlan]], printed: bool):
        self._options, self._runner, self._printed = options, runner, printed
        self._now = time.monotonic()
        self._end, self._searches = self._now + options.seconds, list[PlantSearch]()
        self._unbuilt: list[PlantSearch] = []

    def _left(self) -> tuple[float, float]:
        seconds = self._end - self._now - sum(search.reserved() for search in self._unbuilt)
        return seconds, self._options.work - sum(search.meter.done for search in self._searches)

    @property
    def are_over(self) -> bool:
        return min(self._left()) <= 0 or self._runner.budget.is_stopped

    def plan(self, decomposition: Decomposition, setup_cost: float, share: float) -> SlittingPlan:
        search, plan = self.best(decomposition, setup_cost, share)
        self._unbuilt.remove(search)
        return plan or _built(search)

    def best(
        self, decomposition: Decomposition, setup_cost: float, share: float
    ) -> tuple[PlantSearch, SlittingPlan | None]:
        """Search with a share of what is left. Return the search, and its plan if that is built."""
        problem = decomposition.problem
        if not lateness.is_weighed(problem):
            self._unbuilt.append(search := self._search(decomposition, setup_cost, share, None))
            return search, None
        rounds, prices = list[tuple[PlantSearch, SlittingPlan]](), None
        for own in LATENESS_ROUNDS:
            search = self._search(decomposition, setup_cost, own * share, prices)
            rounds.append((search, plan := _built(search)))
            self._now, ended = time.monotonic(), not plan.stats["ended_by"].endswith("limit")
            if own == 1 or self.are_over or (ended and prices is None and not plan.late):
                break
            share = (1 - own) * share / (1 - own * share)
            more = lateness.urgencies(problem, plan)
            prices = (more if plan.late else None) if prices is None else prices / 2 + more
        serving = [pair for pair in rounds if _unmet(pair[1]) == _unmet(plan)]
        search, plan = min(serving, key=lambda e: e[0].steering_cost() + lateness.late_charge(e[1]))
        self._unbuilt.append(search)
        return search, plan

    def _search(
        self, decomposition: Decomposition, setup_cost: float, share: float, prices: Floats | None
    ) -> PlantSearch:
        left, work = self._left()
        seconds = max(share * left, LEAST_SECONDS) - (time.monotonic() - self._now)
        options = self._options._replace(seconds=seconds, work=share * work)
        locked, setups = locked_costs(decomposition.problem)
        given = self._printed and not self._unbuilt, locked + setups * setup_cost, prices
        search = PlantSearch(decomposition, setup_cost, self._runner, options, *given)
        alike = [each for each in self._searches if each.decomposition is decomposition]
        search.run(alike[-1] if alike else None)
        self._searches.append(search)
        self._now = time.monotonic()
        return search


def _built(search: PlantSearch) -> SlittingPlan:
    with no_collection():
        return build_plan(search.decomposition.problem, search.result(), search.setup_cost)


def _unmet(plan: SlittingPlan) -> list[str]:
    return [order.name for order in plan.unmet]


def _round_cost(coils: Sequence[Coil]) -> float:
    """Return 1, 2 or 5 times a power of ten, near a twelfth of what the median coil costs."""
    near = (statistics.median(coil.kg * coil.cost_per_kg for coil in coils) or 12) / 12
    power = 10.0 ** math.floor(math.log10(near))
    return min((power * times for times in (1, 2, 5, 10)), key=lambda x: abs(math.log(x / near)))
