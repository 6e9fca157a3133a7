"""An allowance of time and of counted work, which ends when either runs out."""

import math
from collections.abc import Callable
from time import monotonic

from ckp.base.work import Meter, current_meter


class Budget:
    """Without a limit on its time, nothing that it says depends on the clock."""

    def __init__(
        self, seconds: float = math.inf, work: float = math.inf, meter: Meter | None = None
    ) -> None:
        self.meter = meter or current_meter()
        self._began, self._done = monotonic(), self.meter.done
        self._seconds, self._work = seconds, work
        self._whole: Budget | None = None

    @property
    def seconds(self) -> float:
        """What is left of the time."""
        own = self._seconds - (monotonic() - self._began)
        return min(own, self._whole.seconds) if self._whole else own

    @property
    def work(self) -> float:
        """What is left of the work."""
        own = self._work - (self.meter.done - self._done)
        return min(own, self._whole.work) if self._whole else own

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
        """A share of what is left, and no more than so much work."""
        return self._within(share * self.seconds, min(share * self.work, work))

    def less(self, reserve: float) -> "Budget":
        """What is left, but for so many seconds and as many units of work."""
        return self._within(self.seconds - reserve, self.work - reserve)

    def extend(self, work: float) -> None:
        """Have so much work left."""
        self._work = self.meter.done - self._done + work

    def _within(self, seconds: float, work: float) -> "Budget":
        part = Budget(seconds, work, self.meter)
        part._whole = self
        return part


class TaskBudget(Budget):
    """The time that several threads share, and a task's own work."""

    def __init__(self, seconds: Callable[[], float], meter: Meter | None = None) -> None:
        super().__init__(meter=meter or Meter())
        self._shared_seconds = seconds

    @property
    def seconds(self) -> float:
        return self._shared_seconds()
