"""The search for one part of a problem: a quick opening, and then moves that share the work."""

import dataclasses
import math
from collections import deque
from typing import NamedTuple

from ckp.base.grid import Floats
from ckp.planning.lp.column_generation import StoppingRule
from ckp.planning.moves import Moves
from ckp.planning.problem import Column, Repeats, lowered
from ckp.planning.schedule import Move, Schedule
from ckp.planning.tree.search import LARGE, Leaf, Node, Tree

# With so many pieces of stock, one more or less is lost in the LP's rounding. Branching is then
# of no use, and the search ends as soon as a plan comes this near the bound.
VAST = 1e7
VAST_GAP = 1e-6


class Snapshot(NamedTuple):
    """A search between two steps, for other threads. They may only count their visits to nodes."""

    plan: Repeats | None
    bound: float
    root: Node
    rooted: bool
    root_work: float
    waiting: list[Node]
    leaves: list[Leaf]
    columns: list[Column]


class PartSearch:
    """The search of one part. A `step` that is cut short is taken again by the next."""

    def __init__(self, moves: Moves) -> None:
        self.moves, self.state, self.problem = moves, moves.state, moves.problem
        by_size = float(moves.estimate @ moves.root.ranges.low)
        self.state.raise_bound(lowered(by_size, self.problem.size))
        self._vast = self.state.bound > VAST * self.problem.unit
        self._opening, self._schedule = list(moves.steps().items()), Schedule(moves.shares)
        self._has_tree = False
        self.is_shared = False  # with other threads, which then follow its `snapshot`
        self.snapshot: Snapshot | None = None
        self._copies: dict[int, Node] = {}
        self.received_cost = math.inf
        self._received: deque[Repeats] = deque()

    @property
    def done(self) -> bool:
        """Whether there is nothing more to gain."""
        state = self.state
        return state.finished or (self._vast and state.proven >= state.cost * (1 - VAST_GAP))

    @property
    def duals(self) -> Floats:
        """The duals of the root LP, or the nearest that are known."""
        return self.moves.tree.root.duals if self._has_tree else self.moves.duals

    def settle_duals(self) -> None:
        """Solve the root LP to its end, so that no pattern has a negative reduced cost.

        The search itself stops as soon as the LP's bound, rounded up, can rise no more.
        """
        if self._has_tree:
            root, until = self.moves.tree.root, StoppingRule(rounded=False, proof=False)
            relaxed = self.moves.lp.relax(root.subproblem, root.duals, until)
            root.duals = relaxed.scale * relaxed.duals[: self.problem.height]

    def offer(self, plan: Repeats) -> None:
        """Learn these patterns, and take them as the plan if they make a better one."""
        self.moves.lp.master.add(plan)
        self.state.offer(plan)

    def receive(self, plan: Repeats, cost: float) -> None:
        """Take a plan from another thread, and hold it until `take_received`."""
        self._received.append(plan)
        self.received_cost = min(self.received_cost, cost)

    def take_received(self) -> None:
        while self._received:
            self.offer(self._received.popleft())
        self.received_cost = math.inf

    def step(self, followed: bool = False) -> None:
        """Take one step. If other threads have `followed` it, leave them most of the heuristics."""
        if self._opening:
            name, step = self._opening[0]
            with self.state.turn(name):
                step()
            del self._opening[0]
            return
        tree, self._has_tree, self._schedule.followed = self.moves.tree, True, followed
        tree.prune()  # a plan may have come from elsewhere
        if not self.state.finished:
            self._schedule.take_turn(self._options(tree), self.state, tree.prune)
        if self.is_shared:
            self._take_snapshot(tree)

    def _options(self, tree: Tree) -> dict[str, Move]:
        """Return the moves that can be made now, and a dive if there are none."""
        self._schedule.root_work = tree.root_work
        if not tree.rooted and tree.root_work < self.moves.root_share * self.state.left():
            return {"counter branching": tree.branch_on_counters}
        proving = self.moves.proving(branch=not (self._vast and tree.rooted))
        others = self.moves.heuristics()
        if proving and self._schedule.followed and self.problem.size > LARGE:
            others.pop("diving", None)  # one such turn would hold up the tree for many seconds
        return proving | others or {"diving": self.moves.dive}

    def _take_snapshot(self, tree: Tree) -> None:
        """Copy the tree for other threads. A node keeps the visits that they paid its last copy."""
        earlier, self._copies = self._copies, {}

        def copy(node: Node) -> Node:
            if node.order in earlier:
                node.visits = max(node.visits, earlier[node.order].visits)
            return self._copies.setdefault(node.order, dataclasses.replace(node))

        self.snapshot = Snapshot(
            self.state.best,
            self.state.bound,
            copy(tree.root),
            tree.rooted,
            tree.root_work,
            [copy(node) for node in tree.waiting[:1]],
            [Leaf(copy(leaf.node), [], leaf.bound) for leaf in tree.leaves],
            list(self.moves.lp.master.columns),
        )
