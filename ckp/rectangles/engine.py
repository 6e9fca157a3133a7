"""The compiled search of one sheet, for a call's values and within its time."""

from time import monotonic
from typing import Any

from ckp.base.call import Call
from ckp.base.grid import SheetGrid
from ckp.kernels.guillotine.search import GuillotineSearch
from ckp.kernels.stats import SearchStats
from ckp.kernels.support.clock import Clock
from ckp.rectangles.tree import ValuedTree, as_tree


class SheetEngine:
    """A `PlacingEngine`, for any number of calls by one thread at a time. It checks nothing."""

    def __init__(self, grid: SheetGrid, clock: Clock | None = None, vector: bool = True) -> None:
        self.grid, self.clock = grid, clock or Clock()
        self.search = GuillotineSearch(grid, self.clock, vector)

    @property
    def done(self) -> bool:
        return self.search.done

    @property
    def is_stopped(self) -> bool:
        return self.clock.stopped

    @property
    def stats(self) -> SearchStats:
        return self.search.stats

    @property
    def totals(self) -> dict[str, Any]:
        return self.search.totals.of_all_calls()

    def start(self, call: Call) -> None:
        self.search.start(*call[:5])

    def resume(self, call: Call) -> ValuedTree:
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
