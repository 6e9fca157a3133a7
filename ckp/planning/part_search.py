"""The search for one part of a problem: a quick opening, and then moves that share the work."""

import dataclasses
import math
import random
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ckp.base.grid import Floats
from ckp.planning.heuristics.blocks import BlockDive
from ckp.planning.heuristics.greedy import greedy
from ckp.planning.heuristics.moves import Moves
from ckp.planning.heuristics.repack import Repacking
from ckp.planning.lp.clusters import cluster_bound
from ckp.planning.lp.counting import counting_bound
from ckp.planning.lp.groupwise import GroupAlone, width_duals
from ckp.planning.lp.integer import is_countable
from ckp.planning.lp.master import Master
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.lp.relaxation import Relaxer
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.problem import Column, Repeats, RowRanges, lowered
from ckp.planning.schedule import Move, Schedule, possible
from ckp.planning.state import SearchState
from ckp.planning.tree.enumeration import close_by_enumeration
from ckp.planning.tree.search import LARGE, Leaf, Node, Tree

# With so many pieces of stock, one more or less is lost in the LP's rounding. Branching is then
# of no use, and the search ends as soon as a plan comes this near the bound.
VAST = 1e7
VAST_GAP = 1e-6
# A first plan of at most so many pieces of stock is repacked before any LP is solved.
FEW_PIECES = 100
OPENING_STEPS = 1000
WORK_A_GROUP = 0.2
CLUSTER_WORK = 2.0
# The root LP has the search to itself until it has taken this share of what is left.
ROOT_SHARE = 0.3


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
    """Each `step` does the next thing. One that is cut short is done again by the next."""

    def __init__(self, state: SearchState, seed: int = 0) -> None:
        self.state = state
        self.problem = problem = state.problem
        self.pricer = PatternPricer(state, problem)
        self.relaxer = Relaxer(self.pricer, Master(state, problem))
        self.estimate = width_duals(problem)
        state.raise_bound(lowered(float(self.estimate @ problem.ranges.low), problem.size))
        self._vast = state.bound > VAST * problem.unit
        low = self.pricer.scopes.of(Subproblem(problem.ranges)).ranges.low
        low[: problem.size] = problem.ranges.low[: problem.size]
        self._whole = Subproblem(RowRanges(low, problem.ranges.high))  # its counters rise below
        self._duals = self.estimate.copy()
        self._repacking = Repacking(state, self.estimate, random.Random(seed))
        self._schedule = Schedule()
        self._start: Repeats = {}
        self._groups = list(self.pricer.scopes.groups)
        self._moves: Moves | None = None
        self._opening: list[tuple[str, Callable[[], None]]] = [
            ("greedy", self._first_plan),
            ("first repacking", self._tighten),
            ("groups alone", self._by_group),
            ("clusters", self._by_clusters),
        ]
        if problem.size > LARGE:
            self._opening.append(("blocks", self._by_blocks))
        self._blocks: BlockDive | None = None
        self.is_shared = False  # with other threads, for which it then keeps the rest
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
        """Those of the root LP, or the nearest that is known."""
        return self._moves.tree.root.duals if self._moves else self._duals

    def offer(self, plan: Repeats) -> None:
        """Learn these patterns, and take them as the plan if they make a better one."""
        self.relaxer.master.add(plan)
        self.state.offer(plan)

    def receive(self, plan: Repeats, cost: float) -> None:
        """`offer` from another thread. The plan waits until `take_received`."""
        self._received.append(plan)
        self.received_cost = min(self.received_cost, cost)

    def take_received(self) -> None:
        while self._received:
            self.offer(self._received.popleft())
        self.received_cost = math.inf

    def step(self, followed: bool = False) -> None:
        """If it is `followed` by searches for plans, it leaves them most of that work."""
        if self._opening:
            name, step = self._opening[0]
            with self.state.turn(name):
                step()
            del self._opening[0]
            return
        if self._moves is None:
            self.relaxer.master.add(self.state.best or {})
            self._moves = Moves(Tree(self.relaxer, self._whole, self._duals), self._repacking)
        tree, self._schedule.followed = self._moves.tree, followed
        tree.prune()  # a plan may have come from elsewhere
        if not self.state.finished:
            self._schedule.take_turn(self._options(self._moves), self.state, tree.prune)
        if self.is_shared:
            self._take_snapshot(tree)

    def _first_plan(self) -> None:
        greedy(self.pricer, self.estimate, self._start)
        self.offer(self._start)
        self.state.raise_bound(counting_bound(self.problem, self._whole.ranges))

    def _tighten(self) -> None:
        """Many small jobs end here, at the counting bound."""
        state = self.state
        while state.best and not state.finished and sum(state.best.values()) <= FEW_PIECES:
            changes = (-1, 0) if state.cost - state.bound > self.problem.unit / 2 else (0,)
            if not any(self._repacking.improve(n, OPENING_STEPS, FEW_PIECES) for n in changes):
                return

    def _by_group(self) -> None:
        """Raise each group's counter to what it needs alone, and find duals to start from."""
        low = self._whole.ranges.low
        while self._groups:
            demand = self._groups[-1]
            work = min(WORK_A_GROUP, self.state.left() / (4 * len(self._groups)))
            alone = GroupAlone(self.state, demand, self.state.budget.part(work=work))
            if alone.is_narrow:
                fewest = max(alone.fewest_compartments(), low[demand.counter])
                if fewest == math.inf:
                    self.state.raise_bound(math.inf)
                    return
                low[demand.counter] = fewest
                alone.price(self._duals, fewest)
            self._groups.pop()
        self.state.raise_bound(counting_bound(self.problem, self._whole.ranges))
        scope = self.pricer.scopes.of(self._whole)
        priced = self.pricer.price(self.relaxer.master, scope, self._duals, WORK_A_GROUP)
        self.state.raise_bound(priced.bound)

    def _by_clusters(self) -> None:
        work = min(CLUSTER_WORK, self.state.left() / 4)
        self.state.raise_bound(cluster_bound(self.state, self._whole.ranges, work))

    def _by_blocks(self) -> None:
        """If the budget is too small for all the blocks, the rest is cut greedily."""
        if self._blocks is None:
            self._blocks = BlockDive(self.relaxer, {}, self._duals, self._repacking.rng)
        while self._blocks.waiting:
            self.state.left()
            rest = self.state.budget.part()
            self._blocks.step()
            if self._blocks.waiting and rest.used > 1 / 4:
                plan = dict(self._blocks.plan)
                greedy(self.pricer, self.estimate, plan)
                self.state.offer(plan)

    def _options(self, moves: Moves) -> dict[str, Move]:
        """The moves that can be made now."""
        tree, countable = moves.tree, is_countable(self.problem)
        self._schedule.root_work = tree.root_work
        if not tree.rooted and tree.root_work < ROOT_SHARE * self.state.left():
            return {"counter branching": lambda *_: tree.branch_on_counters()}
        branchable = tree.waiting and not (self._vast and tree.rooted)
        leaves_open = tree.has_open_leaf and countable and tree.is_affordable
        options: dict[str, tuple[object, Move]] = {
            "counter branching": (branchable, lambda *_: tree.branch_on_counters()),
            "leaf branching": (leaves_open, lambda *_: tree.branch_in_leaf()),
            "enumeration": (tree.rooted and countable, partial(close_by_enumeration, tree)),
        }
        proving, others = possible(options), moves.options()
        if proving and self._schedule.followed and self.problem.size > LARGE:
            others.pop("diving", None)  # one such turn would hold up the tree for many seconds
        return proving | others

    def _take_snapshot(self, tree: Tree) -> None:
        """Each node is copied, and keeps the visits that others paid to its last copy."""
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
            list(self.relaxer.master.columns),
        )
