"""The moves of a search that suit any geometry. A geometry adds its own in a subclass."""

import math
import random
from collections.abc import Callable, Collection, Mapping
from functools import cached_property, partial
from typing import ClassVar

from ckp.planning.heuristics.blocks import BlockDive
from ckp.planning.heuristics.dive import Dive
from ckp.planning.heuristics.greedy import greedy
from ckp.planning.lp.column_generation import ColumnGeneration
from ckp.planning.lp.integer import is_countable
from ckp.planning.lp.master import Master
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.problem import Repeats, RowRanges, size_duals, whole_above
from ckp.planning.schedule import Move, Share
from ckp.planning.state import SearchState
from ckp.planning.tolerances import WHOLE
from ckp.planning.tree.enumeration import close_by_enumeration
from ckp.planning.tree.search import LARGE, Tree

# A dive's LP ends this near its bound, in units of the dearest stock or as a share of the gap.
DIVE_ACCURACY, GAP_ACCURACY = 5e-4, 0.02

# By their names: whether each can be made now, and the move.
Options = dict[str, tuple[object, Move]]
Steps = dict[str, Callable[[], None]]


class Moves:
    """One thread's LP, tree and random choices, and the moves that use them.

    Each move makes one attempt, and offers what it finds to the `state`. The search does `without`
    the moves, the opening steps and the tree's devices that are named.
    """

    # The tree's moves back off least, for the plan may be optimal, and only they can prove it.
    # Those that need many known patterns wait for them. bench/test_ablation.py compares them.
    shares: ClassVar[Mapping[str, Share]] = {
        "counter branching": Share(2.0, most_backoff=3, proves=True),
        "leaf branching": Share(0.7, wait=1, most_backoff=1.2, proves=True),
        "enumeration": Share(0.15, wait=1.5, proves=True),
        "diving": Share(1.0, wait=0.5),
    }
    # The root LP has the search to itself until it has taken this share of what is left.
    root_share = 0.3
    # For a pricer that cannot finish an LP in good time. See `Tree`.
    tailing_off = 0.0

    def __init__(self, state: SearchState, seed: int = 0, without: Collection[str] = ()) -> None:
        self.state, self.problem, self.without = state, state.problem, without
        self.rng = random.Random(seed)
        self.pricer = PatternPricer(state, self.problem)
        self.lp = ColumnGeneration(self.pricer, Master(state, self.problem))
        self.estimate = size_duals(self.problem)
        self.duals = self.estimate.copy()  # for the root LP to start from
        self._start: Repeats = {}
        self._blocks: BlockDive | None = None

    def node_bound(self, ranges: RowRanges) -> float:
        """Return a cost that no plan within the ranges is under, without an LP."""
        return 0.0

    def own_steps(self) -> Steps:
        """Return the geometry's opening steps. They may improve `duals` and tighten `root`."""
        return {}

    def own_moves(self) -> Options:
        """Return the geometry's moves, each of which has an entry in `shares`."""
        return {}

    def repair(self, start: Repeats, missing: int) -> bool:
        """Complete a dive's dead end with so many pieces of stock. Return whether that gained."""
        return False

    @property
    def refusals(self) -> int:
        """How many moves have ended at once, with nothing to work on."""
        return 0

    @cached_property
    def root(self) -> Subproblem:
        """All plans, with the least value of each counter that is known."""
        size, ranges = self.problem.size, self.problem.ranges
        low = self.pricer.presolver.presolve(Subproblem(ranges)).ranges.low
        low[:size] = ranges.low[:size]
        return Subproblem(RowRanges(low, ranges.high))

    @cached_property
    def tree(self) -> Tree:
        """The branch-and-price tree, which is made once the opening steps are done."""
        self.lp.master.add(self.state.best or {})
        return Tree(self.lp, self.root, self.duals, self.node_bound, self.without, self.tailing_off)

    def steps(self) -> Steps:
        """Return the opening steps in order. One that is cut short is called again."""
        steps = {"greedy": self._first_plan, **self.own_steps()}
        steps |= {"blocks": self._plan_in_blocks} if self.problem.size > LARGE else {}
        return {name: step for name, step in steps.items() if name not in self.without}

    def proving(self, branch: bool) -> dict[str, Move]:
        """Return the moves that can raise the bound now. Counters are split only with `branch`."""
        tree, countable = self.tree, is_countable(self.problem)
        in_leaf = tree.has_open_leaf and countable and self.problem.takes_rules
        options: Options = {
            "counter branching": (tree.waiting and branch, tree.branch_on_counters),
            "leaf branching": (in_leaf and tree.is_affordable, tree.branch_in_leaf),
            "enumeration": (tree.rooted and countable, partial(close_by_enumeration, tree)),
        }
        return self._possible(options)

    def heuristics(self) -> dict[str, Move]:
        """Return the moves that can look for a plan now."""
        dives = self.tree.rooted and self.tree.is_affordable
        return self._possible({**self.own_moves(), "diving": (dives, self.dive)})

    def _possible(self, options: Options) -> dict[str, Move]:
        return {n: move for n, (now, move) in options.items() if now and n not in self.without}

    def _first_plan(self) -> None:
        greedy(self.pricer, self.estimate, self._start)
        self.lp.master.add(self._start)
        self.state.offer(self._start)
        self.state.raise_bound(self.node_bound(self.root.ranges))

    def _plan_in_blocks(self) -> None:
        """Dive for one block after another, and cut the rest greedily if the budget runs low."""
        if (blocks := self._blocks) is None:
            blocks = self._blocks = BlockDive(self.lp, self.duals, self.rng)
        while blocks.waiting:
            self.state.left()
            rest = self.state.budget.part()
            blocks.step()
            if blocks.waiting and rest.used > 1 / 4:
                plan = dict(blocks.plan)
                greedy(self.pricer, self.estimate, plan)
                self.state.offer(plan)

    def dive(self, turn: int, work: float) -> None:
        """Dive in one node of the tree. A dead end is finished outside the node.

        The settings change from turn to turn, so that the dives differ, and later ones search more.
        """
        node = self.tree.promising()
        start, complete = Dive(
            self.lp.narrowed(node.subproblem.ranges, node.duals),
            self.rng,
            self.state.cutoff,
            target=node.bound if turn % 3 != 2 else -math.inf,
            within=self._accuracy(),
            discrepancies=min(1 + turn // 2, 4),
            backtracking=min(turn / 2, 4),
            noise=0.3 * (turn > 0),
            withheld=self.rng.choice((0, 0, 1, 2)) if turn else 0,
            piece_bias=0.3 * (turn % 2),
            batch_share=0.1 if turn % 2 == 0 else 0.0,
        ).run(node.subproblem.ranges, {}, node.duals)
        if not complete and start:
            missing = self._pieces(node.plan) - round(sum(start.values()))
            if not self.repair(start, missing):
                self._finish(start)

    def _accuracy(self) -> float:
        """Return how near its bound a dive's LP must end: less so where costs have small steps."""
        unit, gap = self.problem.unit, self.state.cost - self.state.bound
        share = GAP_ACCURACY * min(gap, unit) if self.problem.step < unit / 10 else 0
        return max(DIVE_ACCURACY * unit, share)

    def _pieces(self, fractional: Repeats | None) -> int:
        """Return the pieces of stock of an LP's plan or, for want of one, of the root's."""
        return whole_above(sum((fractional or self.tree.root.plan or {}).values()) - WHOLE)

    def _finish(self, kept: Repeats) -> None:
        ranges, duals = self.problem.ranges, self.tree.root.duals
        lp = self.lp.narrowed(self.problem.after(ranges, kept), duals)
        Dive(lp, self.rng, math.inf, within=self._accuracy()).run(ranges, kept, duals)


# Makes the moves of one thread, from its state and a seed.
MovesFactory = Callable[[SearchState, int], Moves]
