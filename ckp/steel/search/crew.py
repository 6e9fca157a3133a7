"""Threads that share the parts of a plan, while the caller's thread watches.

The kernels and HiGHS release the GIL, so the threads do run at once.
"""

import heapq
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence

SECONDS_BETWEEN_REPORTS = 0.25
# A thread stays with one task for this long, which keeps the switching cheap.
SECONDS_A_TURN = 0.02


class Crew:
    """Runs generators until they end or time is up. Each gets time in proportion to its size."""

    def __init__(self, deadline: float, reserve: Callable[[], float]) -> None:
        self._deadline, self._reserve = deadline, reserve
        self._queue: list[tuple[float, int]] = []
        self._lock = threading.Lock()
        self._error: BaseException | None = None
        self.interrupted = False

    def left(self) -> float:
        return self._deadline - self._reserve() - time.monotonic()

    def run(
        self,
        tasks: Sequence[tuple[Iterator[None], Callable[[], float]]],
        workers: int,
        report: Callable[[], None],
    ) -> None:
        """Each task comes with a function that gives its size. Ctrl-C ends the run early."""
        self._queue = [(0.0, place) for place in range(len(tasks))]
        started = {}
        try:
            for _ in range(min(workers, len(tasks))):
                event = threading.Event()
                thread = threading.Thread(target=self._work, args=(tasks, event), daemon=True)
                thread.start()
                started[thread] = event
            # An interrupted `join` can take a thread for ended, so this waits on events.
            for event in started.values():
                while not event.wait(SECONDS_BETWEEN_REPORTS):
                    report()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self._deadline = -math.inf
            for thread in started:
                thread.join()
        if self._error:
            raise self._error

    def _work(
        self, tasks: Sequence[tuple[Iterator[None], Callable[[], float]]], ended: threading.Event
    ) -> None:
        try:
            while (entry := self._next()) is not None:
                spent, place = entry
                steps, size = tasks[place]
                start = time.monotonic()
                for _ in steps:
                    # Every task takes its first step before any takes a second.
                    seconds = time.monotonic() - start + SECONDS_A_TURN / 1000
                    if seconds > SECONDS_A_TURN or not spent or self.left() <= 0:
                        with self._lock:
                            heapq.heappush(self._queue, (spent + seconds / size(), place))
                        break
        except BaseException as error:
            self._error, self._deadline = error, -math.inf
        finally:
            ended.set()

    def _next(self) -> tuple[float, int] | None:
        with self._lock:
            return heapq.heappop(self._queue) if self._queue and self.left() > 0 else None
