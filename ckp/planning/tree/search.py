"""The branch-and-price tree, in two tiers.

The upper tier branches on the counters, which is what lifts the bound above the LP's. Once they
are whole, so is the cost, and the node is a leaf: a place to look for a plan. Each leaf has a tree
of its own, with cuts and finer branches, that ends in plans or proves that there are none.
"""

import dataclasses
import heapq
import itertools
import math
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

from ckp.base.grid import Floats
from ckp.base.work import current_meter
from ckp.planning.lp.column_generation import ColumnGeneration, Relaxation, StoppingRule
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.lp.subset_rows import violated_cuts
from ckp.planning.problem import Repeats, joined
from ckp.planning.tolerances import LP_GAP
from ckp.planning.tree.branching import Branch, Brancher, NodeBound

# A node's LP ends within this share of the distance from its bound to the best plan.
NODE_ACCURACY = 0.005
WORK_A_NODE = 0.3
CUTS_A_ROUND = 20
MOST_CUTS = 100
CUT_ROUNDS = 12  # at a leaf
LATER_CUT_ROUNDS = 1  # at each node below it
CUT_IDLE_SOLVES = 30
# With more rows than this, the whole LP is slow. A move that solves it again and again is then made
# only while the root has taken less than this share of the work that is left.
LARGE = 300
AFFORDABLE_ROOT = 0.5


@dataclass(order=True)
class Node:
    """The plans that cut `fixed`, and solve the subproblem with their other patterns."""

    bound: float
    order: int
    subproblem: Subproblem = field(compare=False)
    duals: Floats = field(compare=False)
    fixed: Repeats = field(default_factory=dict, compare=False)
    plan: Repeats | None = field(default=None, compare=False)  # of its LP, once that is solved
    cut_rounds: int = field(default=0, compare=False)  # that it may still have
    visits: int = field(default=0, compare=False)  # by the moves that look for a plan
    work: float = field(default=WORK_A_NODE, compare=False)  # for each turn at its LP
    value: float = field(default=math.inf, compare=False)  # of its LP at the last pause


@dataclass(eq=False)
class Leaf:
    node: Node
    waiting: list[Node]  # a heap
    stuck: float = math.inf  # the lowest bound of its nodes that can be neither split nor closed

    @property
    def bound(self) -> float:
        return min(self.stuck, self.waiting[0].bound if self.waiting else math.inf)


@contextmanager
def _kept_on_failure(heap: list[Node]) -> Iterator[None]:
    """Put the lowest node back if a step on it is cut short, so that the heap loses no plan."""
    node = heap[0]
    try:
        yield
    except BaseException:
        if all(other is not node for other in heap):
            heap.append(node)
        heapq.heapify(heap)
        raise


