"""What is known of a part: its best plan, and what has been proven."""

import math
from typing import NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.base.self_checks import checked_bound
from ckp.base.work import charge
from ckp.kernels.support.rounding import rounding_margin
from ckp.steel.bounds import lagrangian
from ckp.steel.bounds.lagrangian import Valuation
from ckp.steel.local_search.annealing import EvaluatedPlan, SearchSettings
from ckp.steel.part import effort
from ckp.steel.part.frozen import FrozenLots
from ckp.steel.part.plant_part import Flags, PlantPart
from ckp.steel.part.working_solution import OrderGoal, solution_of
from ckp.steel.rules.tolerances import PROVEN, SLACK, TOLERANCES

# Of the orders that are made only in part, the first priority counts so many times the last.
PRIORITY_RANGE = 4
# Costs that differ by less than this share are equal, and the set-ups decide.
SAME_COST = 1e-11
# Shares by which a plan of little steel exceeds its orders' least. Orders are chosen so that the
# furnaces have room for the first. One that fails within the second is tried again only once the
# best plan leaves room for it.
LEAST_SURPLUS, USUAL_SURPLUS = 0.002, 0.01


class ProgramBound(NamedTuple):
    """A bound that holds for a demand, and for any greater one. It may have the set-ups in it."""

    demand: Floats
    bound: float
    has_setups: bool


