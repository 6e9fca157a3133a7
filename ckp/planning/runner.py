"""The threads of `plan` and `slit`, and how Ctrl-C and the limits end them.

Python raises KeyboardInterrupt between any two instructions of the main thread. So the caller's
thread does none of the work: it starts a leading thread, and waits. Ctrl-C only stops the budget,
and every search then ends as it does at a time limit. The leading thread may `share` its tasks with
further threads. The kernels and HiGHS release the GIL, so these do run at once.
"""

import _thread
import math
import mmap
import threading
import time
from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Generic, Protocol, TypeVar

from ckp.base.budget import Budget
from ckp.base.cores import cores
from ckp.base.errors import TimeLimitError
from ckp.base.run_options import SECONDS_BETWEEN_REPORTS
from ckp.mip.library import own_pool, release_pool

T = TypeVar("T")
Figures = tuple[float | None, float]  # a cost, if there is a plan, and a bound

# A thread with nothing to do looks again after so long.
IDLE_SECONDS = 0.02
# A further Ctrl-C within so long of the first is the same request. A later one gives up the plan.
PATIENCE_SECONDS = 2.0
# More threads would only take memory, and time that the limit does not allow for.
THREADS_A_CORE = 2
# The address space that must be free before one is started. If it runs out, the C library aborts.
BYTES_A_THREAD = 256 * 2**20


@dataclass(frozen=True)
class Progress:
    """Where the search stands. `cost` is None until there is a plan."""

    seconds: float
    cost: float | None
    bound: float


class Runner(Generic[T]):
    """One call of a planner. Every budget of its searches must be a part of `budget`."""

    def __init__(self, progress: Callable[[Progress], None] | None = None) -> None:
        self.budget, self.began = Budget().apart(), time.monotonic()
        self._progress = progress
        self._interrupted_at = math.inf
        # A queue's `put` and `get` cannot be interrupted half way, as an event's methods can.
        self._reports, self._replies = SimpleQueue[Figures | None](), SimpleQueue[None]()
        self._figures: Figures | None = None
        self._leader: threading.Thread | None = None
        self._unstarted = threading.Lock()
        self._outcome: list[T] | BaseException | None = None

    @property
    def interrupted(self) -> bool:
        return self._interrupted_at < math.inf

    def run(self, search: Callable[[], T]) -> T:
        """Return the result of `search`, which runs in the leading thread, or raise its error.

        `progress` is called in this thread. If it raises KeyboardInterrupt, that counts as Ctrl-C.
        Raises KeyboardInterrupt if the search was interrupted before it had anything to return.
        """
        try:
            self._wait(search)
        except Exception:
            self._stop()
            self._wait(search)
            raise
        finally:
            self._stop()
            release_pool()  # the caller may then run HiGHS with any number of threads
        if isinstance(self._outcome, list):
            return self._outcome[0]
        if self.interrupted and isinstance(self._outcome, TimeLimitError):
            raise KeyboardInterrupt
        assert self._outcome is not None
        raise self._outcome

    def report(self, cost: float | None, bound: float) -> None:
        """Pass new figures on to `progress`, and wait until it has returned.

        Only the leading thread's count. The last ones are repeated a few times a second.
        """
        is_leader = self._leader is not None and self._leader.ident == threading.get_ident()
        if self._progress and is_leader and (cost, bound) != self._figures:
            self._figures = cost, bound
            self._reports.put(self._figures)
            self._replies.get()

    def interrupt(self) -> None:
        """End the searches, as Ctrl-C does."""
        self._interrupted_at = min(self._interrupted_at, time.monotonic())
        self._stop()

    def _stop(self) -> None:
        self.budget.stop()
        self._progress = None
        self._replies.put(None)

    def _wait(self, search: Callable[[], T]) -> None:
        """Start the leading thread unless that has been done, and wait for its end."""
        while True:
            try:
                if self._leader is None:
                    # An interrupt in `Thread.start` or `join` can leave their locks held.
                    _thread.start_new_thread(self._start, (search,))
                return self._listen()
            except KeyboardInterrupt:
                if time.monotonic() > self._interrupted_at + PATIENCE_SECONDS:
                    raise
                self.interrupt()
            except RuntimeError as error:
                if self._leader is not None:
                    raise
                self._outcome = _no_thread(error)
                return

    def _listen(self) -> None:
        figures = None
        while self._outcome is None:
            new = None
            with suppress(Empty):
                new = self._reports.get(timeout=SECONDS_BETWEEN_REPORTS)
            if (figures := new or figures) and self._progress and self._outcome is None:
                self._progress(Progress(time.monotonic() - self.began, *figures))
            if new:
                self._replies.put(None)

    def _start(self, search: Callable[[], T]) -> None:
        """Start the leading thread, and pass on its outcome once it has ended."""
        if not self._unstarted.acquire(blocking=False):
            return
        outcomes = SimpleQueue[list[T] | BaseException]()

        def lead() -> None:
            try:
                with self.budget.in_force(), own_pool():
                    outcomes.put([search()])
            except BaseException as error:
                outcomes.put(error)

        try:
            # It is no daemon, since Python would free a kernel's memory under it at exit.
            self._leader = threading.Thread(target=lead, daemon=False)
            self._leader.start()
        except (RuntimeError, MemoryError) as error:
            outcomes.put(_no_thread(error))
        outcome = outcomes.get()
        while self._leader and self._leader.is_alive():  # `join` would list this thread for good
            time.sleep(0)
        self._outcome = outcome
        self._reports.put(None)


