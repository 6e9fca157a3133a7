"""The `Pricer` of a geometry whose items have places: rectangles or boxes."""

import logging
import math
import threading
from time import monotonic
from typing import Any, ClassVar, NoReturn, Protocol

from numpy.typing import ArrayLike

from ckp import arguments
from ckp.base import fields
from ckp.base.call import Call
from ckp.base.errors import InputError, TimeLimitError
from ckp.base.grid import Limits, Rules
from ckp.base.log import LOG
from ckp.base.run_options import USUAL_SECONDS
from ckp.engine import best_first, items_by_count
from ckp.kernels.support.clock import Clock
from ckp.pricing import UNPROVEN, Pricer, log_result

# Once it has a column, the first search of `columns` ends at this share of the time.
FIRST_COLUMN_SHARE = 0.6
# The most work for each further column.
FURTHER_WORK = 0.002
# A named pair of an `answer` and the geometry's layout, as its `Solution` takes them.
Found = Any


class PlacingEngine(Protocol):
    """A geometry's search. What a signal handler raises during it is left in `clock.error`."""

    clock: Clock

    def start(self, call: Call) -> None: ...

    def resume(self, call: Call) -> Found:
        """Go on with the call that was started last, and return the `best`."""

    def best(self, call: Call) -> Found: ...

    @property
    def done(self) -> bool:
        """Whether the bound has ended the call."""

    @property
    def is_stopped(self) -> bool:
        """Whether a limit has."""

    @property
    def stats(self) -> Any: ...

    @property
    def totals(self) -> dict[str, Any]: ...


class PlacingPricer(Pricer):
    """It takes no branching rules, and cannot list all columns."""

    geometry: ClassVar[str]
    methods: ClassVar[tuple[str, ...]]
    solution_class: ClassVar[type]

    def __init__(
        self,
        instance: Any,
        method: str = "exact",
        *,
        z: int = 2,
        w: int = 5,
        time_limit: float | None = None,
        gap: float = 0.0,
    ) -> None:
        self.require_method(method)
        self._problem, self._method, self._gap = instance, method, fields.gap(gap)
        self._seconds = USUAL_SECONDS if time_limit is None else fields.seconds(time_limit)
        self._solver, self._lock = self._new_engine(instance._grid), threading.Lock()

    @classmethod
    def require_method(cls, method: Any) -> None:
        if not isinstance(method, str) or method not in cls.methods:
            known = " or ".join(cls.methods)
            raise InputError(f"{cls.geometry} have no method {fields.shown(method)}. Use {known}")

    @property
    def stats(self) -> dict[str, Any]:
        return self._solver.totals

    def solve(self) -> Any:
        """Return the best solution under the instance's own values, also after Ctrl-C."""
        call = self._call(None, None, None, None, None, {})
        self._solver.start(call)
        best, interrupted = None, False
        try:
            best = self._solver.resume(call) if self._method == "exact" else self._best(call)
            self._raise_signal()
        except KeyboardInterrupt:
            best, interrupted = best or self._solver.best(call), True
        solution = self.solution_class(self._problem, *best, interrupted, self._solver.stats)
        if LOG.isEnabledFor(logging.INFO):
            log_result(logging.INFO, f"solve: {solution!r}", solution.stats)
        return solution

    def price(
        self,
        values: ArrayLike,
        *,
        limits: Limits | None = None,
        costs: ArrayLike | None = None,
        gap: float | None = None,
        time_limit: float | None = None,
        **rules: Any,
    ) -> Any:
        """Return the best solution under these values, as `ckp.Pricer.price` does."""
        with self._lock:
            best = self._best(self._call(values, limits, costs, gap, time_limit, rules))
            self._raise_signal()
            solution = self.solution_class(self._problem, *best, False, self._solver.stats)
        if LOG.isEnabledFor(logging.DEBUG):
            log_result(logging.DEBUG, f"price: {solution!r}", solution.stats)
        return solution

    def columns(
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
    ) -> list[Any]:
        """Return solutions that are worth more than `threshold`, as `ckp.Pricer.columns` does."""
        threshold = arguments.threshold(threshold)
        count, disjoint = fields.count(count, "count", low=1), fields.flag(disjoint, "disjoint")
        solver, exact = self._solver, self._method == "exact"
        with self._lock:
            call = self._call(values, limits, costs, gap, time_limit, rules)
            call, now = call._replace(threshold=threshold), monotonic()
            share = FIRST_COLUMN_SHARE if exact and count > 1 else 1
            best = self._best(call._replace(deadline=now + share * (call.deadline - now)))
            self._raise_signal()
            if share < 1 and solver.is_stopped and best.answer.value <= threshold:
                best = solver.resume(call)
                self._raise_signal()
            stats = solver.stats
            if LOG.isEnabledFor(logging.DEBUG):
                own = self.solution_class(self._problem, *best, False, stats).stats
                log_result(logging.DEBUG, f"columns: bound {best.answer.bound}", own)
            if best.answer.value > threshold:
                found = self._further(call, best, count, disjoint)
                return [self.solution_class(self._problem, *each, False, stats) for each in found]
            if not solver.done and (exact or monotonic() >= call.deadline):
                raise TimeLimitError(UNPROVEN)
            return []

    def all_columns(self, *given: Any, **options: Any) -> NoReturn:
        raise InputError(f"all_columns is not available for {self.geometry}. Use columns")

    def _new_engine(self, grid: Any) -> PlacingEngine:
        raise NotImplementedError

    def _best(self, call: Call) -> Found:
        self._solver.start(call)
        return self._solver.resume(call)

    def _raise_signal(self) -> None:
        if self._solver.clock.error:
            raise self._solver.clock.error

    def _further(self, call: Call, best: Found, count: int, disjoint: bool) -> list[Found]:
        """Return the best pattern and more, each from a short search without some items."""
        found, tried = [best], items_by_count(best.answer)
        while tried and len(found) < count and monotonic() < call.deadline:
            limits = call.limits.copy()
            limits[tried if disjoint else tried[-1]] = 0
            tried = [] if disjoint else tried[:-1]
            other = self._best(call._replace(limits=limits, work=FURTHER_WORK))
            self._raise_signal()
            if other.answer.value > call.threshold:
                # This search's own bound holds only without the items left out.
                found.append(other._replace(answer=other.answer.with_bound(best.answer.bound)))
                call, tried = call._replace(limits=limits), items_by_count(other.answer)
        layouts = {each.answer: each for each in found}
        return [layouts[answer] for answer in best_first(list(layouts))]

    def _call(
        self, values: Any, limits: Any, costs: Any, gap: Any, time_limit: Any, rules: dict[str, Any]
    ) -> Call:
        grid, size = self._problem._grid, len(self._problem.items)
        for name in rules.keys() - Rules._fields:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if rules and (asked := arguments.rules(size, *map(rules.get, Rules._fields))):
            raise InputError(f"{self.geometry} cannot obey {asked.names()}. Only widths can")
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
        return (self._problem, self._method), {"time_limit": self._seconds, "gap": self._gap}
