"""`solve` for one instance, and the `Pricer` for many calls on one."""

import functools
import importlib
import logging
import math
import threading
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from ckp import arguments
from ckp.base import fields
from ckp.base.answer import Answer
from ckp.base.errors import InfeasibleError, InputError, TimeLimitError
from ckp.base.grid import Limits, Rules
from ckp.base.limits import MAX_Z
from ckp.base.log import LOG
from ckp.engine import METHODS, Engine, best_first
from ckp.model import Instance
from ckp.solution import Solution

if TYPE_CHECKING:
    from ckp import boxes, rectangles

Pairs = Iterable[tuple[int, int]]
Penalties = Iterable[tuple[Iterable[int], float]]

_MINUS_INFINITY = -math.inf
UNPROVEN = "the search ran out of time or memory with no column, and no proof of none"


@overload
def solve(
    instance: Instance,
    method: str = ...,
    *,
    z: int = ...,
    w: int = ...,
    time_limit: float | None = ...,
    gap: float = ...,
) -> Solution: ...
@overload
def solve(
    instance: "rectangles.Instance",
    method: str = ...,
    *,
    time_limit: float | None = ...,
    gap: float = ...,
) -> "rectangles.Solution": ...
@overload
def solve(
    instance: "boxes.Instance",
    method: str = ...,
    *,
    time_limit: float | None = ...,
    gap: float = ...,
) -> "boxes.Solution": ...
def solve(
    instance: Any,
    method: str = "exact",
    *,
    z: int = 2,
    w: int = 5,
    time_limit: float | None = None,
    gap: float = 0.0,
) -> Any:
    """Fill a knapsack with the most value.

    Args:
        instance: The knapsack: a `ckp.Instance`, or one of `ckp.rectangles` or `ckp.boxes`.
        method: "exact", or one of the heuristics "decomposition", "best-compartment", "z-best"
            and "w-capacities". Rectangles have the first two, and boxes only the first.
        z: How many compartments of each group "z-best" keeps.
        w: How many "w-capacities" keeps.
        time_limit: The most seconds to search for. None is no limit for widths, and else 30.
        gap: The exact method stops once its value is within this share of its bound.

    Returns:
        A solution with a proven bound. At the time limit, or on Ctrl-C, it is the best so far.

    Raises:
        InputError: An argument is not valid.
        InfeasibleError: No solution keeps to `max_waste`.
        TimeLimitError: Time or memory ran out before one that does was found.
    """
    if other := _other_pricer(instance):
        return other(instance, method, time_limit=time_limit, gap=gap).solve()
    z, w, seconds = _settings(instance, method, z, w, time_limit)
    engine = Engine(instance._grid, gap=fields.gap(gap))
    engine.problem.load(None, None, None, seconds)
    answer, interrupted = None, False
    try:
        answer = engine.search(method, z, w)
        if not answer.optimal and method == "exact":
            answer = engine.improve_by_heuristics(answer, seconds)
        if engine.problem.clock.stopped:
            engine.raise_signal()
    except KeyboardInterrupt:
        if answer is None:
            engine.linear.bound()
        answer, interrupted = answer or engine.problem.answer(), True
        if answer.value == _MINUS_INFINITY:
            raise
    if answer.value == _MINUS_INFINITY:
        raise _no_solution(answer, "keeps to max_waste")
    solution = Solution(instance, answer, interrupted, engine.problem.stats)
    if LOG.isEnabledFor(logging.INFO):
        log_result(logging.INFO, f"solve: {solution!r}", solution.stats)
    return solution