def _no_thread(error: Exception) -> OSError:
    return OSError(f"the system has no thread for the search: {error}")


class Tasks(Protocol[T]):
    """Searches that threads can take turns at. No two threads take a step of one task at once."""

    @property
    def is_open(self) -> bool:
        """Whether any task has more to do. Once none has, the steps under way are cut short."""

    def choose(self, busy: Set[T]) -> T | None:
        """Return a task that is not `busy`, or None if there is none just now.

        Only one thread at a time is in this or in `is_open`.
        """

    def step(self, task: T, budget: Budget) -> bool:
        """Take a step within the thread's budget. False asks the thread to pause before another."""

    def report(self) -> None:
        """Report the progress. The thread that called `share` does so after each step or pause."""


def share(tasks: Tasks[T], budget: Budget, workers: int) -> None:
    """Take steps on up to `workers` threads, this one included, until the tasks or the budget end.

    The further threads have no limit on their work, which is added to the budget's meter. All have
    ended when this returns, or raises the first error of any.
    """
    shared, lock, ended = budget.part(), threading.Lock(), threading.Event()
    busy, errors = set[T](), list[BaseException]()

    def take_steps(own: Budget) -> None:
        while not own.over:
            with lock:
                if not tasks.is_open:
                    return
                if (task := tasks.choose(busy)) is not None:
                    busy.add(task)
            worked = task is not None and tasks.step(task, own)
            if task is not None:
                with lock:
                    busy.remove(task)
            if own is shared:
                tasks.report()
            if not worked:
                ended.wait(IDLE_SECONDS)

    def work(own: Budget) -> None:
        try:
            with own.in_force(), own_pool():
                take_steps(own)
        except BaseException as error:
            errors.append(error)
        finally:
            shared.stop()
            ended.set()

    threads: dict[threading.Thread, Budget] = {}
    with suppress(RuntimeError, MemoryError, OSError):  # the system has no room for more threads
        for _ in range(1, min(workers, THREADS_A_CORE * cores())):
            mmap.mmap(-1, BYTES_A_THREAD).close()
            thread = threading.Thread(target=work, args=(own := shared.apart(),))
            thread.start()
            threads[thread] = own
    work(shared)
    for thread, own in threads.items():
        thread.join()
        budget.meter.add(own.meter)
    if errors:
        raise errors[0]
