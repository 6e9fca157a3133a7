"""This geometry's opening steps, its node bound and its moves, for the planner's search."""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import ClassVar

from ckp.planning.lp.column_generation import StoppingRule
from ckp.planning.moves import Moves, Options, Steps
from ckp.planning.problem import Repeats, RowRanges, whole_above
from ckp.planning.schedule import Move, Share
from ckp.planning.search import PlanSearch
from ckp.planning.state import SearchState
from ckp.planning.stock import OutOfBudget
from ckp.planning.tree.search import Node
from ckp.rectangles.bounds import counting_bound, panels_alone
from ckp.rectangles.packer import Packer
from ckp.rectangles.pricer import SHARE
from ckp.rectangles.repacking import Repacking
from ckp.rectangles.unbounded import UnboundedLP

# A group of fewer compartments is solved alone, with so much work.
FEW_PANELS, WORK_A_GROUP = 30, 0.5
# For a turn at an unbounded LP, for the first dive, and for the first long pricing call.
LP_WORK, DIVE_WORK, PROOF_WORK = 0.3, 0.5, 0.3
# Other pricing calls stop at this, since their proofs can take far longer than the whole search.
MOST_PRICING_WORK = 0.1
# Patterns with no limits are of use if an item's demand fills this share of a sheet, on average.
LEAST_RUN = 0.5
# Branching starts once the root's bound is within this share of the gap, or of a sheet, of its LP.
TIGHT = 0.3


