"""Threads that share the parts of a plan, while the caller's thread watches.

The kernels and HiGHS release the GIL, so the threads do run at once. Each task counts its own work,
and only spare ones learn from another. Work is shared out only while no thread runs. So without
those, and unless time runs out, the result does not depend on the number or the pace of threads.
"""

import heapq
import math
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass

from ckp.base.budget import Budget, TaskBudget
from ckp.base.run_options import SECONDS_BETWEEN_REPORTS
from ckp.base.work import charge
from ckp.mip.library import own_pool
from ckp.steel import effort

# A thread stays with one task for so much work, which keeps the switching cheap.
WORK_A_TURN = 0.02
# What tasks leave of the work is shared out again, unless it is less than this share of it all.
WORTH_SHARING = 0.02
# A spare task counts as if it had had so much work already.
SPARE = 1e9


@dataclass
class Task:
    steps: Generator[None, None, None]
    budget: TaskBudget
    size: Callable[[], float]  # its work is in proportion to this
    spare: bool = False  # it gets only a thread that no other task waits for
    # Its first step is many short calls of NumPy, in which two threads would only trade the GIL.
    small: bool = False
    ended: bool = False


class Workers:
    """Runs tasks until they end or the budget does. `reserve` gives the seconds to keep back."""

    def __init__(self, budget: Budget, reserve: Callable[[], float]) -> None:
        self._budget, self._reserve = budget, reserve
        self._queue: list[tuple[float, int, Task]] = []
        self._lock, self._starting = threading.Lock(), threading.Lock()
        self._error: BaseException | None = None
        self._stopped, self._reason = False, ""
        self.interrupted = False
        self.ended_by = "no search applies"

    def seconds(self) -> float:
        return -math.inf if self._stopped else self._budget.seconds - self._reserve()

    def stop(self, reason: str) -> None:
        self._stopped, self._reason = True, reason

    def run(self, tasks: Sequence[Task], workers: int, report: Callable[[], None]) -> None:
        """Ctrl-C ends the run early. The tasks' work is added to the budget's meter."""
        work = spare = self._budget.work
        try:
            while unended := [task for task in tasks if not task.ended]:
                self.ended_by = "time limit" if self.seconds() <= 0 else "work limit"
                if self.seconds() <= 0 or spare < WORTH_SHARING * work:
                    break
                total = sum(task.size() for task in unended)
                for task in unended:
                    task.budget.extend(spare * task.size() / total)
                self._run_threads(unended, workers, report)
                spare = work - sum(task.budget.meter.done for task in tasks)
        except KeyboardInterrupt:
            self.interrupted, self.ended_by = True, "interrupt"
        if self._error:
            raise self._error
        for task in tasks:
            task.steps.close()
            self._budget.meter.add(task.budget.meter)
        needed = [task for task in tasks if not task.spare]
        if needed and all(task.ended for task in needed):
            self.ended_by = max((task.budget.meter for task in needed), key=lambda m: m.done).last
        elif self._reason:
            self.ended_by = self._reason

    def _run_threads(self, tasks: Sequence[Task], workers: int, report: Callable[[], None]) -> None:
        self._queue = sorted((SPARE * task.spare, place, task) for place, task in enumerate(tasks))
        started = {}
        try:
            for _ in range(min(workers, len(tasks))):
                event = threading.Event()
                thread = threading.Thread(target=self._work, args=(event,), daemon=True)
                thread.start()
                started[thread] = event
            # An interrupted `join` can take a thread for ended, so this waits on events.
            for event in started.values():
                while not event.wait(SECONDS_BETWEEN_REPORTS):
                    report()
        except BaseException:
            self._stopped = True
            raise
        finally:
            for thread in started:
                thread.join()

    def _work(self, ended: threading.Event) -> None:
        try:
            with own_pool():
                while (entry := self._next()) is not None:
                    served, place, task = entry
                    # Every task takes its first step before any takes a second.
                    first = not served or task.spare
                    with self._starting if task.small and not served else nullcontext():
                        served += self._turn(task, 0 if first else WORK_A_TURN) / task.size()
                    if not task.ended and task.budget.work > 0:
                        with self._lock:
                            heapq.heappush(self._queue, (served, place, task))
        except BaseException as error:
            self._error, self._stopped = error, True
        finally:
            ended.set()

    @staticmethod
    def _turn(task: Task, work: float) -> float:
        """Take one step at least, and return the work done."""
        with task.budget.meter.counting() as meter:
            start = meter.done
            for _ in task.steps:
                charge(effort.STEP)
                if meter.done - start > work or task.budget.over:
                    break
            else:
                task.ended = True
        return meter.done - start

    def _next(self) -> tuple[float, int, Task] | None:
        with self._lock:
            return heapq.heappop(self._queue) if self._queue and self.seconds() > 0 else None
