"""What the steps of one part's search share: the best plan, the annealer and the programs."""

from collections.abc import Generator

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.base.work import charge
from ckp.steel.local_search.annealing import LocalSearch, SearchSettings
from ckp.steel.local_search.schedule import CoolingSchedule
from ckp.steel.part import effort
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.part.working_solution import OrderGoal, WorkingSolution
from ckp.steel.search.incumbent import Incumbent
from ckp.steel.search.prover import Prover


class PartState:
    def __init__(self, part: PlantPart, settings: SearchSettings, budget: Budget) -> None:
        self.part, self.settings, self.budget = part, settings, budget
        self.local = LocalSearch(part, settings, budget)
        self.incumbent = Incumbent(part, settings, self.local.frozen)
        self.prover = Prover(self.incumbent, budget, settings.seed)
        self.settled = False  # the search has met every order, or has first tried to
        charge(effort.PART + effort.PART_ROW * (len(part.orders) + len(part.kinds)))

    def offer(self, solution: WorkingSolution | None) -> None:
        """Complete a solution from the stock, and keep it if it is the best so far."""
        if solution is not None:
            goal = self.incumbent.goal(self.part.windows.low * self.incumbent.planned)
            self.offer_as_it_is(self.local.completed(solution, goal))

    def offer_as_it_is(self, solution: WorkingSolution) -> None:
        """Keep a solution if it is the best so far, without adding coils to it."""
        incumbent = self.incumbent
        plan = self.local.evaluated(solution, incumbent.high)
        # Strips of orders that are crowded out only fill the furnaces, so it may be better without.
        if plan.made[crowded := incumbent.crowded_out(self.part.windows.met(plan.made))].any():
            incumbent.offer(self.local.evaluated(solution, incumbent.high * ~crowded))
        incumbent.offer(plan)

    def improve(
        self,
        start: WorkingSolution,
        cooling: CoolingSchedule,
        moves: float,
        goal: OrderGoal,
        share: float = 1,
        weights: Floats | None = None,
    ) -> Generator[None, None, WorkingSolution]:
        """Run one round of annealing, offer its result at the best lengths, and return it."""
        found = yield from self.local.anneal(start, cooling, moves, goal, share, weights)
        self.offer(self.refit(found[0], goal))
        return found[0]

    def refit(
        self, solution: WorkingSolution, goal: OrderGoal, *, own_coils: bool = False
    ) -> WorkingSolution:
        """Return partial runs at their best lengths. Frozen lots that are held keep theirs."""
        held = self.local.frozen if self.local.is_holding else None
        return self.prover.refit(solution, goal, held, own_coils=own_coils)

    def is_waiting(self, *, may_list: bool = True) -> bool:
        """Return whether some order is not met, and not proven impossible either.

        That may start a listing of patterns. Outside the part's own turns, where that work would
        not be counted, `may_list` must be False.
        """
        incumbent = self.incumbent
        settled = incumbent.met | incumbent.blocked(by_all=False) | incumbent.given_up
        crowded = incumbent.crowded_out(incumbent.met, by_all=False) & ~settled
        crowded &= incumbent.without_room
        if self.settled and crowded.any() and self.needs_leeway(may_list=may_list):
            settled |= crowded
        return not settled.all()

    def needs_leeway(self, *, may_list: bool = True) -> bool:
        """Return whether the orders that are chosen must leave some room in the furnaces."""
        # Whole coils that must fill them to the last kg leave the annealing no way to save steel.
        return not (
            self.part.partial or self.prover.is_listed or (may_list and self.prover.is_small())
        )