class SheetMoves(Moves):
    shares: ClassVar[Mapping[str, Share]] = {
        **Moves.shares,
        "counter branching": Share(2.0, most_backoff=4, proves=True),
        "enumeration": Share(0.5, wait=1.5, most_backoff=4, proves=True),
        "diving": Share(0.7, wait=0.5),
        "repacking": Share(1.0, most_backoff=2),
        "rounding": Share(1.0, most_backoff=4),
        "leftovers": Share(1.0, most_backoff=2),
        "unbounded patterns": Share(3.0, most_backoff=4),
        "unbounded bound": Share(3.0, most_backoff=8, proves=True),
        "long pricing": Share(1.0, most_backoff=3, proves=True),
    }
    tailing_off = 0.02

    def __init__(self, state: SearchState, seed: int = 0, without: Collection[str] = ()) -> None:
        super().__init__(state, seed, {*without, "blocks"})
        self.pricer.most_work = MOST_PRICING_WORK
        self.packer = Packer(self.problem)
        self.repacking = Repacking(state, self.packer, self.estimate, self.rng)
        self._groups = list(self.pricer.presolver.groups)  # that are still to be solved alone
        self._proof_work = PROOF_WORK
        self._unbounded_plan: Repeats | None = None
        needs = self.problem.ranges.low[: self.problem.size] * self.problem.shares
        self._has_runs = bool(needs @ needs >= LEAST_RUN * needs.sum())

    def node_bound(self, ranges: RowRanges) -> float:
        return counting_bound(self.problem, ranges)

    def own_steps(self) -> Steps:
        steps = {
            "first repacking": self._repack_first_plan,
            "groups alone": self._count_panels,
            "first unbounded bound": self._bound_first,
        }
        return steps if self.packer.sheets else {}

    def own_moves(self) -> Options:
        applies, repacking = bool(self.packer.sheets), self.repacking
        has_runs = applies and self._has_runs and self._inner.can_gain(self.root.ranges)
        return {
            "repacking": (applies, repacking.improve),
            "rounding": (applies and (self.tree.root.plan or self._unbounded_plan), self.round),
            "leftovers": (self.problem.is_underpriced and self.state.best, repacking.gather),
            "unbounded patterns": (has_runs, self.find_patterns),
        }

    def proving(self, branch: bool) -> dict[str, Move]:
        applies = self.packer.sheets and self._outer.can_gain(self._target()[0].subproblem.ranges)
        options: Options = {
            "unbounded bound": (applies, self.bound_unbounded),
            "long pricing": (
                self.tree.rooted and not self._is_solved(self._target()[0]),
                self.price_long,
            ),
        }
        return super().proving(
            branch and (not self.tree.rooted or self._is_root_tight())
        ) | self._possible(options)

    def repair(self, start: Repeats, missing: int) -> bool:
        if self.packer.sheets:
            self.repacking.complete(start)
        return bool(self.packer.sheets)

    def dive(self, turn: int, work: float) -> None:
        """Dive, but give up after so much work, since each step's pricing may be slow."""
        whole = self.state.budget
        self.state.budget = whole.part(work=DIVE_WORK + work / 2)
        try:
            with suppress(OutOfBudget):
                super().dive(turn, work)
        finally:
            self.state.budget = whole

    def round(self, turn: int, work: float) -> None:
        """Round the plan of a node's LP, or of the unbounded one if that is cheaper."""
        own = self.tree.promising().plan or self.tree.root.plan
        plans = [plan for plan in (own, self._unbounded_plan) if plan]
        root = self.problem.cost(self.tree.root.plan or plans[0])
        self.repacking.round(
            plans[-1] if turn % 4 and self.problem.cost(plans[-1]) < root else plans[0]
        )

    def find_patterns(self, turn: int, work: float) -> None:
        """Go on with the unbounded LP whose patterns fit, and round its plan once it is solved."""
        relaxed = self._inner.advance(self.root.ranges, self.duals, self.lp.master.columns, LP_WORK)
        if relaxed.plan:
            columns = ((self.problem.column(c.stock, c.layout), n) for c, n in relaxed.plan.items())
            self._unbounded_plan = plan = dict(columns)
            self.lp.master.add(plan)
            if not relaxed.paused:
                self.repacking.round(plan)

    def bound_unbounded(self, turn: int, work: float) -> None:
        node, raise_bound = self._target()
        raise_bound(
            self._outer.advance(
                node.subproblem.ranges, self.duals, self.lp.master.columns, LP_WORK
            ).bound
        )

    def price_long(self, turn: int, work: float) -> None:
        """Go on with a node's LP, and then price it once with more work than ever before."""
        state, (node, raise_bound) = self.state, self._target()
        until = StoppingRule(state.cutoff, work=self._proof_work / 3, proof=False)
        raise_bound(self.lp.relax(node.subproblem, node.duals, until).bound)
        self._proof_work = min(1.5 * self._proof_work, state.left() / 4)
        each = self._proof_work / len(self.problem.stock_types) / SHARE
        relaxed = self.lp.price_once(node.subproblem, node.duals, (0.0, 0.5)[turn % 2], each)
        node.plan = relaxed.plan or node.plan
        if relaxed.bound > state.bound:
            node.duals = relaxed.duals
        raise_bound(relaxed.bound)

    @cached_property
    def _outer(self) -> UnboundedLP:
        return UnboundedLP(self.state, upward=False)

    @cached_property
    def _inner(self) -> UnboundedLP:
        return UnboundedLP(self.state, upward=True)

    def _target(self) -> tuple[Node, Callable[[float], None]]:
        """Return the node whose bound is to be raised: the root, until branching gains more."""
        tree = self.tree
        if (tree.waiting or tree.leaves) and tree.rooted and self._is_root_tight():
            return tree.lowest()
        return tree.root, partial(tree.raise_bound, None)

    def _is_solved(self, node: Node) -> bool:
        """Return whether no pricing can raise a node's bound."""
        value = self.problem.cost(node.plan) if node.plan else math.inf
        return self.problem.round_up(value * (1 - 1e-7)) <= self.state.bound

    def _is_root_tight(self) -> bool:
        """Return whether the bound is so near the root LP's value that branching gains more."""
        state, plan = self.state, self.tree.root.plan
        slack = self.problem.cost(plan or state.best or {}) - state.bound
        return slack < TIGHT * max(state.cost - state.bound, self.problem.unit)

    def _first_plan(self) -> None:
        if self.packer.sheets and not self._start:
            self._start = self.packer.first_plan(self.state.budget, self.rng)
        super()._first_plan()

    def _repack_first_plan(self) -> None:
        if self.state.best:
            self.repacking.improve()
        else:
            self.repacking.complete(self._start)

    def _count_panels(self) -> None:
        """Raise the counter of each group with few compartments to what it needs alone."""
        state, problem, low = self.state, self.problem, self.root.ranges.low
        if self._groups:
            by_area = float(low[: problem.size] @ problem.shares)
            low[problem.total_row] = whole_above(by_area, problem.size)
        while self._groups:
            demand = self._groups[-1]
            work = min(WORK_A_GROUP, state.left() / (4 * len(self._groups)))
            used = problem.activity(state.best or {})[demand.counter]
            if low[demand.counter] < min(used, FEW_PANELS):
                search = PlanSearch(panels_alone(problem, demand), SheetMoves)
                search.run(state.budget.part(work=work))
                low[demand.counter] = max(low[demand.counter], search.bound)
            self._groups.pop()
        state.raise_bound(self.node_bound(self.root.ranges))

    def _bound_first(self) -> None:
        """Start the unbounded LP, whose duals are a good centre for the job's own."""
        state, ranges = self.state, self.root.ranges
        budget = state.budget.part(0.3, LP_WORK)
        while self._outer.can_gain(ranges) and not (budget.over or state.finished):
            relaxed = self._outer.advance(
                ranges, self.duals, self.lp.master.columns, budget.work / 2
            )
            if relaxed.bound > state.bound:
                self.duals = relaxed.duals
            state.raise_bound(relaxed.bound)
