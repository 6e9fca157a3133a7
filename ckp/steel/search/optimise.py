"""The search for the cheapest runs that meet the orders, one grade at a time."""

import dataclasses
import time
from collections.abc import Callable, Sequence

from ckp.planning.result import Progress
from ckp.steel import rules
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.runs import Outcome, Run, produced
from ckp.steel.search.batch import Batch
from ckp.steel.search.greedy import greedy
from ckp.steel.search.top_up import topped_up

# The shares of the time for finding which orders can be met together, and for fewer patterns.
CHOOSING_SHARE = 0.4
TIDY_SHARE = 0.05
SECONDS_TO_FREE_STOCK = 1.0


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
    return _Optimiser(orders, coils, plant, partial, setup_cost, progress).run(time_limit)


@dataclasses.dataclass
class _Optimiser:
    orders: Sequence[Order]
    coils: Sequence[Coil]
    plant: Plant
    partial: bool
    setup_cost: float
    progress: Callable[[Progress], None] | None

    def __post_init__(self) -> None:
        self.start = time.monotonic()
        self.grades: dict[str, list[int]] = {}
        for place, order in enumerate(self.orders):
            self.grades.setdefault(rules.grade_key(order.grade), []).append(place)
        # For each grade, the batch whose plan stands. Each one has a plan.
        self.batches: dict[str, Batch] = {}
        self.impossible: set[int] = set()

    def run(self, seconds: float) -> Outcome:
        deadline, interrupted = self.start + seconds, False
        try:
            for grade, places in self.grades.items():
                self.batches[grade] = self.extended([], {}, places, deadline)
            short = [g for g, places in self.grades.items() if self.unmet(self.batches[g], places)]
            for done, grade in enumerate(short):
                left = self.start + CHOOSING_SHARE * seconds - time.monotonic()
                self.meet_more(grade, time.monotonic() + left / (len(short) - done))
            self.improve(deadline - min(TIDY_SHARE * seconds, 1.0))
            for done, batch in enumerate(self.batches.values()):
                left = min(deadline - time.monotonic(), 1.0)
                batch.search.tidy(time.monotonic() + left / (len(self.batches) - done))
        except KeyboardInterrupt:
            interrupted = True
        runs = [run for batch in self.batches.values() for run in batch.runs()]
        bound = sum(batch.search.control.proven for batch in self.batches.values())
        runs = topped_up(runs, self.orders, self.coils, self.plant)
        return Outcome(runs, bound, interrupted, frozenset(self.impossible))

    def batch(self, least: dict[int, float], runs: Sequence[Run] = ()) -> Batch:
        batch = Batch(
            self.orders, self.coils, self.plant, least, self.partial, self.setup_cost, self.report
        )
        batch.offer(runs)
        return batch

    def full(self, places: Sequence[int]) -> dict[int, float]:
        return {place: rules.window(self.orders[place])[0] for place in places}

    def unmet(self, batch: Batch, places: Sequence[int]) -> list[int]:
        return [p for p in places if not rules.is_met(self.orders[p], batch.least.get(p, 0))]

    def extended(
        self, runs: list[Run], least: dict[int, float], places: Sequence[int], deadline: float
    ) -> Batch:
        """A batch of these runs, and of all that the rest of the stock gives the other orders."""
        stock = [float(coil.count) for coil in self.coils]
        for run in runs:
            stock[run.coil] -= run.coils
        coils = [
            dataclasses.replace(coil, count=max(int(count), 0))
            for coil, count in zip(self.coils, stock, strict=True)
        ]
        runs = list(runs)
        for run in greedy(
            [self.orders[p] for p in places], coils, self.plant, partial=self.partial
        ):
            runs.append(run.renumbered(places))
            if time.monotonic() > max(deadline, self.start + 0.2):
                break
        made = produced(runs, self.orders, self.coils)
        for place, amount in self.full(places).items():
            if made[place]:
                least = least | {place: min(amount, made[place])}
        return self.batch(least, runs)

    def meet_more(self, grade: str, deadline: float) -> None:
        """Meet all the orders of a grade, or else as many as can be added, the smallest first."""
        places, standing = self.grades[grade], self.batches[grade]
        whole = self.batch(self.full(places), standing.runs())
        if whole.find((time.monotonic() + deadline) / 2):
            self.batches[grade] = whole
            return
        waiting = sorted(self.unmet(standing, places), key=whole.least_cost)
        met = [place for place in places if place not in waiting]
        best = self.batch(self.full(met), standing.runs())
        for done, place in enumerate(waiting):
            if (now := time.monotonic()) > deadline:
                break
            trial = self.batch(self.full([*met, place]), best.runs())
            if trial.find(now + (deadline - now) / min(len(waiting) - done, 4)):
                met, best = [*met, place], trial
            elif trial.search.finished:
                self.impossible.add(place)
        best.search.run(min(deadline, time.monotonic() + SECONDS_TO_FREE_STOCK))
        others = [place for place in places if place not in met]
        self.batches[grade] = self.extended(best.runs(), best.least, others, deadline)

    def improve(self, deadline: float) -> None:
        """Let the grades that are not yet proven optimal share the time, by their orders."""
        spent = dict.fromkeys(self.batches.values(), 0.0)
        while (now := time.monotonic()) < deadline:
            waiting = [batch for batch in spent if not batch.search.finished]
            if not waiting:
                return
            batch = min(waiting, key=lambda batch: spent[batch] / len(batch.least))
            # No one step may take the time of the grades that have not had their LP solved.
            unsolved = sum(other.search.moves is None for other in waiting)
            batch.search.step(now + (deadline - now) / max(unsolved, 1))
            spent[batch] += time.monotonic() - now

    def report(self, _: Progress) -> None:
        if self.progress:
            controls = [batch.search.control for batch in self.batches.values()]
            cost = sum(c.cost for c in controls) if len(controls) == len(self.grades) else None
            bound = sum(control.proven for control in controls)
            self.progress(Progress(time.monotonic() - self.start, cost, bound))
