"""The search of a whole plant: its parts side by side, and their results put together."""

import math
import time
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import partial as bound_to

import numpy as np

from ckp.base.budget import Budget, TaskBudget
from ckp.base.limits import MAX_PIECES
from ckp.base.run_options import RunOptions, is_within_gap
from ckp.base.work import Meter
from ckp.planning.result import Progress
from ckp.steel import reasons
from ckp.steel.part import Flags
from ckp.steel.rules import SLACK
from ckp.steel.runs import Outcome, Runs
from ckp.steel.search.assignment import assigned
from ckp.steel.search.division import SLOWEST_PACE, Division
from ckp.steel.search.incumbent import Incumbent
from ckp.steel.search.part_search import CoilSearch
from ckp.steel.search.resumption import RowLot
from ckp.steel.search.workers import Task, Workers
from ckp.steel.working_solution import solution_of

# What it takes to turn a search into a checked plan, in seconds, at the usual pace and with room
# to spare.
SECONDS_A_ROW, SECONDS_A_LOT, SECONDS_A_RUN, SECONDS_A_PART = 8e-6, 5e-5, 1.2e-4, 3e-4
# How many times longer it takes to build a plan and print it than only to build and check it.
PRINTING = 1.9
# Even with no time at all, the search gets this long for a first plan, and as much work.
LEAST_SECONDS = 0.25
# A part that has not yet met its orders gets so many times its share of the work.
URGENCY = 8
# A part of so many orders and coils spends its first step in Python.
SMALL_PART = 200
# A thread with no part to follow looks again after so long.
IDLE_SECONDS = 0.005


