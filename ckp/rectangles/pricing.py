"""What `ckp.solve` and `ckp.Pricer` do with a sheet."""

import logging
import math
import threading
from time import monotonic
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from ckp import arguments
from ckp.base import fields
from ckp.base.errors import InputError, TimeLimitError
from ckp.base.grid import Limits, Rules
from ckp.base.log import LOG
from ckp.base.run_options import USUAL_SECONDS
from ckp.engine import best_first, items_by_count
from ckp.pricing import UNPROVEN, Pricer, log_result
from ckp.rectangles.decomposition import decomposition
from ckp.rectangles.engine import Call, SheetEngine
from ckp.rectangles.model import Instance
from ckp.rectangles.solution import Solution
from ckp.rectangles.tree import ValuedTree

METHODS = ("exact", "decomposition")
# Once it has a column, the first search of `columns` ends at this share of the time.
FIRST_COLUMN_SHARE = 0.6
# The most work for each further column.
FURTHER_WORK = 0.002


def require_method(method: Any) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(
            f"rectangles have no method {fields.shown(method)}. Use exact or decomposition"
        )


class SheetPricer(Pricer):
    """The `ckp.Pricer` of a sheet. It takes no branching rules, and cannot list all columns."""

    def __init__(
        self,
        instance: Instance,
        method: str = "exact",
        *,
        z: int = 2,
        w: int = 5,
        time_limit: float | None = None,
        gap: float = 0.0,
    ) -> None:
        require_method(method)
        self._sheet, self._method, self._gap = instance, method, fields.gap(gap)
        self._seconds = USUAL_SECONDS if time_limit is None else fields.seconds(time_limit)
        self._solver, self._lock = SheetEngine(instance._grid), threading.Lock()

    @property
    def stats(self) -> dict[str, Any]:
        return self._solver.search.totals.of_all_calls()

    def solve(self) -> Solution:
        """Return the best solution under the instance's own values, also after Ctrl-C."""
        call = self._call(None, None, None, None, None, {})
        self._solver.search.start(*call[:5])
        best, interrupted = None, False
        try:
            best = self._best(call)
            self._solver.raise_signal()
        except KeyboardInterrupt:
            best, interrupted = best or self._solver.best(call), True
        solution = Solution(self._sheet, *best, interrupted, self._solver.search.stats)
        if LOG.isEnabledFor(logging.INFO):
            log_result(logging.INFO, f"solve: {solution!r}", solution.stats)
        return solution

    def price(  # type: ignore[override]
        self,
        values: ArrayLike,
        *,
        limits: Limits | None = None,
        costs: ArrayLike | None = None,
        gap: float | None = None,
        time_limit: float | None = None,
        **rules: Any,
    ) -> Solution:
        """Return the best solution under these values, as `ckp.Pricer.price` does."""
        with self._lock:
            best = self._best(self._call(values, limits, costs, gap, time_limit, rules))
            self._solver.raise_signal()
            solution = Solution(self._sheet, *best, False, self._solver.search.stats)
        if LOG.isEnabledFor(logging.DEBUG):
            log_result(logging.DEBUG, f"price: {solution!r}", solution.stats)
        return solution

    def columns(  # type: ignore[override]
        self,
        values: ArrayLike,
        threshold: float = 0.0,
        count: int = 10,
        *,
        limits: Limits | None = None,
        costs: ArrayLike | None = None,
        gap: float | None = None,
        time_limit: float | None = None,
        disjoint: bool = False,
        **rules: Any,
    ) -> list[Solution]:
        """Return solutions that are worth more than `threshold`, as `ckp.Pricer.columns` does."""
        threshold = arguments.threshold(threshold)
        count, disjoint = fields.count(count, "count", low=1), fields.flag(disjoint, "disjoint")
        solver, exact = self._solver, self._method == "exact"
        with self._lock:
            call = self._call(values, limits, costs, gap, time_limit, rules)
            call, now = call._replace(threshold=threshold), monotonic()
            share = FIRST_COLUMN_SHARE if exact and count > 1 else 1
            best = self._best(call._replace(deadline=now + share * (call.deadline - now)))
            solver.raise_signal()
            if share < 1 and solver.clock.stopped and best.answer.value <= threshold:
                best = solver.resume(call)
                solver.raise_signal()
            stats = solver.search.stats
            if LOG.isEnabledFor(logging.DEBUG):
                log_result(
                    logging.DEBUG, f"columns: bound {best.answer.bound}", stats.of_one_call()
                )
            if best.answer.value > threshold:
                found = self._further(call, best, count, disjoint)
                return [Solution(self._sheet, *each, False, stats) for each in found]
            if not solver.search.done and (exact or monotonic() >= call.deadline):
                raise TimeLimitError(UNPROVEN)
            return []

    def all_columns(self, *given: Any, **options: Any) -> NoReturn:
        raise InputError("all_columns is not available for rectangles. Use columns")

    def _best(self, call: Call) -> ValuedTree:
        if self._method == "exact":
            return self._solver.solve(call)
        return decomposition(self._solver, call)

    def _further(
        self, call: Call, best: ValuedTree, count: int, disjoint: bool
    ) -> list[ValuedTree]:
        """Return the best pattern and more, each from a short search without some items."""
        found, tried = [best], items_by_count(best.answer)
        while tried and len(found) < count and monotonic() < call.deadline:
            limits = call.limits.copy()
            limits[tried if disjoint else tried[-1]] = 0
            tried = [] if disjoint else tried[:-1]
            other = self._best(call._replace(limits=limits, work=FURTHER_WORK))
            self._solver.raise_signal()
            if other.answer.value > call.threshold:
                # This search's own bound holds only without the items left out.
                found.append(other._replace(answer=other.answer.with_bound(best.answer.bound)))
                call, tried = call._replace(limits=limits), items_by_count(other.answer)
        trees = {each.answer: each for each in found}
        return [trees[answer] for answer in best_first(list(trees))]

    def _call(
        self, values: Any, limits: Any, costs: Any, gap: Any, time_limit: Any, rules: dict[str, Any]
    ) -> Call:
        grid, size = self._sheet._grid, len(self._sheet.items)
        for name in rules.keys() - Rules._fields:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if rules and (asked := arguments.rules(size, *map(rules.get, Rules._fields))):
            raise InputError(f"rectangles cannot obey {asked.names()}. Only widths can")
        seconds = self._seconds if time_limit is None else fields.seconds(time_limit)
        return Call(
            grid.values if values is None else arguments.vector(values, "values", size),
            grid.limits if limits is None else arguments.limits(limits, size),
            grid.costs if costs is None else arguments.vector(costs, "costs", len(grid.costs)),
            -math.inf,
            self._gap if gap is None else fields.gap(gap),
            monotonic() + seconds,
        )

    def _arguments(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self._sheet, self._method), {"time_limit": self._seconds, "gap": self._gap}


PRICER = SheetPricer
