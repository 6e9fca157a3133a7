"""A search for plans beside a part's own search, for a core that would be idle.

It has its own LP and pricers, follows the other's tree, and hands over each better plan. It proves
nothing.
"""

from collections.abc import Callable

from ckp.planning.lp.master import Master
from ckp.planning.moves import MovesFactory
from ckp.planning.part_search import PartSearch, Snapshot
from ckp.planning.schedule import Schedule
from ckp.planning.state import SearchState


class PrimalSearch:
    def __init__(
        self, leader: PartSearch, moves: MovesFactory, seed: int, report: Callable[[], None]
    ) -> None:
        self.leader, self.problem, self._report = leader, leader.problem, report
        self.state = SearchState(self.problem, self._hand_over)
        self.state.is_needless = leader.state.is_needless
        self.moves = moves(self.state, seed)
        self._schedule = Schedule(self.moves.shares)
        self._followed: Snapshot | None = None

    def step(self) -> bool:
        """Make one move, and return whether one could be made. The leader must have a snapshot.

        A refused move counts as none: it holds the GIL, and a run of them starves the leader.
        """
        snapshot, tree = self.leader.snapshot, self.moves.tree
        assert snapshot is not None
        if snapshot is not self._followed:
            self._follow(snapshot)
        cutoff = self.state.cutoff  # which may be under the leader's
        tree.waiting = [node for node in snapshot.waiting if node.bound < cutoff]
        tree.leaves = [leaf for leaf in snapshot.leaves if leaf.bound < cutoff]
        options = self.moves.heuristics() if tree.waiting or tree.leaves else {}
        refusals = self.moves.refusals
        if options:
            self._schedule.take_turn(options, self.state, lambda: None)
        return bool(options) and self.moves.refusals == refusals

    def _follow(self, snapshot: Snapshot) -> None:
        self._followed, tree, lp = snapshot, self.moves.tree, self.moves.lp
        if snapshot.plan is not None:
            self.state.offer(snapshot.plan)
        self.state.bound, tree.root_work = snapshot.bound, snapshot.root_work
        tree.root, tree.rooted = snapshot.root, snapshot.rooted
        # This LP is never solved, and so drops nothing. The moves only take its patterns.
        if len(lp.master.columns) > 2 * len(snapshot.columns):
            lp.master = Master(self.state, self.problem)
        lp.master.add(snapshot.columns if tree.rooted else ())

    def _hand_over(self) -> None:
        if self.state.best is not None and self.state.cost < self.leader.state.cost:
            self.leader.receive(self.state.best, self.state.cost)
        self._report()  # since this may be the leading thread
