"""The search of a whole plant: its parts side by side, and their results put together."""

import math
import time
from collections import Counter
from collections.abc import Generator
from typing import Any

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.base.limits import MAX_PIECES
from ckp.base.run_options import SECONDS_BETWEEN_REPORTS, RunOptions, is_within_gap
from ckp.planning.runner import Runner, share
from ckp.steel.input.runs import Runs, SearchResult
from ckp.steel.local_search.annealing import SearchSettings
from ckp.steel.part.charges import charges_of
from ckp.steel.part.plant_part import MISSING, Flags
from ckp.steel.part.working_solution import solution_of
from ckp.steel.rules.tolerances import SLACK
from ckp.steel.search import reasons
from ckp.steel.search.assignment import assigned
from ckp.steel.search.decomposition import SLOWEST_PACE, Decomposition
from ckp.steel.search.incumbent import Incumbent
from ckp.steel.search.part_search import PlantPartSearch
from ckp.steel.search.resumption import RowLot
from ckp.steel.search.turns import RoundOfTurns, Task

# What it takes to turn a search into a checked plan, in seconds, at the usual pace and with room
# to spare.
SECONDS_A_ROW, SECONDS_A_LOT, SECONDS_A_RUN, SECONDS_A_PART = 8e-6, 5e-5, 1.2e-4, 3e-4
SECONDS_A_KNIFE = 1e-6
# How many times longer it takes to build a plan and print it than only to build and check it.
PRINTING = 1.9
# Even with no time at all, the search gets this long for a first plan, and as much work.
LEAST_SECONDS = 0.25
# The first round ends after this share of the budget, if not every part has a good plan before.
FIRST_SHARE = 0.4
# A part's weight is its share of the gap, plus its share of the orders times one of these: before
# it has tried to meet them, while it may still meet more, and afterwards.
UNTRIED, WAITING, SAVING = 8, 3, 0.2
# A part of so many orders and coils spends its first step in Python.
SMALL_PART = 200
# What parts leave of the work is shared out again, unless it is less than this share of it all.
WORTH_SHARING = 0.02