class Pricer:
    """An instance prepared once, to be solved under many vectors of values.

    The arguments are those of `solve`, and `time_limit` and `gap` apply to each call. Ctrl-C raises
    KeyboardInterrupt, so that it ends the caller's loop. Threads that share a pricer take turns,
    and separate pricers run in parallel.
    """

    def __new__(cls, instance: Any = None, *_: Any, **__: Any) -> "Pricer":
        return super().__new__((cls is Pricer and _other_pricer(instance)) or cls)

    def __init__(
        self,
        instance: "Instance | rectangles.Instance | boxes.Instance",
        method: str = "exact",
        *,
        z: int = 2,
        w: int = 5,
        time_limit: float | None = None,
        gap: float = 0.0,
    ) -> None:
        self._z, self._w, self._seconds = _settings(instance, method, z, w, time_limit)
        assert isinstance(instance, Instance)
        self._instance, self._size = instance, len(instance._items)
        self._method, self._gap = method, fields.gap(gap)
        self._engine = Engine(instance._grid, gap=self._gap)
        self._lock = threading.Lock()

    __new__.__wrapped__ = __init__  # type: ignore[attr-defined]  # for the class's signature

    @property
    def stats(self) -> dict[str, Any]:
        """What the searches did in all calls so far. The keys are for diagnosis, and may change."""
        return self._engine.problem.totals.of_all_calls()

    def price(
        self,
        values: ArrayLike,
        *,
        limits: Limits | None = None,
        costs: ArrayLike | None = None,
        at_least: ArrayLike | None = None,
        apart: Pairs | None = None,
        together: Pairs | None = None,
        exclude: Iterable[ArrayLike] | None = None,
        penalties: Penalties | None = None,
        gap: float | None = None,
        time_limit: float | None = None,
    ) -> Solution:
        """Return the best solution under these values. The keywords hold for this call only.

        Args:
            values: A value for each item. The rules name items by their places in it.
            limits: Other limits for the items, in which None or infinity is no limit.
            costs: Other costs for the groups, of any sign.
            at_least: The least count of each item.
            apart: Pairs of items, of which the knapsack does not hold both.
            together: Pairs of which it holds both or neither.
            exclude: Vectors that its counts must not equal.
            penalties: Pairs of some items and an amount, which is taken off the value once for
                every two of them that it holds.
            gap, time_limit: In the place of the pricer's. Infinity is no time limit.

        Raises:
            InputError: An argument is not valid.
            InfeasibleError: The rules or `max_waste` leave no solution.
            TimeLimitError: Time or memory ran out before any solution obeyed them.
        """
        # A call may take only microseconds, so the usual one makes few calls of its own.
        engine, problem, rules = self._engine, self._engine.problem, None
        if not (at_least is apart is together is exclude is penalties is None):  # type: ignore[comparison-overlap]
            rules = self._rules(at_least, apart, together, exclude, penalties)
        with self._lock:
            seconds = self._load(values, limits, costs, gap, time_limit)
            if self._method != "exact" or rules:
                best = engine.search(self._method, self._z, self._w, _MINUS_INFINITY, rules)
            elif not (best := engine.exact.solve(_MINUS_INFINITY)[0]).optimal:
                best = engine.improve_by_heuristics(best, seconds)
            if problem.clock.stopped:
                engine.raise_signal()
            stats = problem.stats
        if LOG.isEnabledFor(logging.DEBUG):
            result = f"price: value {best.value}, bound {best.bound}"
            log_result(logging.DEBUG, result, stats.of_one_call())
        if best.value > _MINUS_INFINITY:
            return Solution(self._instance, best, False, stats)
        raise _no_solution(best, "obeys the rules of this call" if rules else "keeps to max_waste")

    def columns(
        self,
        values: ArrayLike,
        threshold: float = 0.0,
        count: int = 10,
        *,
        limits: Limits | None = None,
        costs: ArrayLike | None = None,
        at_least: ArrayLike | None = None,
        apart: Pairs | None = None,
        together: Pairs | None = None,
        exclude: Iterable[ArrayLike] | None = None,
        penalties: Penalties | None = None,
        gap: float | None = None,
        time_limit: float | None = None,
        disjoint: bool = False,
    ) -> list[Solution]:
        """Return up to `count` solutions that are worth more than `threshold`, best first.

        Each leaves out an item of every earlier one or, if `disjoint`, all their items. With the
        exact method the first is optimal, and an empty list proves that there is none, both but
        for the `gap`. The other keywords are those of `price`.

        Raises:
            InputError: An argument is not valid.
            TimeLimitError: Time or memory ran out with no solution, and no proof of none.
        """
        threshold = arguments.threshold(threshold)
        count, disjoint = fields.count(count, "count", low=1), fields.flag(disjoint, "disjoint")
        engine, method = self._engine, (self._method, self._z, self._w)
        rules = self._rules(at_least, apart, together, exclude, penalties)
        with self._lock:
            self._load(values, limits, costs, gap, time_limit)
            found = engine.columns(threshold, 1 if disjoint else count, rules, *method)
            if disjoint:
                search = functools.partial(engine.search, *method, rules=rules)
                found += engine.disjoint_columns(found[0], threshold, count - 1, search)
                engine.raise_signal()
            stopped, stats = engine.problem.clock.stopped, engine.problem.stats
            gap = engine.exact.gap
        if LOG.isEnabledFor(logging.DEBUG):
            log_result(logging.DEBUG, f"columns: bound {found[0].bound}", stats.of_one_call())
        if found[0].value > threshold:
            return [Solution(self._instance, answer, False, stats) for answer in best_first(found)]
        slack = gap * abs(threshold) if abs(threshold) < math.inf else 0.0
        if found[0].bound > threshold + slack and (stopped or self._method == "exact"):
            raise TimeLimitError(UNPROVEN)
        return []

    def all_columns(
        self,
        values: ArrayLike,
        threshold: float,
        most: int = 100_000,
        *,
        limits: Limits | None = None,
        costs: ArrayLike | None = None,
        at_least: ArrayLike | None = None,
        apart: Pairs | None = None,
        together: Pairs | None = None,
        exclude: Iterable[ArrayLike] | None = None,
        penalties: Penalties | None = None,
    ) -> list[Solution]:
        """Return the best solution of all `counts` worth more than `threshold`, best first.

        The keywords are those of `price`, but for its limits on the search.

        Raises:
            InputError: An argument is not valid, or the method is not the exact one.
            TimeLimitError: Time, memory or `most` ran out before the list was complete.
        """
        threshold = arguments.threshold(threshold)
        most = fields.count(most, "most")
        self._require_exact("list all columns")
        rules = self._rules(at_least, apart, together, exclude, penalties)
        with self._lock:
            self._load(values, limits, costs)
            found = self._engine.all_columns(threshold, most, rules)
            stats = self._engine.problem.stats
        if LOG.isEnabledFor(logging.DEBUG):
            log_result(logging.DEBUG, f"all_columns: {len(found)} listed", stats.of_one_call())
        return [Solution(self._instance, answer, False, stats) for answer in found]

    def _rules(
        self, least: Any, apart: Any, together: Any, exclude: Any, penalties: Any
    ) -> Rules | None:
        if least is apart is together is exclude is penalties is None:
            return None
        rules = arguments.rules(self._size, least, apart, together, exclude, penalties)
        if rules is not None and self._method != "exact":
            self._require_exact(f"obey {rules.names()}")
        return rules

    def _require_exact(self, task: str) -> None:
        if self._method != "exact":
            raise InputError(f"the method {self._method!r} cannot {task}. Use the exact method")

    def _load(
        self, values: Any, limits: Any, costs: Any, gap: Any = None, time_limit: Any = None
    ) -> float:
        """Start a call, and return its seconds."""
        if limits is not None:
            limits = arguments.limits(limits, self._size)
        if costs is not None:
            costs = arguments.vector(costs, "costs", len(self._instance.groups))
        seconds = self._seconds if time_limit is None else fields.seconds(time_limit)
        self._engine.exact.gap = self._gap if gap is None else fields.gap(gap)
        load = self._engine.problem.load
        if values is None or not load(values, limits, costs, seconds):
            load(arguments.vector(values, "values", self._size), limits, costs, seconds)
        return seconds

    def _arguments(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        settings = {"z": self._z, "w": self._w, "time_limit": self._seconds, "gap": self._gap}
        return (self._instance, self._method), settings

    def __reduce__(self) -> tuple[Any, ...]:
        given, settings = self._arguments()
        return functools.partial(Pricer, **settings), given


def _other_pricer(instance: Any) -> Any:
    """Return the class that prices an instance of a geometry other than widths, or None."""
    if not (hasattr(type(instance), "geometry") and hasattr(instance, "_grid")):
        return None
    return importlib.import_module(f"ckp.{instance.geometry}.pricing").PRICER


def _no_solution(answer: Answer, condition: str) -> Exception:
    if answer.bound == _MINUS_INFINITY:
        return InfeasibleError(f"no solution {condition}")
    return TimeLimitError(UNPROVEN)


def log_result(level: int, result: str, stats: dict[str, Any]) -> None:
    LOG.log(level, "%s; ended by %s", result, stats["ended_by"])
    for name, turns in stats["searches"].items():
        LOG.debug("  %s: %s", name, turns)


def _settings(instance: Any, method: Any, z: Any, w: Any, seconds: Any) -> tuple[int, int, float]:
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be a ckp.Instance, not {type(instance).__name__}")
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(
            f"unknown method {fields.shown(method)}{fields.suggestion(method, METHODS)}"
        )
    if method != "exact" and instance._grid.least_width:
        raise InputError(f"the method {method!r} cannot keep to max_waste. Use the exact method")
    return fields.count(z, "z", 1, MAX_Z), fields.count(w, "w", 1, MAX_Z), fields.seconds(seconds)
