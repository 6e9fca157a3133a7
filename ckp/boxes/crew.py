"""The threads that share one beam search."""

import _thread
import math
from collections.abc import Callable
from queue import SimpleQueue
from time import monotonic

from ckp.kernels.boxes.beam import Beam, Worker
from ckp.kernels.support.clock import Clock

# A further thread is worth starting for so many children of a level.
CHILDREN_A_THREAD = 32


class Stopped(Exception):
    """The time or the work has run out, or a signal has come."""


class Crew:
    """Up to so many threads, of which the caller's is one. Its `clock` takes the signals."""

    def __init__(self, threads: int = 1) -> None:
        self.threads, self.clock = threads, Clock()
        self._deadline, self._shared_work, self._size = math.inf, 0.0, 1

    def start(self, seconds: float, work: float) -> None:
        """Allow so much. Under a limit on the work, one thread is alone."""
        self.clock.start(seconds, work)
        self._deadline, self._shared_work = monotonic() + seconds, 0.0
        self._size = self.threads if work == math.inf else 1

    @property
    def work(self) -> float:
        return self.clock.work + self._shared_work

    @property
    def is_stopped(self) -> bool:
        return self.clock.stopped or monotonic() >= self._deadline

    def search(
        self, worker: Callable[[Clock], Worker], width: int, target: float
    ) -> tuple[Worker, bool]:
        """Return the worker with the best load, and whether a wider beam could find another."""
        workers = [worker(self.clock)]
        beam = Beam(workers[0], width, target)
        for _ in range(1, min(self._size, width * width // CHILDREN_A_THREAD)):
            workers.append(worker(clock := Clock()))
            clock.start(self._deadline - monotonic())
        if len(workers) == 1:
            beam.run(workers[0])
        try:
            while not beam.ended:
                _judge_level(beam, workers)
                beam.descend(self.clock)
        finally:
            beam.ended = True  # after an interrupt, which leaves the other threads to end alone
        self._shared_work += sum(each.clock.work for each in workers[1:])
        return max(workers, key=lambda each: each.value), beam.is_cut


def _judge_level(beam: Beam, workers: list[Worker]) -> None:
    done = SimpleQueue[None]()

    def judge(part: int) -> None:
        try:
            beam.judge_part(workers[part], part, len(workers))
        finally:
            done.put(None)

    for part in range(1, len(workers)):
        try:
            # An interrupt in `Thread.start` or `join` can leave their locks held.
            _thread.start_new_thread(judge, (part,))
        except RuntimeError:  # the system has no more threads
            judge(part)
    judge(0)
    for _ in workers:
        done.get()
