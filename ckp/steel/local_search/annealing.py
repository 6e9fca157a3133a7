"""The compiled local search of one part, run in slices, which also evaluates every solution."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import NO_LIMIT, Floats
from ckp.base.limits import MAX_PARTS
from ckp.base.work import charge
from ckp.kernels.slitting.annealer import Annealer
from ckp.steel.local_search.schedule import CoolingSchedule
from ckp.steel.part import effort
from ckp.steel.part.charges import Charges
from ckp.steel.part.frozen import FrozenLots, KnownChanges
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.part.working_solution import OrderGoal, WorkingSolution
from ckp.steel.rules.tolerances import SLACK

# A part's first round has so many moves for each order, and no round has fewer than the least.
FIRST_MOVES, LEAST_MOVES = 3000, 10_000
WORK_A_SLICE = 0.03
STAGES_A_ROUND = 100
LEAST_MOVES_A_SLICE = 1000
WORK_TO_BUILD = 0.4
WORK_TO_TOP_UP = 0.05
# What it is worth to keep an earlier plan's set-up, besides its own cost, and a coil in its place:
# as shares of a typical coil's cost.
KEPT_SETUP, KEPT_COIL = 0.05, 0.03
# Strip sets over all runs, at 72 bytes each, unless that leaves a run fewer than the least.
STRIP_SETS, LEAST_STRIP_SETS = 1_000_000, 32


class SearchSettings(NamedTuple):
    """How one part is searched."""

    setup_cost: float
    most_lots: int  # a larger plan could not be written out in time
    seed: int = 0
    gap: float = 0.0
    earlier: WorkingSolution | None = None  # the plan to keep to
    changes: KnownChanges | None = None  # since then, if what they do not touch is to stay
    charges: Charges = Charges()


class EvaluatedPlan(NamedTuple):
    """A valid solution, and what it makes. Its costs include the price of missing targets."""

    solution: WorkingSolution
    made: Floats
    running_cost: float  # all but the set-ups
    setups: tuple[int, int]  # of the two cuts
    setup_cost: float = 0.0  # of each
    annealed: float = 0.0
    kept: float = 0.0  # what it is worth that it keeps to an earlier plan
    kept_setups: int = 0
    moved: int = 0  # of the frozen lots
    charge: float = 0.0  # as the incumbent that holds it counts that

    @property
    def cost(self) -> float:
        return self.running_cost + self.setup_cost * self.setups[0]


class LocalSearch:
    def __init__(self, part: PlantPart, settings: SearchSettings, budget: Budget) -> None:
        setup_cost, most_lots, seed, _, earlier, changes, charges = settings
        self._part, self._budget, self._setup_cost = part, budget, setup_cost
        self._rows = 0  # orders, kinds and strips: what the kernel goes over at each call
        self.prices = part.prices.estimated
        orders, kinds, room = len(part.orders), len(part.kinds), int(part.kinds.rooms.max())
        lots = 2 * kinds + 6 * orders + 16
        lots = min(most_lots, lots if part.partial else min(lots, int(part.kinds.counts.sum()) + 2))
        lots += 0 if earlier is None else len(earlier.lots)
        rules, rollable = part.rules, part.orders.widths[part.gauges.rollable]
        rolled = room // rules.intermediate_width(int(rollable.min())) + 1 if len(rollable) else 0
        pieces = min(room // int(part.orders.widths.min()), rules.max_pieces, orders + rolled)
        strip_sets = min(pieces + 2, max(LEAST_STRIP_SETS, STRIP_SETS // lots))
        mill = _mill(part, setup_cost, earlier is not None, min(rolled, strip_sets))
        mill["put_back"] = charges.put_back / part.price
        self._kernel = Annealer(part, mill, lots, strip_sets, seed)
        if charges.urgencies is not None:
            self._kernel.set_urgencies(charges.urgencies / part.price)
        if earlier is not None:
            self._kernel.load(*earlier)
            self._kernel.remember()
        # More coils of an earlier layout count as kept too, but must not pay for a dearer plan.
        self._most_kept = 0.0 if earlier is None else self._kernel.figures()[4]
        # Thick strips go first because fewer coils can give them, and then wide ones.
        self._sequence = np.lexsort((-part.orders.widths, -part.orders.steels, part.orders.levels))
        self._widest_first = np.argsort(-part.orders.widths, kind="stable")
        self.frozen = self._untouched(earlier, changes) if earlier and changes else None
        self.is_holding = False
        self.hold(True)

    def _untouched(self, earlier: WorkingSolution, changes: KnownChanges) -> FrozenLots | None:
        low, high = self._part.windows.low, self._part.windows.high
        self._load(earlier, OrderGoal(low, low, high, np.zeros(len(low))))
        self._kernel.make_valid()
        made, repaired = self._kernel.figures()[0], self._kernel.solution(best=False)
        return FrozenLots(self._part, earlier, WorkingSolution(*repaired), made, changes) or None

    def hold(self, frozen: bool) -> None:
        """Keep the moves off the frozen lots, if there are any, or let them at all lots."""
        if self.frozen:
            self._kernel.freeze((self.frozen.kinds & frozen).astype(np.int64))
            self.is_holding = frozen

    def completed(
        self, solution: WorkingSolution, goal: OrderGoal, work: float = WORK_TO_BUILD
    ) -> WorkingSolution:
        """Return the solution made valid, with new runs for the orders that are short."""
        self._load(solution, goal)
        self._kernel.make_valid()
        # Few lengths of a piece suit a least weight, so whole coils go first.
        whole_first = self._part.partial and self._part.orders.has_least_weights
        for whole in (True, False) if whole_first else (False,):
            self._kernel.build(self._sequence, whole, *self._limits(work))
            self._count_work()
        return WorkingSolution(*self._kernel.solution(best=False))

    def evaluated(self, solution: WorkingSolution, high: Floats) -> EvaluatedPlan:
        """Return the solution made valid, with its spare width filled where that is free."""
        part, low = self._part, np.minimum(self._part.windows.low, high)
        self._load(solution, OrderGoal(low, low, high, np.zeros(len(high))))
        self._kernel.make_valid()
        self._kernel.top_up(self._widest_first, *self._limits(WORK_TO_TOP_UP))
        self._count_work()
        made, cost, setups, annealed, kept, kept_setups = self._kernel.figures()
        solution = WorkingSolution(*self._kernel.solution(best=False))
        kept = min(kept, self._most_kept)
        cost = max(0.0, cost * part.price) + part.missing_cost(made)
        keeping = (
            kept * part.price,
            kept_setups,
            self.frozen.moved_in(solution) if self.frozen else 0,
        )
        return EvaluatedPlan(solution, made, cost, setups, self._setup_cost, annealed, *keeping)

    def anneal(
        self,
        solution: WorkingSolution,
        schedule: CoolingSchedule,
        moves: float,
        goal: OrderGoal,
        share: float = 1,
        weights: Floats | None = None,
        any_plan: bool = False,
    ) -> Generator[None, None, list[WorkingSolution]]:
        """Run one round, which ends with its moves or its share of the budget that is left.

        Each order's misses start with its entry in `weights`, or with 1. Nothing else may use the
        kernel meanwhile. Returns the best state that reached the goal, if any, and the last one.
        """
        kernel, budget, done = self._kernel, self._budget.part(share), 0
        self._load(solution, goal, weights)
        some = int(min(max(moves / STAGES_A_ROUND, LEAST_MOVES_A_SLICE), NO_LIMIT))
        work = min(WORK_A_SLICE, budget.left / STAGES_A_ROUND)
        while done < moves and not budget.over and not (any_plan and kernel.found):
            parameters = schedule(max(done / moves, budget.used))
            done += kernel.anneal(parameters, some, budget.seconds, work, any_plan)
            self._count_work()
            yield
        return [*self.unclaimed(), WorkingSolution(*kernel.solution(best=False))]

    def unclaimed(self) -> list[WorkingSolution]:
        """Return the best state of the last round in a list, if any state reached the goal."""
        return [WorkingSolution(*self._kernel.solution(best=True))] if self._kernel.found else []

    def _load(
        self, solution: WorkingSolution, goal: OrderGoal, weights: Floats | None = None
    ) -> None:
        prices = self.prices * ~self._part.orders.fillers  # what these earn is in a run's cost
        weights = np.ones(len(prices)) if weights is None else weights
        self._kernel.set_goal(goal.low, goal.targets, goal.high, prices, goal.rewards, weights)
        self._kernel.load(*solution)
        self._rows = len(prices) + len(self._part.kinds) + len(solution.strips) + len(solution.lots)
        charge(3 * (effort.KERNEL_CALL + effort.KERNEL_ROW * self._rows))

    def _count_work(self) -> None:
        charge(self._kernel.work + effort.KERNEL_CALL + effort.KERNEL_ROW * self._rows)

    def _limits(self, most: float) -> tuple[float, float]:
        """Return a step's seconds and work. A spent budget still gives some, to keep the plan."""
        budget = self._budget
        return max(budget.seconds, most / 10), min(most, max(budget.work, most / 10))


