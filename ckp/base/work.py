"""Counted work: a clock for the planners that no load on the machine can move.

A unit is roughly a second on one of today's cores. Whatever takes time `charge`s an estimate of it
that depends only on sizes and counts, so a search that steers by work repeats exactly.
"""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from typing import Any

from ckp.base.log import LOG


@dataclass
class Turns:
    """What one search has done."""

    turns: int = 0
    work: float = 0.0
    improvements: int = 0


class Meter:
    """The work of one run, or of one part that a thread may take, and what it went to."""

    def __init__(self) -> None:
        self.done = 0.0
        self.searches: dict[str, Turns] = {}
        self.last = ""  # the search whose turn is under way, or was the last
        self._busy = False

    @contextmanager
    def counting(self) -> Iterator["Meter"]:
        """Take all that this thread charges."""
        token = _current.set(self)
        try:
            yield self
        finally:
            _current.reset(token)

    def add(self, other: "Meter") -> None:
        self.done += other.done
        for name, theirs in other.searches.items():
            own = self.searches.setdefault(name, Turns())
            own.turns += theirs.turns
            own.work += theirs.work
            own.improvements += theirs.improvements

    @contextmanager
    def turn(self, name: str, summary: Callable[[], Mapping[str, object]]) -> Iterator[None]:
        """Enter a search's turn, which improves if it changes the `summary` of the run.

        A turn within another belongs to that one.
        """
        if self._busy:
            yield
            return
        self._busy, self.last, start, before = True, name, self.done, summary()
        try:
            yield
        finally:
            turns, after = self.searches.setdefault(name, Turns()), summary()
            turns.turns += 1
            turns.work += self.done - start
            turns.improvements += after != before
            self._busy = False
            level = logging.DEBUG if after == before else logging.INFO
            if LOG.isEnabledFor(level):
                figures = ", ".join(f"{key} {figure!r}" for key, figure in after.items())
                LOG.log(level, "work %.4f, after %s: %s", self.done, name, figures)

    def stats(self, ended_by: str) -> dict[str, Any]:
        LOG.info("work %.4f: ended by %s", self.done, ended_by)
        searches = {name: asdict(turns) for name, turns in self.searches.items()}
        return {"ended_by": ended_by, "work": self.done, "searches": searches}


# Work that no run counts goes to this one.
_current = ContextVar("meter", default=Meter())  # noqa: B039


def current_meter() -> Meter:
    return _current.get()


def charge(work: float) -> None:
    _current.get().done += work
