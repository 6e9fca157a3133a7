"""The whole search: a first plan, a tree over the counters, and moves that improve the plan."""

import contextlib
import heapq
import itertools
import math
import random
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ckp.grid import Floats
from ckp.planning.control import Control, OutOfTime
from ckp.planning.dive import Step, dive
from ckp.planning.greedy import greedy
from ckp.planning.integer import solve_integer
from ckp.planning.listing import list_patterns
from ckp.planning.master import Master, NumericalTrouble
from ckp.planning.patterns import Patterns
from ckp.planning.problem import Column, Cuts, Problem, Ranges
from ckp.planning.relaxation import Relaxer
from ckp.planning.result import Progress
from ckp.planning.thrift import thrifty_dive


@dataclass(order=True)
class Node:
    """The plans whose counters lie in some ranges."""

    bound: float
    order: int
    ranges: Ranges = field(compare=False)
    duals: Floats = field(compare=False)
    dives: int = field(default=0, compare=False)
    listings: int = field(default=0, compare=False)


class Search:
    """`run` may be called again to go on. The result is in `control`."""

    def __init__(self, problem: Problem, report: Callable[[Progress], None] | None = None) -> None:
        self.problem = problem
        self.control = Control(problem, report)
        self.patterns = Patterns(self.control)
        self.relaxer = Relaxer(self.patterns, Master(self.control))
        self.rng = random.Random(0)
        self.duals = self.patterns.estimate()
        self.started = False
        self.waiting: list[Node] = []  # not yet solved, as a heap
        self.leaves: list[Node] = []  # solved, with whole counters
        self.order = itertools.count()
        self.greedy: Cuts = {}
        self.root: Cuts | None = None
        self.spent = dict.fromkeys(("branch", "dive", "recut", "combine", "list", "thrift"), 0.0)
        self.tries = dict.fromkeys(self.spent, 0)
        self.wins = dict.fromkeys(self.spent, 0)

    @property
    def finished(self) -> bool:
        if self.problem.continuous and self.root is not None and not self.problem.setup:
            return True
        return self.control.bound >= self.control.cutoff

    def run(self, deadline: float, *, any_plan: bool = False) -> None:
        """Search until the plan is proven optimal, or with `any_plan` until there is one."""
        control = self.control
        control.deadline = deadline
        with contextlib.suppress(OutOfTime):
            while not self.finished and not (any_plan and control.best is not None):
                control.left()
                with contextlib.suppress(NumericalTrouble):
                    self._move()

    def offer(self, cuts: Cuts) -> None:
        """Learn these patterns, and take them as the plan if they make a better one."""
        self.relaxer.master.add(cuts)
        self.control.offer(cuts)

    def tidy(self, deadline: float) -> None:
        """Look for a plan that costs no more and has fewer patterns."""
        self.control.deadline = deadline
        failures = 0
        with contextlib.suppress(OutOfTime, NumericalTrouble):
            while failures < 20 and self.control.best and len(self.control.best) > 1:
                failures = 0 if self._thrift() else failures + 1

    def _move(self) -> None:
        if not self.greedy and not self.started:
            self.started = True
            greedy(self.patterns, self.duals, self.greedy)
            self.offer(self.greedy)
            return
        if self.root is None:
            self._solve_root()
            return
        best = self.control.best
        moves = {
            "dive": (self._dive, 1.0),
            "list": (self._list, 0.15),
            "combine": (self._combine, 0.15),
        }
        if self.waiting:
            moves["branch"] = (self._branch, 1.0)
        if best:
            moves["recut"] = (self._recut, 1.0)
            if self.problem.setup:
                moves["thrift"] = (self._thrift, 3.0)
        if self.problem.continuous:
            moves = {"thrift": (self._thrift, 1.0)}
        name = min(moves, key=lambda name: (self.spent[name] + HEAD.get(name, 0)) / moves[name][1])
        start, before = time.monotonic(), self.control.cost
        try:
            self.tries[name] += 1
            moves[name][0]()
        finally:
            self.spent[name] += time.monotonic() - start
            self.wins[name] += self.control.cost < before
            self._publish()

    def _solve_root(self) -> None:
        control = self.control
        relaxed = self.relaxer.relax(self.problem.ranges, self.duals, root=True)
        self.duals = relaxed.duals
        self.root = relaxed.cuts or {}
        control.raise_bound(relaxed.bound)
        self.waiting = [Node(control.bound, 0, self.problem.ranges, relaxed.duals)]
        if self.problem.continuous:
            control.offer(self.root)

    def _publish(self) -> None:
        cutoff = self.control.cutoff
        self.leaves = [node for node in self.leaves if node.bound < cutoff]
        lowest = min(self.waiting[:1] + self.leaves, default=None)
        # A node was dropped only for holding nothing under the cutoff.
        self.control.raise_bound(min(lowest.bound, cutoff) if lowest else cutoff)
        if self.waiting and self.waiting[0].bound >= cutoff:
            self.waiting.clear()

    def _branch(self) -> None:
        """Solve the node with the lowest bound, and split it on a counter that is not whole."""
        problem, node = self.problem, self.waiting[0]
        relaxed = self.relaxer.relax(
            node.ranges, node.duals, cutoff=self.control.cutoff, enough=node.bound
        )
        heapq.heappop(self.waiting)
        node.bound = max(node.bound, problem.round_up(relaxed.bound))
        node.duals = relaxed.duals
        if node.bound >= self.control.cutoff:
            return
        counts = problem.activity(relaxed.cuts or {})
        distance = np.abs(counts - np.round(counts))
        distance[distance < 1e-6 + 1e-12 * counts] = 0
        distance[: problem.size] = 0
        if not distance.any():
            self.leaves.append(node)
            return
        row = problem.total_row
        if not distance[row]:
            row = int(np.argmax(np.minimum(distance, 0.2) * self._weights() + 1e-9 * distance))
        low, high = node.ranges.low.copy(), node.ranges.high.copy()
        low[row], high[row] = math.ceil(counts[row]), math.floor(counts[row])
        children = [Ranges(node.ranges.low, high), Ranges(low, node.ranges.high)]
        for ranges in children if counts[row] % 1 > 0.5 else reversed(children):
            heapq.heappush(self.waiting, Node(node.bound, -next(self.order), ranges, node.duals))

    def _weights(self) -> Floats:
        """What one more of each counter costs, roughly."""
        weights = np.zeros(len(self.duals))
        for index, source in enumerate(self.problem.sources):
            weights[self.problem.size + index] = source.cost
            weights[self.problem.group_rows[index]] = source.instance._grid.costs
        return weights + 1e-3 * self.problem.unit

    def _promising(self) -> Node:
        """A leaf that has had few dives for its bound, or else the lowest node of the tree."""
        nodes = self.leaves + self.waiting[:1]
        lowest = min(node.bound for node in nodes)
        span = min(self.control.cutoff - lowest, self.problem.unit) or 1.0
        return min(
            nodes,
            key=lambda n: n.dives + 2 * (n.bound - lowest) / span + 0.5 * (n not in self.leaves),
        )

    def _dive(self) -> None:
        node = self._promising()
        node.dives += 1
        tries = self.tries["dive"] - 1
        found = dive(
            self.relaxer,
            Step({}, node.ranges, 0.0, node.duals, frozenset(), min(node.dives, 3)),
            self.rng,
            target=node.bound if tries % 3 != 1 else -math.inf,
            cutoff=self.control.cutoff,
            patience=min(5 * node.dives, 50),
            noise=0.3 * (node.dives > 1),
            hold=self.rng.choice((0, 0, 1, 2)) if tries else 0,
        )
        if found is not None:
            self.control.offer(found)

    def _small_relaxer(self, ranges: Ranges, columns: Cuts) -> Relaxer:
        """An LP of its own for a small part of the job, with the known patterns that suit it."""
        master = self.relaxer.master
        suited = np.flatnonzero(master.matrix.within(self.relaxer.scope(ranges).most))
        cheapest = suited[np.argsort(master.matrix.reduced_costs(self.duals)[suited])[:300]]
        known = [master.columns[j] for j in cheapest.tolist()]
        return Relaxer(self.patterns, Master(self.control, [*columns, *known]))

    def _recut(self) -> None:
        """Undo some repeats of the best plan, wasteful ones above all, and dive for the rest."""
        problem, control, rng = self.problem, self.control, self.rng
        kept, undone = dict(control.best or {}), Cuts()
        losses = {c: max(self._reduced_cost(c), 0) + 0.01 * problem.unit for c in kept}
        for _ in range(rng.choice((4, 6, 9, 13, 20, 30))):
            if kept:
                column = rng.choices(list(kept), [losses[c] for c in kept])[0]
                undone[column] = undone.get(column, 0) + 1
                kept[column] -= 1
                if not kept[column]:
                    del kept[column]
        ranges = problem.after(problem.ranges, kept)
        cost = sum(column.cost * times for column, times in kept.items())
        found = dive(
            self._small_relaxer(ranges, {}),
            Step(kept, ranges, cost, self.duals, frozenset(), 2),
            rng,
            target=-math.inf,
            cutoff=control.cutoff,
            patience=5,
            noise=0.3,
        )
        if found is not None:
            control.offer(found)

    def _reduced_cost(self, column: Column) -> float:
        return column.cost - float(self.duals[list(column.rows)] @ column.amounts)

    def _thrift(self) -> bool:
        """Undo a few whole patterns of the best plan, and cut them again with fewer set-ups."""
        problem, control, rng = self.problem, self.control, self.rng
        best = control.best or {}
        count = min(rng.choice((2, 3, 3, 4, 6, 10, len(best))), len(best))
        undone = dict(rng.sample(list(best.items()), count))
        kept = {column: times for column, times in best.items() if column not in undone}
        setup = problem.setup * rng.uniform(0.5, 3) or problem.unit * rng.uniform(0.01, 1)
        relaxer = self._small_relaxer(problem.after(problem.ranges, kept), undone)
        most = len(best) + 2 if problem.setup else len(best) - 1
        found = thrifty_dive(relaxer, kept, self.duals, rng, setup, most)
        return found is not None and control.offer(found)

    def _combine(self) -> None:
        """Solve the integer program over the known patterns with the lowest reduced costs."""
        master, control = self.relaxer.master, self.control
        node = self._promising()
        order = np.argsort(master.matrix.reduced_costs(node.duals))[: 300 * self.tries["combine"]]
        columns = {master.columns[j]: None for j in order.tolist()} | dict(control.best or {})
        verdict = solve_integer(
            control,
            list(columns),
            self.problem.ranges if self.problem.inexact else self.relaxer.scope(node.ranges).ranges,
            cutoff=self._within_cutoff(),
            setup=0.0,
            seconds=0.1 + self.spent["combine"],
        )
        if verdict.cuts is not None:
            control.offer(verdict.cuts)

    def _within_cutoff(self) -> float:
        """The highest cost that is worth finding, with room for the solver's tolerance."""
        return self.problem.round_up(self.control.cutoff) - self.problem.step / 2

    def _list(self) -> None:
        """Settle all the tree, or its lowest leaf, by listing the patterns that it could use."""
        problem, control = self.problem, self.control
        whole = self.tries["list"] % 2 == 1 or not self.leaves
        node = Node(0, 0, problem.ranges, self.duals) if whole else min(self.leaves)
        scope, cutoff = self.relaxer.scope(node.ranges), self._within_cutoff()
        seconds = 0.05 + self.spent["list"]
        most = min(int(40_000 * seconds), 50_000)
        columns = list_patterns(self.patterns, scope, node.duals, cutoff, most, seconds)
        if columns is None:
            return
        ranges = Ranges(scope.ranges.low, node.ranges.high)
        verdict = solve_integer(
            control, columns, ranges, cutoff=cutoff, setup=problem.setup, seconds=4 * seconds
        )
        valid = verdict.cuts is None or problem.is_met(verdict.cuts)
        if verdict.cuts is not None:
            control.offer(verdict.cuts)
        if verdict.final and valid:
            if whole:
                self.waiting.clear()
                self.leaves.clear()
            else:
                self.leaves.remove(node)


HEAD = {"branch": 1e-6, "recut": 0.02, "combine": 0.05, "list": 0.01}