def _mill(part: PlantPart, setup_cost: float, keeping: bool, most_rolled: int) -> dict[str, object]:
    """Return the fields of the kernel's `Mill`, with costs in kg."""
    plant, setup = part.plant, setup_cost / part.price
    coil = float(part.kinds.kg @ part.kinds.counts / part.kinds.counts.sum()) * keeping
    bare_edges = bool(plant.min_run_kg or setup_cost) and not plant.edge_trim
    return {
        "rules": part.rules._asdict(),
        "typical_kg_per_mm": part.kinds.typical_kg_per_mm,
        "least_kg_per_mm": float(part.kinds.kg_per_mm.min()),
        "partial": part.partial,
        "rolling": plant.rolling_cost / part.price,
        "setup": setup,
        # The other half is left for the rounding in whatever adds the plan up again.
        "slack": SLACK / 2,
        "min_leftover": part.min_leftover,
        "leftover_share": part.kinds.leftover_share,
        "refunds": part.kinds.refunding,
        "fillers": bool(part.orders.filler_shares.any()),
        # Runs on coils of one width keep a leftover's refund exact, and a run within one set-up.
        "one_width": part.kinds.refunding or bare_edges,
        "bare_edges": bare_edges,
        "trims": plant.max_trim is not None,
        "most_trim": int(part.kinds.most_trim.min()),
        "weights": part.orders.has_least_weights or _may_need_too_many_parts(part),
        "least_weights": part.orders.has_least_weights,
        "max_parts": plant.max_parts or MAX_PARTS,
        "least_length": part.least_length,
        "least_run": plant.min_run_kg or 0,
        "most_annealed": part.most_annealed,
        "most_rolled": most_rolled,
        "kept_setup": setup * keeping + KEPT_SETUP * coil,
        "kept_coil": KEPT_COIL * coil,
        "setup_minutes": plant.setup_minutes,
        "coil_minutes": plant.coil_minutes,
        "urgent": False,
    }


def _may_need_too_many_parts(part: PlantPart) -> bool:
    """Return whether some coil might have to be cut across into more parts than are allowed."""
    lightest = min(each.most for each in part.orders.weights)
    # An intermediate coil's parts are rounded up to a multiple, so to less than twice as many.
    needed = 2 * (float(part.kinds.kg_per_mm.max()) + lightest)
    return part.orders.has_weights and needed >= lightest * (part.plant.max_parts or MAX_PARTS)
