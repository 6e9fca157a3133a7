"""Running an integer program so that Ctrl-C is still heard."""

import threading
from collections.abc import Callable
from typing import Any

from ckp.planning.lp.highs import release_scheduler


def run_integer(highs: Any, tick: Callable[[], object]) -> None:
    """Solve in a thread, while this one calls `tick`. Whatever that raises ends the run."""
    stop, done = threading.Event(), threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            release_scheduler()
            done.set()

    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    threading.Thread(target=work, name="ckp-integer").start()
    try:
        while not done.wait(0.05):
            tick()
    finally:
        stop.set()
        done.wait(0.2)
