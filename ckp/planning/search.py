"""The whole search: a first plan, the LP, and then moves that share the time."""

import contextlib
import time
from collections.abc import Callable

from ckp.planning.control import Control, OutOfTime
from ckp.planning.lp.highs import NumericalTrouble
from ckp.planning.lp.master import Master
from ckp.planning.lp.mixes import MixRelaxer, mixes_pay
from ckp.planning.lp.patterns import Patterns
from ckp.planning.lp.relaxation import Goal, Relaxer
from ckp.planning.moves.greedy import greedy
from ckp.planning.moves.integer import LARGEST_DEMAND
from ckp.planning.moves.repertoire import Moves
from ckp.planning.moves.schedule import Move, Schedule
from ckp.planning.problem import Cuts, CuttingProblem
from ckp.planning.result import Progress

# A search that has no plan after this long may be looking for one that does not exist.
DOUBT_SECONDS = 1.0
FAILURES_THAT_END_TIDYING = 20
# With so many pieces of stock, one more or less is lost in the LP's rounding. Branching is then
# of no use, and the search ends as soon as a plan comes this near the bound.
VAST = 1e7
VAST_GAP = 1e-6


class PlanSearch:
    """`run` may be called again to go on. The result is in `control`."""

    def __init__(
        self, problem: CuttingProblem, report: Callable[[Progress], None] | None = None
    ) -> None:
        self.problem = problem
        self.control = Control(problem, report)
        self.patterns = Patterns(self.control, problem)
        self.relaxer = Relaxer(self.patterns, Master(self.control, problem))
        self.moves: Moves | None = None
        self.estimate = self.patterns.estimate()
        self.control.raise_bound(float(self.estimate @ problem.ranges.low) * (1 - 1e-12))
        self._greedy: Cuts | None = {}
        self._schedule = Schedule(problem, mixes_pay(problem))
        self._vast = self.control.bound > VAST * problem.unit
        self._lead = 0.0
        self._only_recut = False

    @property
    def finished(self) -> bool:
        """Whether the best plan is optimal or, if there is none, whether none exists."""
        problem, control = self.problem, self.control
        solved = problem.continuous and not problem.setup and self.moves and control.best
        return bool(solved) or control.bound >= control.cutoff

    @property
    def best(self) -> Cuts | None:
        return self.control.best

    @property
    def cost(self) -> float:
        """Of the best plan; infinite while there is none."""
        return self.control.cost

    @property
    def bound(self) -> float:
        """No plan costs less than this."""
        return self.control.proven

    def minimise(
        self, deadline: float, *, reserve: float = 0.0, on_doubt: Callable[[], None] | None = None
    ) -> None:
        """The whole search. Once it has a plan, it ends `reserve` seconds before the deadline.

        `on_doubt` is called if no plan is found at once, and may raise to end the search.
        """
        self.run(min(deadline, time.monotonic() + DOUBT_SECONDS), any_plan=True)
        if self.best is None and on_doubt:
            on_doubt()
        self.run(deadline, any_plan=True)
        self.run(deadline - reserve)

    def offer(self, cuts: Cuts) -> None:
        """Learn these patterns, and take them as the plan if they make a better one."""
        self.relaxer.master.add(cuts)
        self.control.offer(cuts)

    def run(self, deadline: float, *, any_plan: bool = False) -> None:
        """Search until it is `finished`, or with `any_plan` until there is a plan."""
        control = self.control
        while not self.finished and not (any_plan and control.best is not None):
            near = control.best is not None and control.proven >= control.cost * (1 - VAST_GAP)
            if (self._vast and near) or not self.step(deadline):
                return

    def step(self, deadline: float) -> bool:
        """Do the next thing. False if the deadline cut it short."""
        self.control.deadline = deadline
        try:
            self.control.left()
            if self._greedy is not None:
                greedy(self.patterns, self.estimate, self._greedy)
                self.offer(self._greedy)
                self._greedy = None
            elif self.moves is None:
                self._solve_root()
            else:
                self._move(self.moves)
        except NumericalTrouble:
            pass
        except OutOfTime:
            return False
        return True

    def tidy(self, deadline: float) -> None:
        """Look for a plan that costs no more and has fewer patterns."""
        self.control.deadline = deadline
        moves = self.moves or Moves(self.relaxer, self.relaxer, self.estimate)
        turn = failures = 0
        with contextlib.suppress(OutOfTime, NumericalTrouble):
            while failures < FAILURES_THAT_END_TIDYING and len(self.control.best or ()) > 1:
                turn += 1
                failures = 0 if moves.thrift(turn, 0) else failures + 1

    def _solve_root(self) -> None:
        """An LP that takes over half the time is dropped: recutting the plan is then worth more."""
        control = self.control
        start, deadline = time.monotonic(), control.deadline
        hurried = control.best is not None and not self.problem.continuous
        try:
            if hurried:
                control.deadline = start + control.left() / 2
            relaxed = self.relaxer.relax(self.problem.ranges, self.estimate, Goal(root=True))
        except OutOfTime:
            if not hurried:
                raise
            self.moves = Moves(self.relaxer, self.relaxer, self.estimate)
            self._only_recut = True
            return
        finally:
            control.deadline = deadline
        self.control.raise_bound(relaxed.bound)
        if self.problem.continuous and relaxed.cuts is not None:
            self.control.offer(relaxed.cuts)
        finest = self.relaxer
        if mixes_pay(self.problem):
            finest = MixRelaxer.over(self.relaxer, relaxed.duals)
        self.moves = Moves(self.relaxer, finest, relaxed.duals)
        self._lead = min(3 * (time.monotonic() - start), 0.15 * self.control.left())

    def _move(self, moves: Moves) -> None:
        tree, planned = moves.tree, self.control.best is not None
        options: dict[str, Move] = {}
        if not self.problem.continuous:
            if tree.waiting and not self._vast:
                options["branch"] = lambda turn, seconds: tree.branch()
            options["dive"] = moves.dive
            if self.problem.ranges.low.max(initial=0) <= LARGEST_DEMAND:
                options |= {"settle": moves.settle, "combine": moves.combine}
            if planned:
                options["recut"] = moves.recut
        if self.problem.continuous or (planned and self.problem.setup):
            options = {"thrift": moves.thrift} | options
        if self._only_recut:
            options = {"recut": moves.recut}
        # A dive aims better from a leaf, so branching has a lead until there is one.
        self._schedule.play(options, self.control, 0.0 if tree.leaves else self._lead)
        tree.prune()
