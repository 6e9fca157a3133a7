"""Better plans by ruin and recreate, which starts from a plan, an LP's plan or a dead end."""

import math
import random
from collections.abc import Collection

import numpy as np

from ckp.base.grid import Floats
from ckp.base.work import charge
from ckp.planning.problem import Column, Repeats, joined, rounded_down
from ckp.planning.state import SearchState
from ckp.rectangles import effort
from ckp.rectangles.packer import Packer, Run

TURN_WORK = 0.1
# A run on the whole plan starts anew after so many turns in vain, and one on a part after one.
PATIENCE = 5
# The items on the sheets that a run may change: of the best plan, and of any other start.
MOST_ITEMS, FEWER_ITEMS = 1000, (30, 100, 300)
# For leftovers, in ten-thousandths of the dearest sheet.
HEATS = (30.0, 10.0, 3.0, 1.0, 0.0)
_UNDER = 1 - 1e-9


class Repacking:
    """Packs some sheets of a plan again, above all those that are wasteful by the `duals`."""

    def __init__(
        self, state: SearchState, packer: Packer, duals: Floats, rng: random.Random
    ) -> None:
        self.state, self.problem = state, state.problem
        self.packer, self.duals, self.rng = packer, duals, rng
        self._may_miss = len(packer.sheets) < len(self.problem.stock_types)
        self._run: tuple[Run, Repeats] | None = None  # with the sheets that it keeps
        self._cost, self._idle = math.inf, 0

    def improve(self, *_: object) -> None:
        """Go on with the run on the best plan, or start another."""
        state = self.state
        whole = self._run and not any(self._run[1].values())
        if not self._run or self._cost != state.cost or self._idle >= (PATIENCE if whole else 1):
            self._run, self._idle = self._loosened(state.best or {}, MOST_ITEMS), 0
        before = state.cost
        self._descend(*self._run)
        self._cost, self._idle = state.cost, (self._idle + 1) * (state.cost == before)

    def round(self, fractional: Repeats) -> None:
        """Round an LP's plan down, and pack the rest, starting from its largest fractions."""
        whole = rounded_down(fractional)
        rests = {column: times - whole.get(column, 0) for column, times in fractional.items()}
        order = sorted(rests, key=lambda column: -rests[column] - 0.2 * self.rng.random())
        self.complete(whole, order[: math.ceil(sum(rests.values()))])

    def complete(self, start: Repeats, more: Collection[Column] = ()) -> None:
        """Place the items that a plan lacks, starting with `more` patterns less their surplus."""
        self._descend(*self._loosened(start, self.rng.choice(FEWER_ITEMS), more))

    def gather(self, *_: object) -> None:
        """Anneal some sheets of the best plan for the sake of their leftovers."""
        state, rng = self.state, self.rng
        run, kept = self._loosened(state.best or {}, rng.choice(FEWER_ITEMS), tidy=True)
        scale = 10 ** rng.uniform(-1, 1)
        found = run.tidied(math.inf, state.budget.part(work=TURN_WORK), [scale * h for h in HEATS])
        state.offer(joined(kept, found))

    def _loosened(
        self, plan: Repeats, items: float, more: Collection[Column] = (), tidy: bool = False
    ) -> tuple[Run, Repeats]:
        """Return a run that starts from sheets with about so many items, and the sheets kept."""
        problem, sheets = self.problem, len(self.packer.sheets)
        kept = {column: times for column, times in plan.items() if column.stock < sheets and times}
        keyed, loose = [], list[Column]()
        for column, times in kept.items():
            weight = max(column.reduced_cost(self.duals) / problem.unit, 0) ** 2 + 1e-4
            copies = int(min(times, 2 + 300 // len(kept)))
            keyed += [(self.rng.expovariate(weight) * (1 + n), column) for n in range(copies)]
        charge(effort.DRAW * (len(kept) + len(keyed)))
        for _, column in sorted(keyed, key=lambda pair: pair[0]):
            if items > 0 or len(loose) < 2:
                loose.append(column)
                kept[column] -= 1
                items -= sum(problem.output(column).amounts)
        loose += (column for column in more if column.stock < sheets)
        run = Run(self.packer, problem.after(problem.ranges, kept), self.rng, tidy=tidy)
        return run.add((column, 1) for column in loose), kept

    def _descend(self, run: Run, kept: Repeats) -> None:
        """Offer each plan that the run finds, and ask it for a cheaper one."""
        state, problem = self.state, self.problem
        budget, spent = state.budget.part(work=TURN_WORK), problem.cost(kept)
        while not (state.finished or budget.over):
            state.left()
            ceiling, missing = state.ceiling - spent, 0.0
            if self._may_miss:
                ceiling, missing = math.inf, (run.missing or math.inf) * _UNDER
            elif problem.is_underpriced:  # the kernel's costs are without the leftovers' credit
                ceiling = run.ceiling if run.missing else run.packing.cost * _UNDER
            if not run.search(ceiling, budget, missing):
                return
            gained = state.offer(self._with_left_out(joined(kept, run.plan())))
            if not (gained or (run.missing if self._may_miss else problem.is_underpriced)):
                return

    def _with_left_out(self, plan: Repeats) -> Repeats:
        if not self._may_miss:
            return plan
        problem, last = self.problem, len(self.packer.sheets)
        low = problem.after(problem.ranges, plan).low[problem.stock_types[last].rows]
        return plan | {problem.column(last, (i,)): low[i] for i in np.flatnonzero(low).tolist()}