class PlantSearch:
    """Searches all parts, and stops in time for the plan to be built, and perhaps `printed`."""

    def __init__(
        self,
        decomposition: Decomposition,
        setup_cost: float,
        runner: Runner[Any],
        options: RunOptions,
        printed: bool,
        locked_cost: float = 0.0,
        urgencies: Floats | None = None,
    ) -> None:
        self._locked_cost, self._resumed = locked_cost, dict[int, list[RowLot]]()
        self._urgencies = urgencies
        self.decomposition, self.setup_cost, self._runner = decomposition, setup_cost, runner
        self.searches: dict[int, PlantPartSearch] = {}
        self._options, self._ended_by = options, "no search applies"
        seconds, work = max(options.seconds, LEAST_SECONDS), max(options.work, LEAST_SECONDS)
        self._budget = runner.budget.apart(options.seconds, work)
        self.meter = self._budget.meter
        self._parts: list[Task] = []
        self._followers: list[Task] = []
        self._reported = time.monotonic()
        self._began, self._used = time.monotonic(), time.process_time()
        self._pace, self._printing = decomposition.pace, PRINTING if printed else 1
        scale = self._pace * self._printing
        self._finishing = min(decomposition.rows * SECONDS_A_ROW, seconds / 2 / scale)
        # A plan must not grow beyond what can be written out in time.
        left = seconds / scale - self._finishing / 2
        rows = max(1, sum(len(each.orders) + len(each.rows) for each in decomposition.members))
        self._seconds_a_row, self._most_lots_a_row = 1.4 * left / rows, MAX_PIECES / rows

    def reserved(self) -> float:
        """Return the seconds to keep back for finishing the plan."""
        return self._finishing * self._pace * self._printing

    def run(self, previous: "PlantSearch | None" = None) -> None:
        """Search, from the plans and proofs of a `previous` search of the same parts, if any."""
        for index, members in enumerate(self.decomposition.members):
            budget, size = self._budget.apart(), len(members.orders) + len(members.rows)
            steps = self._steps(index, budget, previous)
            self._parts.append(Task(steps, budget, small=size <= SMALL_PART))
        self._take_rounds()
        for index, task in enumerate(self._parts):
            if not task.started and self.decomposition.is_resumed(index):
                task.take_turn(0)  # whatever the limit, the earlier plan is not lost
        for task in (*self._followers, *self._parts):
            task.steps.close()
            self.meter.add(task.budget.meter)
        if self._parts and all(task.ended for task in self._parts):
            self._ended_by = max((t.budget.meter for t in self._parts), key=lambda m: m.done).last
        for search in self.searches.values():
            search.wrap_up()
        self._runner.report(*self._figures())

    def _take_rounds(self) -> None:
        """Give each part a short search first, and then most work to those with most to gain."""
        work = spare = self._budget.work
        first = len(self._parts) > 1
        while True:
            unended = {index: task for index, task in enumerate(self._parts) if not task.ended}
            self._budget.reserved = self.reserved()
            seconds = self._budget.seconds
            if not unended or self._ended_by == "gap":
                return
            if seconds <= 0 or spare < WORTH_SHARING * work:
                self._ended_by = "time limit" if seconds <= 0 else "work limit"
                return
            for task, weight in zip(unended.values(), self._weights(list(unended)), strict=True):
                task.weight = weight
                task.budget.renew(work=spare * weight)
                task.kept_back = (1 - FIRST_SHARE) * spare * weight if first else 0
            tasks = list(unended.values())
            turns = RoundOfTurns(tasks, self._followers, self._follower, self._report, first)
            time_allowed = self._budget.apart(FIRST_SHARE * seconds if first else math.inf)
            share(turns, time_allowed, self._options.workers)
            first, spare = False, work - sum(task.budget.meter.done for task in self._parts)

    def _report(self) -> None:
        if time.monotonic() - self._reported > SECONDS_BETWEEN_REPORTS:
            self._measure_pace()
            if self._options.work == math.inf and self._is_within_gap():
                self._ended_by = "gap"
                self._budget.stop()
            self._runner.report(*self._figures())
            self._reported = time.monotonic()

    def _measure_pace(self) -> None:
        """Note how much slower the run is because other programs take part of its core."""
        used = time.process_time() - self._used + LEAST_SECONDS
        waited = (time.monotonic() - self._began) / used
        self._pace = min(max(self.decomposition.pace, waited), SLOWEST_PACE)

    def _weights(self, indices: list[int]) -> list[float]:
        """Return the parts' shares of a round: by their orders, and by what each could gain."""
        sizes = np.array([len(self.decomposition.members[index].orders) for index in indices])
        urgency, gaps = np.full(len(indices), float(UNTRIED)), np.zeros(len(indices))
        for place, search in enumerate(map(self.searches.get, indices)):
            if search and search.settled:
                urgency[place] = WAITING if search.is_waiting(may_list=False) else SAVING
                gaps[place] = max(0, search.incumbent.best.cost - search.incumbent.bound)
        weights = urgency * sizes / sizes.sum() + gaps / (gaps.sum() or 1)
        shares: list[float] = (weights / weights.sum()).tolist()
        return shares

    def _steps(
        self, index: int, budget: Budget, previous: "PlantSearch | None"
    ) -> Generator[bool, None, None]:
        """Yield at each pause whether every kind of search has had a go at the part."""
        members = self.decomposition.members[index]
        part, seed, gap = self.decomposition.part(index), self._options.seed, self._options.gap
        pieces = min(part.kinds.rooms.mean() / part.orders.widths.mean(), part.rules.max_pieces)
        knives = SECONDS_A_KNIFE * pieces
        a_lot, a_run = SECONDS_A_LOT + knives / 4, SECONDS_A_RUN + knives
        rows = len(members.orders) + len(members.rows)
        lots = 2 + int(min(self._seconds_a_row / (a_lot + a_run), self._most_lots_a_row) * rows)
        old, changes = self.decomposition.resumed(index)
        self._resumed[index], charges = old, charges_of(part, self._urgencies)
        start = solution_of(part, ((cut, part.rows.kinds[row], n) for cut, row, n in old))
        earlier = start if old else None
        settings = SearchSettings(self.setup_cost, lots, seed, gap, earlier, changes, charges)
        search = PlantPartSearch(part, settings, budget)
        self.searches[index], reserved = search, 0.0
        if previous and index in previous.searches:
            search.incumbent.learn_from(previous.searches[index].incumbent)
        for _ in search.steps():
            best = search.incumbent.best
            # The round under way may give more of the lots a run of their own.
            runs = (2 * best.setups[0] + len(best.solution.lots)) / 3
            needed = a_lot * len(best.solution.lots) + a_run * runs + SECONDS_A_PART
            self._finishing += needed - reserved
            reserved, self._budget.reserved = needed, self.reserved()
            yield search.has_tried_all

    def _follower(self) -> Task | None:
        """Return a new search for plans beside that of a large part, for a core that is idle."""
        followed, searches = Counter(task.leader for task in self._followers), self.searches.copy()
        ready = [i for i in searches if searches[i].can_be_followed and not self._parts[i].ended]
        if not ready or self._options.work < math.inf:
            return None
        index = max(ready, key=lambda i: self._parts[i].weight / (1 + followed[self._parts[i]]))
        budget, seed = self._budget.apart(), self._options.seed + len(self._followers) + 1
        steps = searches[index].follow(budget, seed)
        self._followers.append(Task(steps, budget, self._parts[index]))
        return self._followers[-1]

    def _is_within_gap(self) -> bool:
        """Return whether all parts together are within the gap, even if some alone are not."""
        searches, gap = list(self.searches.values()), self._options.gap
        if not gap or sum(s.only_saves for s in searches) < len(self.decomposition.members):
            return False
        cost, bound = self._figures()
        return cost is not None and is_within_gap(gap, cost, bound)

    def _figures(self) -> tuple[float | None, float]:
        """Return the cost, unless some orders have not been tried yet, and the bound."""
        searches = list(self.searches.values())
        settled = sum(search.settled for search in searches) == len(self.decomposition.members)
        figures = [search.incumbent.figures for search in searches]
        cost, bound = (self._locked_cost + sum(each[side] for each in figures) for side in (0, 1))
        return cost if settled else None, bound

    def steering_cost(self) -> float:
        """Return what the parts' plans count for, without the charges for their time."""
        total = 0.0
        for incumbent in (search.incumbent for search in self.searches.values()):
            part, best = incumbent.part, incumbent.best
            lacking = MISSING * part.price * np.maximum(part.windows.low - best.made, 0).sum()
            put_backs = incumbent.charges._replace(urgencies=None).of(part, best.solution)
            total += best.cost - best.kept + float(lacking) + put_backs
        return total

    def learn_from(self, other: "PlantSearch") -> None:
        for index in self.searches.keys() & other.searches.keys():
            self.searches[index].incumbent.learn_from(other.searches[index].incumbent)

    def result(self) -> SearchResult:
        decomposition = self.decomposition
        runs: Runs = {}
        bound, unmet = self._locked_cost, dict(decomposition.unsuitable)
        orders, _, plant, partial, *_ = problem = decomposition.problem
        nearest: dict[int, tuple[float, ...]] = {}
        for index, members in enumerate(decomposition.members):
            if index not in self.searches:
                short = filter(decomposition.needs, members.orders)
                unmet |= dict.fromkeys(short, reasons.left_short(plant, partial))
                continue
            incumbent = self.searches[index].incumbent
            part = incumbent.part
            own, made = assigned(part, incumbent.best, incumbent.high, self._resumed[index])
            runs |= own
            bound += incumbent.checked_bound(part.missing_cost(made))
            met = incumbent.met | (made >= part.windows.low * (1 - SLACK / 2))
            unmet |= _reasons(incumbent, met)
            nearest |= {part.orders.places[order]: kg for order, kg in incumbent.nearest.items()}
        unmet = {at: reasons.beside_fixed(why, problem, orders[at]) for at, why in unmet.items()}
        stats = self.meter.stats("interrupt" if self._runner.interrupted else self._ended_by)
        return SearchResult(
            runs, bound, unmet, nearest, stats | {"parts": len(decomposition.members)}
        )


def _reasons(incumbent: Incumbent, met: Flags) -> dict[int, str]:
    """Return the reason for each order that is not met, by its place."""
    if met.all():
        return {}
    part, plant = incumbent.part, incumbent.part.plant
    causes = [
        (incumbent.without_room, reasons.furnaces_full(plant)),
        (incumbent.blocked(by_all=True), reasons.left_short(plant, part.partial, proven=True)),
        (incumbent.crowded_out(incumbent.met), reasons.furnaces_nearly_full(plant)),
        (incumbent.given_up, reasons.given_up()),
        (~met, reasons.left_short(plant, part.partial)),
    ]
    return {
        part.orders.places[order]: incumbent.reasons.get(order)
        or next(reason for orders, reason in causes if orders[order])
        for order in np.flatnonzero(~met).tolist()
    }
