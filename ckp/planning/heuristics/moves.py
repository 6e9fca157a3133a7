"""The heuristics as moves of the search. Each makes one attempt and offers what it finds."""

import math

import numpy as np

from ckp.planning.heuristics.blocks import BlockDive
from ckp.planning.heuristics.dive import Dive
from ckp.planning.heuristics.repack import Repacking
from ckp.planning.lp.integer import is_countable, solve_integer
from ckp.planning.lp.matrix import Matrix
from ckp.planning.problem import Repeats, rounded_down, whole_above
from ckp.planning.schedule import Move, possible
from ckp.planning.tolerances import WHOLE
from ckp.planning.tree.search import LARGE, Tree

# A short run of repacking, and what it gets on top for each pattern that rounding has left open.
REPACKING_STEPS, STEPS_A_PATTERN = 3000, 30
# A dive's LP ends this near its bound, in units of the dearest stock or as a share of the gap.
DIVE_ACCURACY, GAP_ACCURACY = 5e-4, 0.02
# A restricted master has so many more patterns, and so much more work than all before.
MASTER_PATTERNS, MASTER_WORK = 300, 0.1


class Moves:
    """`turn` counts a move's earlier attempts, and `work` is what they took together."""

    def __init__(self, tree: Tree, repacking: Repacking) -> None:
        self.tree = tree
        self.repacking = repacking
        self.relaxer, self.problem, self.state = tree.relaxer, tree.problem, tree.state
        self.rng = repacking.rng
        self._blocks: BlockDive | None = None

    def options(self) -> dict[str, Move]:
        """The moves that can be made now."""
        tree, repacks = self.tree, self.tree.root.plan and self.repacking.applies
        options: dict[str, tuple[object, Move]] = {
            "rounding": (repacks, self.round),
            "repacking": (repacks and self.state.best is not None, self.repack),
            "diving": (tree.rooted and tree.is_affordable, self.dive),
            "block diving": (tree.rooted and self.problem.size > LARGE, self.dive_in_blocks),
            "restricted master": (
                tree.rooted and is_countable(self.problem),
                self.solve_restricted_master,
            ),
        }
        return possible(options)

    def dive(self, turn: int, work: float) -> None:
        """Dive in one node of the tree. A dead end is finished outside the node.

        The settings change from turn to turn, so that the dives differ, and later ones search more.
        """
        node = self.tree.promising()
        start, complete = Dive(
            self.relaxer.narrowed(node.subproblem.ranges, node.duals),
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
            bins = [self.problem.column(next(reversed(start)).source, [])] * missing
            if not self.repacking.complete(start, bins, REPACKING_STEPS, None):
                self._finish(start)

    def dive_in_blocks(self, turn: int, work: float) -> None:
        """Round a node's LP down, and dive for one block of the rest at each turn."""
        if self._blocks is None or not self._blocks.waiting:
            node = self.tree.promising()
            start = rounded_down(node.plan or self.tree.root.plan or {})
            self._blocks = BlockDive(self.relaxer, start, self.tree.root.duals, self.rng)
        self._blocks.step()

    def round(self, turn: int, work: float) -> None:
        """Round a node's LP down, and repack the rest."""
        node = self.tree.promising()
        if plan := node.plan or self.tree.root.plan:
            spare = min((self.state.cutoff - node.bound) / self.problem.unit, len(plan) / 10)
            extra = self.rng.randint(0, int(spare) // 2 + (spare > 1))
            self.repacking.round(plan, extra, _steps(turn) + STEPS_A_PATTERN * len(plan))

    def repack(self, turn: int, work: float) -> None:
        """Repack the best plan, mostly towards as many pieces of stock as a node has."""
        node = self.tree.promising()
        self.repacking.duals = self.tree.root.duals
        pieces = round(sum((self.state.best or {}).values()))
        change = int(np.sign(self._pieces(node.plan) - pieces)) if turn % 3 else 0
        self.repacking.improve(change, _steps(turn))

    def solve_restricted_master(self, turn: int, work: float) -> None:
        """Solve the integer program over the known patterns with the lowest reduced costs."""
        master, state = self.relaxer.master, self.state
        node = self.tree.promising()
        order = np.argsort(master.matrix.reduced_costs(node.duals))[: MASTER_PATTERNS * (turn + 1)]
        known = dict.fromkeys(master.columns[j] for j in order.tolist()) | (state.best or {})
        # These ranges allow too much of a removable row, which the state trims away.
        columns, ranges = list(known), self.relaxer.pricer.scopes.of(node.subproblem).ranges
        plan = solve_integer(state, columns, Matrix.of(columns), ranges, MASTER_WORK + work).plan
        if plan is not None:
            state.offer(plan)

    def _accuracy(self) -> float:
        """Where compartments give costs a fine grain, a share of the gap is near enough."""
        unit, gap = self.problem.unit, self.state.cost - self.state.bound
        share = GAP_ACCURACY * min(gap, unit) if self.problem.step < unit / 10 else 0
        return max(DIVE_ACCURACY * unit, share)

    def _pieces(self, fractional: Repeats | None) -> int:
        """The pieces of stock of an LP's plan or, for want of one, of the root's."""
        return whole_above(sum((fractional or self.tree.root.plan or {}).values()) - WHOLE)

    def _finish(self, kept: Repeats) -> None:
        ranges, duals = self.problem.ranges, self.tree.root.duals
        relaxer = self.relaxer.narrowed(self.problem.after(ranges, kept), duals)
        Dive(relaxer, self.rng, math.inf, within=self._accuracy()).run(ranges, kept, duals)


def _steps(turn: int) -> int:
    """Most runs are short, and one in 4^k is 2^k times as long."""
    return REPACKING_STEPS << ((turn + 1) & -(turn + 1)).bit_length() // 2
