"""The time limit while a search is being built, which takes seconds for the largest jobs."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import TypeVar

from ckp.base.budget import Budget

T = TypeVar("T")

# Building always gets so long, so that no time limit keeps a usual job from its search.
LEAST_SECONDS = 0.25

_END = ContextVar("end", default=math.inf)


class OutOfTime(Exception):
    """The time ran out before the search was built."""


@contextmanager
def building(budget: Budget) -> Iterator[None]:
    """Make the loops of `in_time` raise OutOfTime once the budget's time is up."""
    token = _END.set(monotonic() + max(budget.seconds, LEAST_SECONDS))
    try:
        yield
    finally:
        _END.reset(token)


def in_time(steps: Iterable[T]) -> Iterator[T]:
    """Yield the steps of a long loop. Within `building`, look at the clock before each."""
    end = _END.get()
    for step in steps:
        if end < math.inf and monotonic() > end:
            raise OutOfTime
        yield step
