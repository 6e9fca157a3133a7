"""The search of one container for a call's values: ever wider beams, within its time."""

import math
import random
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

from ckp.base.answer import Answer
from ckp.base.call import Call
from ckp.base.work import current_meter
from ckp.boxes.bounds import Shares
from ckp.boxes.crew import Stopped
from ckp.boxes.filling import Container
from ckp.boxes.grid import BoxGrid
from ckp.boxes.knapsack import ZoneKnapsack
from ckp.boxes.zones import Layout, counts_of

WIDENING, WIDEST = 1.5, 1024
# A value within this share of the bound is optimal, which leaves room for the promised 1e-9.
TOLERANCE = 1e-10
# The tries of each sort in a round. After so many rounds in vain that no beam limits, it ends.
TRIES, IDLE_ROUNDS = 8, 10


class ValuedLayout(NamedTuple):
    answer: Answer
    layout: Layout


class BoxEngine:
    """A `PlacingEngine` with so many `threads`, for one caller at a time."""

    def __init__(self, grid: BoxGrid, threads: int = 1, shares: Shares | None = None) -> None:
        self.container, self._shares = Container(grid, threads), shares or Shares(grid)
        self.clock, self.stats = self.container.crew.clock, dict[str, Any]()
        self._knapsack: ZoneKnapsack | None = None
        self._endings, self._work = Counter[str](), 0.0
        self._bound, self._width, self._idle, self.done = math.inf, 1, 0, False

    @property
    def is_stopped(self) -> bool:
        return self.container.crew.is_stopped

    @property
    def totals(self) -> dict[str, Any]:
        endings = self._endings
        return {
            "calls": endings.total(),
            "ended_by": {**endings},
            "work": self._work,
            "searches": {},
        }

    def start(self, call: Call) -> None:
        values, limits, costs = call[:3]
        self._knapsack, self._width, self._idle = None, 1, 0
        self.stats = {"ended_by": "interrupt", "work": 0.0, "searches": {}}
        self._bound, weight_share = self._shares.bound(values, limits, costs)
        rng = random.Random(self._endings.total())
        self._knapsack = ZoneKnapsack(
            self.container, self._shares, values, limits, costs, weight_share, rng
        )

    def resume(self, call: Call) -> ValuedLayout:
        crew, meter = self.container.crew, current_meter()
        crew.start(call.deadline - monotonic(), call.work)
        ending, before = None, meter.done
        with suppress(Stopped):
            ending = self._search(call, lambda: meter.done - before + crew.work)
        if ending is None:
            late = monotonic() >= call.deadline
            ending = "interrupt" if self.clock.error else "time limit" if late else "work limit"
        work = meter.done - before + crew.work
        self.done = ending == "bound"
        self._endings -= Counter([self.stats["ended_by"]] * bool(self.stats["searches"]))
        self.stats = self.stats | {"ended_by": ending, "work": self.stats["work"] + work}
        self.stats["searches"] = {"beam": {"width": self._width}}
        self._endings[ending] += 1
        self._work += work
        return self.best(call)

    def _search(self, call: Call, work: Callable[[], float]) -> str | None:
        knapsack, container = self._knapsack, self.container
        assert knapsack is not None
        target = self._bound * (1 - max(call.gap, TOLERANCE))
        while knapsack.value < target and self._bound > call.threshold:
            if self._width > WIDEST or self._idle > IDLE_ROUNDS:
                return "no search applies"
            if work() >= call.work:
                return None
            began, before, container.is_cut = monotonic(), knapsack.value, False
            knapsack.improve(self._width, TRIES, target)
            self._idle = 0 if container.is_cut or knapsack.value > before else self._idle + 1
            if container.is_cut:
                # A round's time goes by the square of its width. The last gets what is left.
                rounds = (call.deadline - monotonic()) / (monotonic() - began + 1e-6)
                is_last = call.work == math.inf and 1 < rounds < WIDENING**2 + WIDENING**4
                factor = 0.95 * math.sqrt(rounds) if is_last else WIDENING
                self._width = max(round(self._width * factor), self._width + 1)
        return "bound"

    def best(self, call: Call) -> ValuedLayout:
        layout = self._knapsack.layout if self._knapsack else ()
        answer = Answer.of(*counts_of(layout), call.values, call.costs)
        proven = answer.value >= self._bound * (1 - TOLERANCE)
        return ValuedLayout(answer.with_bound(answer.value if proven else self._bound), layout)