class Tree:
    """Every plan under the cutoff lies in one of the nodes `waiting` (a heap), or in a leaf.

    It does `without` "cuts" and "pair branching" if these are named. A node counts as solved once a
    turn lowers its LP by less than the share `tailing_off` of its gap.
    """

    def __init__(
        self,
        lp: ColumnGeneration,
        whole: Subproblem,
        duals: Floats,
        node_bound: NodeBound,
        without: Container[str] = (),
        tailing_off: float = 0.0,
    ) -> None:
        self.lp, self._tailing_off = lp, tailing_off
        self.problem, self.state = lp.problem, lp.state
        self.root = Node(self.state.bound, 0, whole, duals)
        self.waiting = [self.root]
        self.leaves: list[Leaf] = []
        self.rooted = False  # the root's LP is solved
        self.root_work = 0.0
        self._node_bound = node_bound
        self._brancher = brancher = Brancher(lp.pricer, node_bound)
        pairs = [] if "pair branching" in without else [brancher.on_pair]
        self._leaf_rules = [brancher.on_counter, *pairs, brancher.on_pattern]
        self._cut_rounds = (0, 0) if "cuts" in without else (CUT_ROUNDS, LATER_CUT_ROUNDS)
        self._order = itertools.count(-1, -1)  # among equal bounds, the newest node goes first
        self._last_order = itertools.count(1)

    def prune(self) -> None:
        """Drop the nodes that hold nothing better than the best plan, and publish the bound."""
        cutoff = self.state.cutoff
        self.leaves = [leaf for leaf in self.leaves if leaf.bound < cutoff]
        if self.waiting and self.waiting[0].bound >= cutoff:
            self.waiting.clear()
        bounds = [leaf.bound for leaf in self.leaves] + [node.bound for node in self.waiting[:1]]
        self.state.raise_bound(min(bounds, default=cutoff))
        if not bounds:
            self.state.bound = max(self.state.bound, cutoff)

    def close(self, leaf: Leaf | None) -> None:
        """Drop a leaf, or all nodes, as proven to hold nothing better than the best plan."""
        if leaf is None:
            self.waiting, self.leaves = [], []
        else:
            self.leaves.remove(leaf)

    def raise_bound(self, leaf: Leaf | None, bound: float) -> None:
        """Record that no plan in a leaf, or in any node, costs less than the bound."""
        bound, leaves = self.problem.round_up(bound), [leaf] if leaf else self.leaves
        for heap in [each.waiting for each in leaves] + ([] if leaf else [self.waiting]):
            for node in heap:
                node.bound = max(node.bound, bound)
            heapq.heapify(heap)
        for each in leaves:
            each.stuck = max(each.stuck, bound)

    def lowest(self) -> tuple[Node, Callable[[float], None]]:
        """Return the leaf's or waiting node of the lowest bound, and what raises that bound."""
        leaf = self.lowest_leaf()
        if leaf and not (self.waiting and self.waiting[0].bound < leaf.bound):
            return leaf.node, partial(self.raise_bound, leaf)
        node = self.waiting[0]

        def raise_bound(bound: float) -> None:
            node.bound = max(node.bound, self.problem.round_up(bound))
            heapq.heapify(self.waiting)

        return node, raise_bound

    @property
    def has_open_leaf(self) -> bool:
        return any(leaf.waiting for leaf in self.leaves)

    @property
    def is_affordable(self) -> bool:
        return self.problem.size <= LARGE or self.root_work < AFFORDABLE_ROOT * self.state.left()

    def lowest_leaf(self) -> Leaf | None:
        return min(self.leaves, key=lambda leaf: leaf.bound, default=None)

    def promising(self) -> Node:
        """Return the node to look for a plan in: low in bound, and not yet tried often."""
        options = [(leaf.bound, leaf.node) for leaf in self.leaves]
        options += [(node.bound, node) for node in self.waiting[:1]]
        lowest = min(options)[0]
        span = min(self.state.cutoff - lowest, self.problem.unit) or 1.0

        def penalty(option: tuple[float, Node]) -> float:
            bound, node = option
            return node.visits + 2 * (bound - lowest) / span + 0.5 * (node.plan is None)

        node = min(options, key=penalty)[1]
        node.visits += 1
        return node

    def branch_on_counters(self, *_: object) -> None:
        """Solve the lowest waiting node, and split it on a counter or make it a leaf."""
        with _kept_on_failure(self.waiting):
            self._branch_on_counters()

    def branch_in_leaf(self, *_: object) -> None:
        """Solve the lowest node of the lowest leaf, and give it cuts or split it."""
        leaf = min((leaf for leaf in self.leaves if leaf.waiting), key=lambda leaf: leaf.bound)
        with _kept_on_failure(leaf.waiting):
            self._branch_in(leaf)

    def _branch_on_counters(self) -> None:
        start = current_meter().done
        node = self._solve(self.waiting)
        self.root_work += 0 if self.rooted else current_meter().done - start
        if node is None:
            return
        self.rooted = True
        subproblem, plan = node.subproblem, node.plan or {}
        branches = self._brancher.on_counter(subproblem, plan)
        if branches := branches or self._brancher.on_whole_counter(subproblem, plan, node.bound):
            self._push(self.waiting, node, branches)
        else:
            self.leaves.append(
                Leaf(node, [dataclasses.replace(node, cut_rounds=self._cut_rounds[0])])
            )

    def _branch_in(self, leaf: Leaf) -> None:
        self.lp.master.drop_cuts(CUT_IDLE_SOLVES)
        if (node := self._solve(leaf.waiting, exactly=True)) is None:
            return
        splits = (rule(node.subproblem, node.plan or {}) for rule in self._leaf_rules)
        if self._cut(node):
            heapq.heappush(leaf.waiting, node)
        elif branches := next(filter(None, splits), None):
            self._push(leaf.waiting, node, branches)
        else:
            self.state.offer(joined(node.fixed, self._brancher.rounded(node.plan or {})))
            leaf.stuck = min(leaf.stuck, node.bound)

    def _solve(self, heap: list[Node], exactly: bool = False) -> Node | None:
        """Take the lowest node from a heap, solved. None if it is cut off, or needs more time."""
        node, cutoff = heap[0], self.state.cutoff
        spent = self.problem.cost(node.fixed)
        within = 0 if exactly else NODE_ACCURACY * min(cutoff - node.bound, 20 * self.problem.unit)
        enough = -math.inf if node is self.root else node.bound - spent
        until = StoppingRule(cutoff - spent, enough, within, node.work)
        relaxed = self.lp.relax(node.subproblem, node.duals, until)
        heapq.heappop(heap)
        self._learn(node, relaxed, spent)
        if self._tailing_off and relaxed.paused and cutoff < math.inf:
            least_gain = self._tailing_off * (cutoff - node.bound)
            relaxed = relaxed._replace(paused=not node.value - relaxed.value < least_gain)
        if relaxed.paused:
            # A turn that found no pattern would only be repeated, so the next one is longer.
            if relaxed.value >= node.value * (1 - LP_GAP / 100):
                node.work *= 2
                if exactly:  # others of this bound may hold a plan, and go first
                    node.order = next(self._last_order)
            node.value = relaxed.value
            heapq.heappush(heap, node)
        return None if relaxed.paused or node.bound >= cutoff else node

    def _learn(self, node: Node, relaxed: Relaxation, spent: float) -> None:
        node.bound = max(node.bound, self.problem.round_up(spent + relaxed.bound))
        node.duals, node.plan = relaxed.duals[: self.problem.height], relaxed.plan

    def _cut(self, node: Node) -> bool:
        """Add cuts that the node's plan breaks. False if there are none, or it has had enough."""
        master = self.lp.master
        room = min(CUTS_A_ROUND, MOST_CUTS - len(master.cuts))
        if not (node.cut_rounds and node.plan and room > 0):
            return False
        node.cut_rounds -= 1
        cuts = violated_cuts(
            node.plan, self.lp.pricer.presolver.presolve(node.subproblem).made, room
        )
        if len(cuts):
            master.add_cuts(cuts)
        return len(cuts) > 0

    def _push(self, heap: list[Node], node: Node, branches: list[Branch]) -> None:
        """Add a node for each branch, of which the last is the first to be solved."""
        for subproblem, fixed in branches:
            child = Node(node.bound, next(self._order), subproblem, node.duals)
            child.fixed, child.cut_rounds = joined(node.fixed, fixed), self._cut_rounds[1]
            if heap is self.waiting:
                counted = self._node_bound(subproblem.ranges)
                child.bound = max(child.bound, self.problem.round_up(counted))
            heapq.heappush(heap, child)
