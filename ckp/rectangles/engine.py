"""The compiled search of one sheet, for a call's values and within its time."""

import math
from time import monotonic
from typing import NamedTuple

from ckp.base.grid import Floats, Ints, SheetGrid
from ckp.kernels.guillotine.search import GuillotineSearch
from ckp.kernels.support.clock import Clock
from ckp.rectangles.tree import ValuedTree, as_tree


class Call(NamedTuple):
    """What one search is asked. It ends at the `deadline`, or after so much `work`."""

    values: Floats
    limits: Ints
    costs: Floats
    threshold: float = -math.inf
    gap: float = 0.0
    deadline: float = math.inf
    work: float = math.inf


class SheetEngine:
    """The search's buffers, for any number of calls by one thread at a time. It checks nothing."""

    def __init__(self, grid: SheetGrid, clock: Clock | None = None, vector: bool = True) -> None:
        self.grid, self.clock = grid, clock or Clock()
        self.search = GuillotineSearch(grid, self.clock, vector)

    def solve(self, call: Call) -> ValuedTree:
        """Return the best pattern that is found. After a signal, that is in `clock.error`."""
        self.search.start(*call[:5])
        return self.resume(call)

    def resume(self, call: Call) -> ValuedTree:
        """Go on with the call that was started last."""
        seconds = call.deadline - monotonic()
        self.clock.start(seconds, call.work)
        self.search.run()
        return self.best(call)

    def best(self, call: Call) -> ValuedTree:
        search, bound = self.search, self.search.bound
        proven = bound <= search.value
        return ValuedTree.of(as_tree(search.tree), call.values, call.costs, bound, proven)

    def raise_signal(self) -> None:
        """Raise what a signal handler raised during the search, as Ctrl-C's does."""
        if self.clock.error:
            raise self.clock.error