class PlantSearch:
    """Stops in time for its plan to be built, and if it is to be `printed`, for that too."""

    def __init__(
        self,
        division: Division,
        setup_cost: float,
        start: float,
        options: RunOptions,
        printed: bool,
        locked_cost: float = 0.0,
    ) -> None:
        self._locked_cost, self._resumed = locked_cost, dict[int, list[RowLot]]()
        self.division, self.setup_cost, self._start = division, setup_cost, start
        self.searches: dict[int, CoilSearch] = {}
        self.meter, self._options = Meter(), options
        self._followed: Counter[CoilSearch] = Counter()
        seconds, work = max(options.seconds, LEAST_SECONDS), max(options.work, LEAST_SECONDS)
        budget = Budget(start + seconds - time.monotonic(), work, self.meter)
        self._workers = Workers(budget, self.reserved)
        self._began, self._used = time.monotonic(), time.process_time()
        self._pace, self._printing = division.pace, PRINTING if printed else 1
        scale = self._pace * self._printing
        self._finishing = min(division.rows * SECONDS_A_ROW, seconds / 2 / scale)
        # A plan must not grow beyond what can be written out in time.
        left = seconds / scale - self._finishing / 2
        lots = min(1.4 * left / (SECONDS_A_LOT + SECONDS_A_RUN), MAX_PIECES)
        self._lots_a_row = lots / max(1, sum(len(m.orders) + len(m.rows) for m in division.members))

    def reserved(self) -> float:
        """The seconds to keep back."""
        return self._finishing * self._pace * self._printing

    @property
    def interrupted(self) -> bool:
        return self._workers.interrupted

    def run(
        self,
        progress: Callable[[Progress], None] | None,
        earlier: "PlantSearch | None" = None,
    ) -> None:
        """An `earlier` search of the same division lends its plans and its proofs."""

        workers, repeatable = self._options.workers, self._options.work < math.inf

        def report() -> None:
            self._measure_pace()
            if not repeatable and self._is_within_gap():
                self._workers.stop("gap")
            if progress:
                progress(self._progress())

        tasks = []
        for index, members in enumerate(self.division.members):
            budget = TaskBudget(self._workers.seconds)
            steps = self._steps(index, budget, earlier)
            small = len(members.orders) + len(members.rows) <= SMALL_PART
            tasks.append(Task(steps, budget, bound_to(self._size, index), small=small))
        for number in range(1, 1 if repeatable else workers):
            budget = TaskBudget(self._workers.seconds)
            steps = self._follow(number, budget, tasks[: len(self.division.members)])
            tasks.append(Task(steps, budget, lambda: 1, spare=True))
        self._workers.run(tasks, workers, report)
        for search in self.searches.values():
            search.wrap_up()
        if not self.interrupted:
            with suppress(KeyboardInterrupt):  # the search is over, and its plan is wanted
                report()

    def _measure_pace(self) -> None:
        """Other programs may leave this one less than a whole core."""
        waited = (time.monotonic() - self._began) / (
            time.process_time() - self._used + LEAST_SECONDS
        )
        self._pace = min(max(self.division.pace, waited), SLOWEST_PACE)

    def _size(self, index: int) -> float:
        urgency = 1 if index in self.searches and self.searches[index].settled else URGENCY
        return urgency * len(self.division.members[index].orders)

    def _steps(
        self, index: int, budget: Budget, earlier: "PlantSearch | None"
    ) -> Generator[None, None, None]:
        members = self.division.members[index]
        lots = 2 + int(self._lots_a_row * (len(members.orders) + len(members.rows)))
        part, seed, gap = self.division.part(index), self._options.seed, self._options.gap
        self._resumed[index] = old = self.division.resumed(index)
        start = solution_of((cut, part.row_kinds[row], length) for cut, row, length in old)
        search = CoilSearch(part, self.setup_cost, lots, budget, seed, gap, start if old else None)
        self.searches[index], reserved = search, 0.0
        if earlier and index in earlier.searches:
            search.incumbent.learn_from(earlier.searches[index].incumbent)
        for _ in search.steps():
            best = search.incumbent.best
            # The round under way may give more of the lots a run of their own.
            runs = (2 * best.setups[0] + len(best.solution.lots)) / 3
            needed = SECONDS_A_LOT * len(best.solution.lots) + SECONDS_A_RUN * runs + SECONDS_A_PART
            self._finishing += needed - reserved
            reserved = needed
            yield

    def _follow(
        self, number: int, budget: Budget, tasks: Sequence[Task]
    ) -> Generator[None, None, None]:
        """On a core that no part needs, look for plans beside the search of a large part."""
        while unended := [index for index, task in enumerate(tasks) if not task.ended]:
            ready = [i for i in unended if i in self.searches and self.searches[i].can_be_followed]
            if not ready:
                time.sleep(IDLE_SECONDS)
                yield
                continue
            index = max(ready, key=lambda i: self._size(i) / (1 + self._followed[self.searches[i]]))
            self._followed[leader := self.searches[index]] += 1
            for _ in leader.follower(budget, self._options.seed + number).follow(leader):
                if tasks[index].ended:
                    break
                yield

    def _is_within_gap(self) -> bool:
        """Of all parts together, though some may not be within it alone."""
        searches, gap = list(self.searches.values()), self._options.gap
        if not gap or sum(s.only_saves for s in searches) < len(self.division.members):
            return False
        now = self._progress()
        return now.cost is not None and is_within_gap(gap, now.cost, now.bound)

    def _progress(self) -> Progress:
        searches = list(self.searches.values())
        settled = sum(search.settled for search in searches) == len(self.division.members)
        figures = [search.incumbent.figures for search in searches]
        cost, bound = (self._locked_cost + sum(each[side] for each in figures) for side in (0, 1))
        return Progress(time.monotonic() - self._start, cost if settled else None, bound)

    def learn_from(self, other: "PlantSearch") -> None:
        for index in self.searches.keys() & other.searches.keys():
            self.searches[index].incumbent.learn_from(other.searches[index].incumbent)

    def outcome(self) -> Outcome:
        division = self.division
        runs: Runs = {}
        bound, unmet = self._locked_cost, dict(division.unsuitable)
        plant, partial = division.stock.plant, division.partial
        for index, members in enumerate(division.members):
            if index not in self.searches:
                unmet |= dict.fromkeys(
                    filter(division.needs, members.orders), reasons.left_short(plant, partial)
                )
                continue
            incumbent = self.searches[index].incumbent
            part = incumbent.part
            own, made = assigned(part, incumbent.best, incumbent.high, self._resumed[index])
            runs |= own
            bound += max(0.0, incumbent.checked_bound() - part.missing_cost(made))
            unmet |= _reasons(incumbent, incumbent.met | (made >= part.low * (1 - SLACK / 2)))
        if division.earlier.locked:
            unmet = {place: reasons.beside_locked(reason) for place, reason in unmet.items()}
        stats = self.meter.stats(self._workers.ended_by) | {"parts": len(division.members)}
        return Outcome(runs, bound, unmet, self.interrupted, stats)


def _reasons(incumbent: Incumbent, met: Flags) -> dict[int, str]:
    """By the places of the orders that are not met."""
    if met.all():
        return {}
    part, plant = incumbent.part, incumbent.part.plant
    causes = [
        (incumbent.without_room, reasons.furnaces_full(plant)),
        (incumbent.blocked(by_all=True), reasons.left_short(plant, part.partial, proven=True)),
        (incumbent.giving_way(incumbent.met), reasons.furnaces_nearly_full(plant)),
        (~met, reasons.left_short(plant, part.partial)),
    ]
    return {
        part.places[order]: incumbent.reasons.get(order)
        or next(reason for orders, reason in causes if orders[order])
        for order in np.flatnonzero(~met).tolist()
    }
