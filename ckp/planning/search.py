"""The whole search: a first plan, the LP, and then moves that share the time."""

import contextlib
import time
from collections import Counter, defaultdict
from collections.abc import Callable

from ckp.planning.control import Control, OutOfTime
from ckp.planning.greedy import greedy
from ckp.planning.highs import NumericalTrouble
from ckp.planning.integer import LARGEST_DEMAND
from ckp.planning.master import Master
from ckp.planning.mixes import MixRelaxer, mixes_pay
from ckp.planning.moves import Moves
from ckp.planning.patterns import Patterns
from ckp.planning.problem import Cuts, Problem
from ckp.planning.relaxation import Goal, Relaxer
from ckp.planning.result import Progress

# Each move's share of the time.
SHARES = {"branch": 1.0, "dive": 1.0, "recut": 1.0, "settle": 0.15, "combine": 0.15}
# With mixes the tree lifts the bound by little, and the plan is what needs the time.
MIX_SHARES = {"branch": 0.2, "dive": 2.0, "settle": 0.05, "combine": 0.05}
FAILURES_THAT_END_TIDYING = 20
# With so many pieces of stock, one more or less is lost in the LP's rounding. Branching is then
# of no use, and the search ends as soon as a plan comes this near the bound.
VAST = 1e7
VAST_GAP = 1e-6


class Search:
    """`run` may be called again to go on. The result is in `control`."""

    def __init__(self, problem: Problem, report: Callable[[Progress], None] | None = None) -> None:
        self.problem = problem
        self.control = Control(problem, report)
        self.patterns = Patterns(self.control, problem)
        self.relaxer = Relaxer(self.patterns, Master(self.control, problem))
        self.moves: Moves | None = None
        self._estimate = self.patterns.estimate()
        self.control.raise_bound(float(self._estimate @ problem.ranges.low) * (1 - 1e-12))
        self._greedy: Cuts | None = {}
        self._spent: defaultdict[str, float] = defaultdict(float)
        self._used: defaultdict[str, float] = defaultdict(float)  # of each move's share
        self._turns: Counter[str] = Counter()
        self._failures: Counter[str] = Counter()
        self._vast = self.control.bound > VAST * problem.unit
        self._lead = 0.0
        self._only_recut = False
        self._shares = SHARES | (MIX_SHARES if mixes_pay(problem) else {})
        self._shares["thrift"] = min(0.5 + 100 * problem.setup / problem.unit, 10.0)

    @property
    def finished(self) -> bool:
        """Whether the best plan is optimal or, if there is none, whether none exists."""
        problem, control = self.problem, self.control
        solved = problem.continuous and not problem.setup and self.moves and control.best
        return bool(solved) or control.bound >= control.cutoff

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
                greedy(self.patterns, self._estimate, self._greedy)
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
        moves = self.moves or Moves(self.relaxer, self.relaxer, self._estimate)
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
            relaxed = self.relaxer.relax(self.problem.ranges, self._estimate, Goal(root=True))
        except OutOfTime:
            if not hurried:
                raise
            self.moves = Moves(self.relaxer, self.relaxer, self._estimate)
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
        """Make the move that is furthest behind its share."""
        tree, planned = moves.tree, self.control.best is not None
        options: dict[str, Callable[[int, float], object]] = {}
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
        lead = 0.0 if tree.leaves else self._lead
        delays = {"branch": -lead, "recut": 0.02, "settle": 0.01, "combine": 0.05}
        name = min(options, key=lambda n: (self._used[n] + delays.get(n, 0)) / self._shares[n])
        start, before = time.monotonic(), self.control.cost
        self._turns[name] += 1
        try:
            options[name](self._turns[name] - 1, self._spent[name])
        finally:
            seconds = time.monotonic() - start
            self._spent[name] += seconds
            # A move that keeps failing gives way, as the plan may well be optimal by now.
            self._failures[name] = 0 if self.control.cost < before else self._failures[name] + 1
            fatigue = 1 + self._failures[name] / 10 if name in ("dive", "recut") else 1
            self._used[name] += seconds * fatigue
        tree.prune()