class Incumbent:
    def __init__(
        self, part: PlantPart, settings: SearchSettings, frozen: FrozenLots | None
    ) -> None:
        self.part, self.setup_cost, self.charges = part, settings.setup_cost, settings.charges
        nothing, levels = np.zeros(len(part.orders)), part.orders.levels
        empty = solution_of(part, [])
        moved = frozen.moved_in(empty) if frozen else 0
        self.best = EvaluatedPlan(empty, nothing, part.missing_cost(nothing), (0, 0), moved=moved)
        self.given_up: Flags = frozen.given_up if frozen else nothing > 0
        # The most to make: 0 for an order that no whole strips can meet.
        self.high = part.windows.high.copy()
        # For the orders that cannot be met even with all the stock to themselves.
        self.reasons: dict[int, str] = {}
        self.nearest: dict[int, tuple[float, ...]] = {}
        self.possible: Flags = np.ones(len(levels), dtype=bool)
        self.rewards = 0.5 / PRIORITY_RANGE ** (levels / max(1, levels.max()))
        self.valuations = [lagrangian.by_weight(part)]
        # Sets of orders that cannot all be met.
        self.refuted: list[Flags] = []
        self._proofs: list[Valuation | ProgramBound] = [*self.valuations]
        # The last demand that the bound was derived for, from so many of the proofs.
        self._derived = b"", 0, 0.0
        self._step = lagrangian.cost_step(part)
        # The least that is annealed for each kg of an order's figures.
        lightest = part.kinds.kg_per_mm.min() / part.kinds.typical_kg_per_mm
        self._annealed_kg = np.where(part.orders.counted, lightest, 1.0) * part.gauges.always_rolled
        # No plan that meets an order anneals less of it.
        self._annealed = part.windows.low * self._annealed_kg * (1 - 4 * SLACK)

    @property
    def met(self) -> Flags:
        return self.part.windows.met(self.best.made)

    @property
    def demand(self) -> Floats:
        """What a plan must make to be as good to the orders as the best one."""
        made = self.best.made  # read once, since another thread may replace the plan
        met = self.part.windows.met(made)
        short: Floats = made * (self.high > 0) * ~self.crowded_out(met)
        return np.where(met, self.part.windows.low, short)

    def goal(self, low: Floats | None = None) -> OrderGoal:
        """Return the goal of making at least `low` of each order, or by default the `demand`."""
        low = self.demand if low is None else low
        targets = np.minimum(self.part.windows.targets(low), self.high)
        return OrderGoal(low, targets, self.high, np.zeros(len(low)))

    @property
    def bound(self) -> float:
        """A lower bound for the `demand`. It counts no work, so any thread may read it."""
        demand, count = self.demand, len(self._proofs)
        key, done, bound = self._derived
        if key != demand.tobytes():
            done, bound = 0, 0.0
        bound = max([bound, *(self._bound_for(demand, each) for each in self._proofs[done:count])])
        self._derived = demand.tobytes(), count, bound
        return bound

    @property
    def planned(self) -> Flags:
        """The orders to make as much of as can be. The others are not made for their own sake."""
        planned: Flags = (self.high > 0) & ~self.crowded_out(self.met)
        return planned

    def crowded_out(
        self, met: Flags, *, by_all: bool = True, surplus: float = USUAL_SURPLUS
    ) -> Flags:
        """Return the orders that the furnaces have no room for, beside those that are met.

        Unless `by_all`, only those of the same or a higher priority count.
        """
        part = self.part
        if part.most_annealed == math.inf:
            return np.zeros_like(met)
        levels = np.zeros_like(part.orders.levels) if by_all else part.orders.levels
        ahead = np.cumsum(np.bincount(levels, self._annealed * met))[levels]
        full = ahead * (1 + surplus) + self._annealed > part.most_annealed
        giving: Flags = full & (self._annealed > 0) & ~met
        return giving

    @property
    def without_room(self) -> Flags:
        """The orders that the best plan leaves no room for in the furnaces."""
        part, best = self.part, self.best
        lacking = (part.windows.low - best.made) * self._annealed_kg
        full = best.annealed + lacking > part.most_annealed
        full |= self.crowded_out(self.met, surplus=LEAST_SURPLUS)
        without: Flags = full & (lacking > 0)
        return without

    def overfills(self, orders: Flags, surplus: float = 0) -> bool:
        """Return whether these orders, with this share on top, exceed the annealing cap."""
        return bool(self._annealed @ orders * (1 + surplus) > self.part.most_annealed)

    @property
    def figures(self) -> tuple[float, float]:
        """The cost and the bound that a user is shown, without the price of missing targets."""
        best = self.best
        missing = self.part.missing_cost(best.made)
        return best.cost - missing, max(0.0, min(self.bound, best.cost) - missing)

    @property
    def proven(self) -> bool:
        return self.bound >= self.best.cost * (1 - PROVEN)

    @property
    def is_best(self) -> bool:
        """Whether the cost is proven, and no charge is left that a dearer plan could save."""
        return self.proven and not self.best.charge

    def summary(self) -> dict[str, object]:
        """Return the figures for the log, where a part is named after its first order."""
        name, unmet = self.part.orders.records[0].name, int((~self.met).sum())
        return {"part": name, "unmet": unmet, "cost": self.best.cost, "bound": float(self.bound)}

    def checked_bound(self, missing: float) -> float:
        """Return the bound without the price of `missing` targets, checked against the best plan.

        An integer program's bound holds for plans within the windows. One that meets its orders
        only by SLACK may cost less.
        """
        made, cost, inside = self.best.made, self.best.cost, 1 + 2 * TOLERANCES.primal
        within = (made <= self.high * inside).all()
        held = (
            each
            for each in self._proofs
            if isinstance(each, Valuation) or (within and (made * inside >= each.demand).all())
        )
        checked_bound(max(self._bound_for(self.demand, each) for each in held), cost, PROVEN)
        # That price can dwarf the cost, and so can its rounding and its share of PROVEN.
        noise = rounding_margin(len(made), missing)
        cost, bound = cost - missing - noise, self.bound - missing - noise
        return max(0.0, cost if self.proven and bound >= cost * (1 - 10 * PROVEN) else bound)

    def offer(self, plan: EvaluatedPlan) -> None:
        """Keep a plan that meets more orders, or else makes more of the rest, or is cheaper."""
        self._count_work()
        (unmet, lacking), (old_unmet, old_lacking) = self._service(plan), self._service(self.best)
        cost = plan.cost + self.charges.of(self.part, plan.solution) + self.best.kept
        old = self.best.cost + self.best.charge + plan.kept
        if unmet != old_unmet:
            better = unmet < old_unmet
        elif not math.isclose(lacking, old_lacking, abs_tol=PROVEN * float(plan.made.sum())):
            better = lacking < old_lacking
        elif not math.isclose(cost, old, rel_tol=SAME_COST):
            better = cost < old
        else:
            better = plan.setups < self.best.setups
        if better:
            self.adopt(plan)

    def learn_from(self, other: "Incumbent") -> None:
        """Take the plan and the proofs of a search of the same part at another set-up cost."""
        for valuation in other.valuations[1:]:
            if all(valuation is not own for own in self.valuations):
                self.add_valuation(valuation)
        self.refuted += [r for r in other.refuted if all(r is not s for s in self.refuted)]
        best, extra = other.best, self.setup_cost - other.setup_cost
        kept = best.kept + extra * best.kept_setups
        self.offer(best._replace(setup_cost=self.setup_cost, kept=kept))

    def charge_only(self, put_back: float) -> None:
        """Count a put-back for no more than this from now on."""
        self.charges = self.charges._replace(put_back=min(put_back, self.charges.put_back))
        self.adopt(self.best)

    def adopt(self, plan: EvaluatedPlan) -> None:
        plan = plan._replace(charge=self.charges.of(self.part, plan.solution))
        before, self.best = self.demand, plan
        if not np.array_equal(before, self.demand):
            self._count_work(3 * len(self.valuations))

    def _service(self, plan: EvaluatedPlan) -> tuple[list[int], float]:
        """Return the unmet orders of each priority, and the weighted kg that they lack.

        Frozen lots that are moved count after those orders, and before any that are given up.
        """
        part, short = self.part, ~self.part.windows.met(plan.made)
        first, last = (
            np.bincount(part.orders.levels, short & own).astype(int).tolist()
            for own in (~self.given_up, self.given_up)
        )
        unmet = [*first, plan.moved, *last]
        short &= ~self.crowded_out(~short)
        return unmet, float(self.rewards[short] @ (part.windows.low - plan.made)[short])

    def add_valuation(self, valuation: Valuation) -> None:
        self.valuations.append(valuation)
        self._proofs.append(valuation)
        self._count_work(3)

    def add_bound(self, bound: float, demand: Floats, *, setups: bool = False) -> None:
        """Keep a bound for this demand, which includes the set-ups' cost only with `setups`."""
        self._proofs.append(ProgramBound(demand, bound, setups))

    def _bound_for(self, demand: Floats, proof: Valuation | ProgramBound) -> float:
        if isinstance(proof, Valuation):
            bound = lagrangian.lagrangian(self.part, proof, demand)
        elif not (demand >= proof.demand * (1 - SLACK)).all():
            return 0.0
        elif proof.has_setups:
            return proof.bound
        else:
            bound = proof.bound
        if self._step:  # unless HiGHS's tolerance may have put it past a step
            bound = math.ceil(bound / self._step * (1 - TOLERANCES.primal)) * self._step
        if self.setup_cost:
            bound += self.setup_cost * lagrangian.least_setups(self.part, demand)
        return bound

    def _count_work(self, times: int = 1) -> None:
        rows = len(self.part.orders) + len(self.part.kinds)
        charge(times * (effort.INCUMBENT + effort.INCUMBENT_ROW * rows))

    def disproved(self, required: Flags) -> bool:
        """Return whether it is proven that no plan meets all of these orders."""
        demand = self.part.windows.low * required
        self._count_work()
        if self.overfills(required):
            return True
        return any(v.gross and v.spare(self.part, demand) < 0 for v in self.valuations) or any(
            (orders <= required).all() for orders in self.refuted
        )

    def blocked(self, *, by_all: bool) -> Flags:
        """Return the orders that are proven not to fit beside those that are met.

        Unless `by_all`, only met orders of the same or a higher priority count.
        """
        part, met = self.part, self.met
        levels = np.zeros_like(part.orders.levels) if by_all else part.orders.levels
        blocked = ~self.possible | self.crowded_out(met, by_all=by_all, surplus=0)
        for valuation in self.valuations:
            if valuation.gross:
                owed = valuation.owed_to_each(part, part.windows.low)
                ahead = np.cumsum(np.bincount(levels, owed * met))[levels]
                blocked |= ahead + owed > valuation.values @ part.kinds.counts
        for orders in self.refuted:
            missing = orders & ~met
            if missing.sum() == 1:
                blocked |= missing & (levels >= levels[orders].max())
        return blocked & ~met
