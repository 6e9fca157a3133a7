"""The moves that look for a better plan. Each makes one attempt and offers what it finds."""

import math
import random

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.lp.listing import list_patterns
from ckp.planning.lp.relaxation import Relaxer
from ckp.planning.lp.tree import Tree
from ckp.planning.moves.dive import Dive
from ckp.planning.moves.fewer_patterns import ThriftyDive
from ckp.planning.moves.integer import solve_integer
from ckp.planning.problem import Column, Cuts, RowRanges


class Moves:
    """`turn` counts a move's earlier attempts, and `seconds` is what they took together."""

    def __init__(self, relaxer: Relaxer, finest: Relaxer, duals: Floats) -> None:
        """`finest` serves the tree and the dives, and `relaxer` whatever needs plain duals."""
        self.tree = tree = Tree(finest, duals)
        self.relaxer = relaxer
        self.problem = tree.problem
        self.control = tree.control
        self.duals = duals
        self.rng = random.Random(0)
        self._current: Cuts = {}  # where `recut` stands, which may be worse than the best plan
        self._seen: Cuts | None = None

    def dive(self, turn: int, seconds: float) -> None:
        """Dive in one node of the tree. A dead end is finished outside the node."""
        node = self.tree.promising()
        node.dives += 1
        start, complete = Dive(
            self.tree.relaxer,
            self.rng,
            self.control.cutoff,
            target=node.bound if turn % 3 != 2 else -math.inf,
            detours=min(1 + node.dives, 4),
            patience=min(node.dives, 4),
            noise=0.3 * (node.dives > 1),
            hold=self.rng.choice((0, 0, 1, 2)) if turn else 0,
            mixed=0.3 * (turn % 2),
            haste=0.1 if turn % 2 == 0 else 0.0,
        ).run(node.ranges, {}, node.duals)
        if not complete and start:
            start, complete = self._finish(start, math.inf)
        if complete:
            self._seen, self._current = self.control.best, start

    def recut(self, turn: int, seconds: float) -> None:
        """Undo some repeats of a plan, and cut their items again."""
        if self._seen is not self.control.best or turn % 50 == 0:
            self._seen, self._current = self.control.best, self.control.best or {}
        rows = self.rng.choice((12, 20, 30, 45, 60))
        kept = self._without_some(self._current, rows // 2, rows)
        cost = sum(column.cost * times for column, times in self._current.items())
        # Every other turn may end at the same cost, which moves the search along a plateau.
        found, complete = self._finish(kept, cost * (1 + 1e-9 if turn % 2 else 1 - 1e-9))
        if complete:
            self._seen, self._current = self.control.best, found

    def thrift(self, turn: int, seconds: float) -> bool:
        """Undo a few whole patterns of the best plan, and cut them again with fewer set-ups."""
        problem, rng = self.problem, self.rng
        best = self.control.best or {}
        count = min(rng.choice((2, 3, 3, 4, 6, 10)), len(best)) if turn % 15 else len(best)
        undone = dict(rng.sample(list(best.items()), count))
        kept = {column: times for column, times in best.items() if column not in undone}
        setup = problem.setup * rng.uniform(0.5, 3) or problem.unit * rng.uniform(0.01, 1)
        most = (len(best) + 2 if problem.setup else len(best) - 1) if best else math.inf
        dive = ThriftyDive(
            self._narrowed(self.relaxer, kept), rng, setup, setup * rng.uniform(0.3, 1)
        )
        found = dive.run(kept, self.duals, most)
        return found is not None and self.control.offer(found)

    def combine(self, turn: int, seconds: float) -> None:
        """Solve the integer program over the known patterns with the lowest reduced costs."""
        master, control = self.relaxer.master, self.control
        node = self.tree.promising()
        order = np.argsort(master.matrix.reduced_costs(node.duals))[: 300 * (turn + 1)]
        columns = dict.fromkeys(master.columns[j] for j in order.tolist()) | (control.best or {})
        # Too much of a row can be trimmed away, unless its items are too large for its range.
        ranges = node.ranges if self.problem.inexact else self.relaxer.scope(node.ranges).ranges
        verdict = solve_integer(
            control,
            list(columns),
            ranges,
            cutoff=self._worthwhile(),
            setup=0,
            seconds=0.1 + seconds,
        )
        if verdict.cuts is not None:
            control.offer(verdict.cuts)

    def settle(self, turn: int, seconds: float) -> None:
        """Close the whole tree, or its lowest leaf, by listing every pattern that it could use."""
        problem, control = self.problem, self.control
        leaf = min(self.tree.leaves, default=None) if turn % 2 else None
        ranges, duals = (leaf.ranges, leaf.duals) if leaf else (problem.ranges, self.duals)
        scope, cutoff = self.relaxer.scope(ranges), self._worthwhile()
        seconds += 0.05
        most = min(int(40_000 * seconds), 50_000)
        columns = list_patterns(self.relaxer.patterns, scope, duals, cutoff, most, seconds)
        if columns is None:
            return
        ranges = RowRanges(scope.ranges.low, ranges.high)
        cuts, final = solve_integer(
            control, columns, ranges, cutoff=cutoff, setup=problem.setup, seconds=4 * seconds
        )
        if cuts is not None:
            control.offer(cuts)
        if final and (cuts is None or problem.is_met(cuts)):
            self.tree.close(leaf)

    def _without_some(self, cuts: Cuts, repeats: int, most_rows: int) -> Cuts:
        """The plan less some repeats drawn at random, wasteful ones above all."""
        kept = dict(cuts)
        losses = {c: max(self._reduced_cost(c), 0) + 0.01 * self.problem.unit for c in kept}
        rows: set[int] = set()
        for _ in range(repeats):
            if kept and len(rows) < most_rows:
                column = self.rng.choices(list(kept), [losses[c] for c in kept])[0]
                rows.update(row for row in column.rows if row < self.problem.size)
                kept[column] -= 1
                if not kept[column]:
                    del kept[column]
        return kept

    def _finish(self, kept: Cuts, cutoff: float) -> tuple[Cuts, bool]:
        dive = Dive(self._narrowed(self.tree.relaxer, kept), self.rng, cutoff)
        return dive.run(self.problem.ranges, kept, self.duals)

    def _narrowed(self, relaxer: Relaxer, kept: Cuts) -> Relaxer:
        return relaxer.narrowed(
            self.problem.after(self.problem.ranges, kept), self.duals, accuracy=5e-4
        )

    def _reduced_cost(self, column: Column) -> float:
        return column.cost - float(self.duals[list(column.rows)] @ column.amounts)

    def _worthwhile(self) -> float:
        """The highest cost that is worth finding, with room for the solver's tolerance."""
        return self.problem.round_up(self.control.cutoff) - self.problem.step / 2
