"""Further threads for a search that the caller's thread leads."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ckp.base.budget import Budget, TaskBudget
from ckp.mip.library import own_pool


@contextmanager
def further_threads(
    count: int, budget: Budget, task: Callable[[int, Budget], None]
) -> Iterator[Budget]:
    """Run the task in so many threads, each with its number from 1 and a budget of its own.

    The budgets end with the block, and a task must then return soon. Their work is added to the
    budget's meter, and an error of any task is raised. The block gets a budget that ends at such
    an error. Under a work limit, which asks for a run that repeats, no thread is started.
    """
    if budget.work < math.inf or not count:
        yield budget
        return
    stopped, errors = threading.Event(), list[BaseException]()
    started: dict[threading.Thread, TaskBudget] = {}

    def seconds() -> float:
        return -math.inf if stopped.is_set() else budget.seconds

    led = TaskBudget(seconds, budget.meter)

    def run(number: int, own: Budget) -> None:
        try:
            with own.meter.counting(), own_pool():
                task(number, own)
        except BaseException as error:
            errors.append(error)
            stopped.set()

    try:
        for number in range(1, count + 1):
            own = TaskBudget(seconds)
            thread = threading.Thread(target=run, args=(number, own), daemon=True)
            try:
                thread.start()
            except RuntimeError:  # the system has no more threads
                break
            started[thread] = own
        yield led
    finally:
        stopped.set()
        for thread, own in started.items():
            thread.join()
            budget.meter.add(own.meter)
    if errors:
        raise errors[0]
