"""A search for plans beside a part's own search, for a core that would be idle.

It has its own LP and pricers, follows the other's tree, and hands over each better plan. It proves
nothing.
"""

import random
from collections.abc import Callable

from ckp.planning.heuristics.moves import Moves
from ckp.planning.heuristics.repack import Repacking
from ckp.planning.lp.master import Master
from ckp.planning.lp.pricing import PatternPricer
from ckp.planning.lp.relaxation import Relaxer
from ckp.planning.part_search import PartSearch, Snapshot
from ckp.planning.schedule import Schedule
from ckp.planning.state import SearchState
from ckp.planning.tree.search import Tree


class PrimalSearch:
    def __init__(self, leader: PartSearch, seed: int, report: Callable[[], None]) -> None:
        self.leader, self.problem, self._report = leader, leader.problem, report
        self.state = SearchState(self.problem, self._hand_over)
        self.state.is_needless = leader.state.is_needless
        self.pricer = PatternPricer(self.state, self.problem)
        self._repacking = Repacking(self.state, leader.estimate, random.Random(seed))
        self._schedule = Schedule()
        self._moves: Moves | None = None
        self._followed: Snapshot | None = None

    def step(self) -> bool:
        """Make one move. False if none can be made now. The leader must have a snapshot.

        A refused repacking counts as none: it holds the GIL, and a run of them starves the leader.
        """
        snapshot = self.leader.snapshot
        assert snapshot is not None
        if self._moves is None:
            relaxer = Relaxer(self.pricer, Master(self.state, self.problem))
            tree = Tree(relaxer, snapshot.root.subproblem, snapshot.root.duals)
            self._moves = Moves(tree, self._repacking)
        if snapshot is not self._followed:
            self._follow(snapshot, self._moves.tree)
        tree, cutoff = self._moves.tree, self.state.cutoff  # which may be under the leader's
        tree.waiting = [node for node in snapshot.waiting if node.bound < cutoff]
        tree.leaves = [leaf for leaf in snapshot.leaves if leaf.bound < cutoff]
        options = self._moves.options() if tree.waiting or tree.leaves else {}
        refusals = self._repacking.refusals
        if options:
            self._schedule.take_turn(options, self.state, lambda: None)
        return bool(options) and self._repacking.refusals == refusals

    def _follow(self, snapshot: Snapshot, tree: Tree) -> None:
        self._followed = snapshot
        if snapshot.plan is not None:
            self.state.offer(snapshot.plan)
        self.state.bound, tree.root_work = snapshot.bound, snapshot.root_work
        tree.root, tree.rooted = snapshot.root, snapshot.rooted
        # This LP is never solved, and so drops nothing. The moves only take its patterns.
        if len(tree.relaxer.master.columns) > 2 * len(snapshot.columns):
            tree.relaxer.master = Master(self.state, self.problem)
        tree.relaxer.master.add(snapshot.columns if tree.rooted else ())

    def _hand_over(self) -> None:
        if self.state.best is not None and self.state.cost < self.leader.state.cost:
            self.leader.receive(self.state.best, self.state.cost)
        self._report()  # since this may be the leading thread
