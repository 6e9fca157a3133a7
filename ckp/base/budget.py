"""An allowance of time and of counted work, which ends when either runs out."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

from ckp.base.work import Meter, current_meter


class Budget:
    """So many seconds and so much work. With no limit on the seconds, it ignores the clock."""

    def __init__(
        self, seconds: float = math.inf, work: float = math.inf, meter: Meter | None = None
    ) -> None:
        self.meter = meter or current_meter()
        self._began, self._done = monotonic(), self.meter.done
        self._seconds, self._work = seconds, work
        self._whole: Budget | None = None
        self.reserved = 0.0  # seconds that are kept back

    @property
    def seconds(self) -> float:
        """What is left of the time."""
        own = self._seconds - self.reserved - (monotonic() - self._began)
        # A part of an infinite time can be NaN, which `min` passes over only in second place.
        return min(self._whole.seconds, own) if self._whole else own

    @property
    def work(self) -> float:
        """What is left of the work."""
        own = self._work - (self.meter.done - self._done)
        return (
            min(self._whole.work, own) if self._whole and self._whole.meter is self.meter else own
        )

    @property
    def left(self) -> float:
        """About how much more work can be done, as a unit takes about a second."""
        return min(self.seconds, self.work)

    @property
    def over(self) -> bool:
        return self.left <= 0

    @property
    def used(self) -> float:
        """The share that is gone, of the time or of the work, whichever is larger."""
        seconds, work = self.seconds, self.work
        if min(seconds, work) <= 0:
            return 1.0
        spent, done = monotonic() - self._began, self.meter.done - self._done
        return max(spent / (spent + seconds), done / (done + work))

    @property
    def limit_reached(self) -> str:
        return "work limit" if self.work <= 0 else "time limit"

    def part(self, share: float = 1.0, work: float = math.inf) -> "Budget":
        """Return a share of what is left, and no more than so much work."""
        return self._within(share * self.seconds, min(share * self.work, work))

    def less(self, reserve: float) -> "Budget":
        """Return what is left, but for so many seconds and as many units of work."""
        return self._within(self.seconds - reserve, self.work - reserve)

    def apart(self, seconds: float = math.inf, work: float = math.inf) -> "Budget":
        """Return a budget that ends with this one's time, but counts its work on a new meter."""
        return self._within(seconds, work, Meter())

    def renew(self, work: float) -> None:
        """Have so much work left."""
        self._work = self.meter.done - self._done + work

    def stop(self) -> None:
        """End this budget and all its parts. Any thread may call this."""
        self._seconds = -math.inf

    @property
    def is_stopped(self) -> bool:
        return self._seconds == -math.inf or bool(self._whole and self._whole.is_stopped)

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Count this thread's work on the meter, and let `stop` end its kernels too."""
        token = _in_force.set(self)
        try:
            with self.meter.counting():
                yield
        finally:
            _in_force.reset(token)

    def _within(self, seconds: float, work: float, meter: Meter | None = None) -> "Budget":
        part = Budget(seconds, work, meter or self.meter)
        part._whole = self
        return part


_in_force = ContextVar[Budget | None]("budget", default=None)


def is_thread_stopped() -> bool:
    """Return whether the budget that is in force in this thread has been stopped."""
    return (budget := _in_force.get()) is not None and budget.is_stopped
