"""`solve` for one instance, and the `Pricer` for many calls on one."""

import functools
import math
import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ckp.base import fields
from ckp.base.errors import InputError, TimeLimitError
from ckp.base.grid import NO_LIMIT, Floats, Ints
from ckp.base.limits import MAX_VALUE, MAX_Z
from ckp.engine import METHODS, Engine
from ckp.model import Instance
from ckp.solution import Answer, Solution, unpack


def solve(
    instance: Instance,
    method: str = "exact",
    *,
    z: int = 2,
    w: int = 5,
    time_limit: float | None = None,
) -> Solution:
    """Fill the knapsack. At the time limit, or on Ctrl-C, return the best solution so far."""
    z, w, seconds = _settings(instance, method, z, w, time_limit)
    engine = Engine(instance._grid)
    engine.problem.load(None, None, None, seconds)
    try:
        answer = engine.search(method, z, w)
        engine.raise_signal()
    except KeyboardInterrupt:
        engine.envelope.bound()
        return Solution(instance, engine.problem.answer(), interrupted=True)
    return Solution(instance, answer)


class Pricer:
    """An instance prepared once, to be solved under many vectors of values.

    `time_limit` applies to each call. Ctrl-C raises KeyboardInterrupt, so that it ends the
    caller's loop. Threads that share a pricer take turns; separate pricers run in parallel.
    """

    def __init__(
        self,
        instance: Instance,
        method: str = "exact",
        *,
        z: int = 2,
        w: int = 5,
        time_limit: float | None = None,
    ) -> None:
        self._z, self._w, self._seconds = _settings(instance, method, z, w, time_limit)
        self._instance = instance
        self._method = method
        self._engine = Engine(instance._grid)
        self._lock = threading.Lock()

    def price(
        self,
        values: ArrayLike,
        *,
        limits: ArrayLike | None = None,
        costs: ArrayLike | None = None,
    ) -> Solution:
        """The best solution under these values, one for each item.

        For this call only, `limits` replaces the items' limits (None or infinity in it: no limit)
        and `costs` replaces the groups' costs.
        """
        with self._lock:
            self._load(values, limits, costs)
            return Solution(self._instance, self._search(0.0))

    def columns(
        self,
        values: ArrayLike,
        threshold: float = 0.0,
        count: int = 10,
        *,
        limits: ArrayLike | None = None,
        costs: ArrayLike | None = None,
    ) -> list[Solution]:
        """Up to `count` solutions worth more than `threshold`, best first, no two alike in counts.

        Each leaves out an item of every earlier one. With the exact method the first is optimal,
        and an empty list proves that there is none: running out of time instead raises
        TimeLimitError.
        """
        if threshold != -math.inf:
            threshold = fields.number(threshold, "threshold")
        count = fields.count(count, "count", low=1)
        with self._lock:
            self._load(values, limits, costs)
            best = self._search(threshold)
            if best[0] > threshold:
                found = [best, *self._others(best, threshold, count - 1)]
                found.sort(key=lambda answer: -answer[0])
                return [Solution(self._instance, answer) for answer in found]
            unfinished = self._method == "exact" or self._engine.problem.clock.stopped
            if unfinished and best[2] > threshold:
                raise TimeLimitError(
                    "the search ran out of time or memory with no column, and no proof of none"
                )
            return []

    def _others(self, best: Answer, threshold: float, count: int) -> list[Answer]:
        problem = self._engine.problem
        found: list[Answer] = []
        banned = _items_by_count(best)
        while banned and len(found) < count and not problem.clock.stopped:
            item = banned.pop()
            limit = problem.limit(item, 0)
            problem.restart()
            value, cost, _, _, packed = self._search(threshold)
            if value > threshold:
                # This search's own bound holds only without the items left out.
                found.append((value, cost, max(best[2], value), value >= best[2], packed))
                banned = _items_by_count(found[-1])
            else:
                problem.limit(item, limit)
        return found

    def _load(self, values: Any, limits: Any, costs: Any) -> None:
        size = len(self._instance.items)
        if limits is not None:
            limits = _limits(limits, size)
        if costs is not None:
            costs = _vector(costs, "costs", len(self._instance.groups), low=0)
        load = self._engine.problem.load
        if values is None or not load(values, limits, costs, self._seconds):
            load(_vector(values, "values", size), limits, costs, self._seconds)

    def _search(self, threshold: float) -> Answer:
        answer = self._engine.search(self._method, self._z, self._w, threshold)
        self._engine.raise_signal()
        return answer

    def __reduce__(self) -> tuple[Any, ...]:
        settings: dict[str, Any] = {"z": self._z, "w": self._w, "time_limit": self._seconds}
        return functools.partial(Pricer, **settings), (self._instance, self._method)


def _settings(instance: Any, method: Any, z: Any, w: Any, seconds: Any) -> tuple[int, int, float]:
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be a ckp.Instance, not {type(instance).__name__}")
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(
            f"unknown method {fields.shown(method)}{fields.suggestion(method, METHODS)}"
        )
    return fields.count(z, "z", 1, MAX_Z), fields.count(w, "w", 1, MAX_Z), fields.seconds(seconds)


def _items_by_count(answer: Answer) -> list[int]:
    pairs = [(repeat * n, item) for _, repeat, held in unpack(answer[4]) for item, n in held]
    return list(dict.fromkeys(item for _, item in sorted(pairs)))


def _array(given: Any, where: str, size: int) -> Any:
    """The numbers as a flat array. It holds objects unless NumPy knows them all as numbers."""
    if np.ma.is_masked(given):
        raise InputError(f"{where} has masked entries")
    try:
        array = np.asarray(given)
    except (TypeError, ValueError):
        raise InputError(f"{where} must be a flat list of numbers") from None
    if array.shape != (size,):
        found = f"has {len(array)}" if array.ndim == 1 else f"has the shape {array.shape}"
        raise InputError(f"{where} must be a flat list of {size} numbers, but {found}")
    return array if array.dtype.kind in "fiu" else np.array(list(given), dtype=object)


def _vector(given: Any, where: str, size: int, low: float = -MAX_VALUE) -> Floats:
    array = _array(given, where, size)
    if array.dtype != object:
        floats: Floats = np.array(array, dtype=np.float64)
        if ((floats >= low) & (floats <= MAX_VALUE)).all():
            return floats
    return np.array([fields.number(x, f"{where}[{i}]", low) for i, x in enumerate(array)], float)


def _limits(given: Any, size: int) -> Ints:
    array = _array(given, "limits", size)
    if array.dtype.kind == "i" and (array >= 0).all():
        return np.array(array, dtype=np.int64)
    return np.array(
        [
            NO_LIMIT if x is None or x == math.inf else fields.count(x, f"limits[{i}]")
            for i, x in enumerate(array.tolist())
        ],
        dtype=np.int64,
    )
