"""The compiled solvers of one instance, and the choice between them."""

import math
from collections.abc import Collection
from functools import cached_property

from ckp.base.answer import Answer
from ckp.base.errors import TimeLimitError
from ckp.base.grid import Grid, Rules
from ckp.heuristics.best_compartment import best_compartment
from ckp.heuristics.decomposition import decomposition
from ckp.heuristics.w_capacities import w_capacities
from ckp.heuristics.z_best import z_best
from ckp.kernels.exact.driver import ExactMethod
from ckp.kernels.exact.linear_bound import LinearBound
from ckp.kernels.problem import Problem
from ckp.kernels.superitems import Knapsack

METHODS = ("exact", "decomposition", "best-compartment", "z-best", "w-capacities")
# An exact search that runs out of time or memory is followed by these, each for at most so much
# work, and in a call with a time limit as many seconds.
QUICK_METHODS = ("best-compartment", "z-best", "w-capacities")
QUICK_WORK = 0.05


class Engine:
    """The solvers' buffers, for any number of calls by one thread at a time. It checks nothing."""

    def __init__(
        self,
        grid: Grid,
        *,
        gap: float = 0.0,
        vector: bool = True,
        searches: Collection[str] | None = None,
    ) -> None:
        self.gap = gap
        self.problem = Problem(grid, vector)
        self.linear = LinearBound(self.problem)
        self.exact = ExactMethod(self.linear, searches, gap)

    @cached_property
    def knapsack(self) -> Knapsack:
        return Knapsack(self.problem)

    def search(
        self,
        method: str,
        z: int = 2,
        w: int = 5,
        threshold: float = 0.0,
        rules: Rules | None = None,
    ) -> Answer:
        """Solve the problem as it was last loaded. Only the exact method takes rules.

        Under rules there may be no solution to give. The answer's value is then minus infinity.
        """
        if method == "exact":
            return self.exact.solve(threshold, rules)[0]
        knapsack = self.knapsack
        knapsack.empty()
        if method == "z-best":
            z_best(knapsack, z)
        elif method == "w-capacities":
            w_capacities(knapsack, w)
        elif method == "decomposition":
            decomposition(knapsack)
        elif method == "best-compartment":
            best_compartment(knapsack)
        else:
            raise NotImplementedError(method)
        self.linear.bound()
        return self.problem.heuristic_answer(method)

    def improve_by_heuristics(self, answer: Answer, seconds: float) -> Answer:
        """Return the exact method's answer, or a quick heuristic's if that is better."""
        problem = self.problem
        for method in QUICK_METHODS:
            near = answer.bound - answer.value <= self.gap * abs(answer.bound)
            if answer.optimal or near or problem.clock.error:
                break
            problem.clock.start(
                min(seconds, QUICK_WORK) if seconds < math.inf else seconds, QUICK_WORK
            )
            problem.restart()
            other = self.search(method)
            if other.value > answer.value:
                answer = other.with_bound(min(other.bound, answer.bound))
        return answer

    def columns(
        self,
        threshold: float,
        count: int,
        rules: Rules | None = None,
        method: str = "exact",
        z: int = 2,
        w: int = 5,
    ) -> list[Answer]:
        """Return the answer of `search` and, if that beats the threshold, more that do.

        They are `count` at most. Each leaves out an item of those that were found before it. See
        `best_first`.
        """
        if method == "exact":
            found = self.exact.solve(threshold, rules, count)
        else:
            found = self._heuristic_columns(threshold, count, method, z, w)
        self.raise_signal()
        return found

    def _heuristic_columns(
        self, threshold: float, count: int, method: str, z: int, w: int
    ) -> list[Answer]:
        problem = self.problem
        best = self.search(method, z, w)
        found = [best]
        banned = _items_by_count(best) if best.value > threshold else []
        while banned and len(found) < count and not problem.clock.stopped:
            item = banned.pop()
            limit = problem.limit(item, 0)
            problem.restart()
            other = self.search(method, z, w)
            if other.value > threshold:
                # This search's own bound holds only without the items left out.
                found.append(other.with_bound(best.bound))
                found = best_first(found) if len(found) == count else found
                banned = _items_by_count(other)
            else:
                problem.limit(item, limit)
        return found

    def all_columns(
        self, threshold: float, most: int, rules: Rules | None = None, by_compartments: bool = False
    ) -> list[Answer]:
        """Return the best solution of every vector of counts above the threshold, best first.

        With `by_compartments`, each group's number of compartments is part of that vector, and
        solutions with two compartments that could merge may be left out. Raises TimeLimitError if
        time, memory or `most` runs out.
        """
        found = self.exact.list_all(rules or Rules(), threshold, most, by_compartments)
        self.raise_signal()
        if found == "most":
            raise TimeLimitError(
                f"most ran out: more than {most:,} columns are worth more than {threshold:g}. "
                "Raise the threshold, or most"
            )
        if isinstance(found, str):
            raise TimeLimitError(
                f"{found} ran out before all columns were listed. Raise the threshold"
            )
        return found

    def run(self, method: str, z: int = 2, w: int = 5) -> Answer:
        """Solve the instance with its own values, and no time limit."""
        self.problem.load(None, None, None, math.inf)
        answer = self.search(method, z, w)
        self.raise_signal()
        return answer

    def raise_signal(self) -> None:
        """Raise what a signal handler raised during the search, as Ctrl-C's does."""
        if self.problem.clock.error:
            raise self.problem.clock.error


def best_first(found: list[Answer]) -> list[Answer]:
    """Sort the columns by value, and drop each that has all the items of a better one.

    A column lacks an item of those that were found before it, but may be worth more than they are.
    """
    kept: list[Answer] = []
    held: list[set[int]] = []
    for answer in sorted(found, key=lambda answer: -answer.value):
        if not any(map((items := answer.items()).issuperset, held)):
            kept.append(answer)
            held.append(items)
    return kept


def _items_by_count(answer: Answer) -> list[int]:
    pairs = [(repeat * n, item) for _, repeat, held in answer.pieces() for item, n in held]
    return list(dict.fromkeys(item for _, item in sorted(pairs)))
