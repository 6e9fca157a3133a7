"""Where chunks are solved: in this process, on local cores or on Dask. Results keep their order."""

import _thread
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from functools import partial
from multiprocessing.connection import wait
from typing import Any

from ckp.base.errors import InputError, import_extra
from ckp.sweep.chunk import Solved, solve_chunk
from ckp.sweep.own.runner import close_runner
from ckp.sweep.settings import Chunk

Stream = Generator[Solved, None, None]

# Chunks under way for each worker: enough that one slow chunk leaves nobody idle.
_AHEAD = 4
# ProcessPoolExecutor refuses more there.
_MOST_WORKERS_ON_WINDOWS = 61
_SECONDS_BETWEEN_SIGNALS = 1
_RESUME = "Run the sweep again to resume it"

_stopped = threading.Event()


def on_cores(chunks: Iterable[Chunk], workers: int) -> Stream:
    if workers == 1:
        try:
            yield from map(solve_chunk, chunks)
        finally:
            close_runner()
        return
    if sys.platform == "win32":
        workers = min(workers, _MOST_WORKERS_ON_WINDOWS)
    listen, stop = multiprocessing.Pipe(duplex=False)
    with listen, stop, ProcessPoolExecutor(workers, None, _start_worker, (listen,)) as pool:
        try:
            yield from _in_order(
                chunks, lambda chunk: pool.submit(_solve_until_stopped, chunk), lambda: workers
            )
        except BrokenExecutor:
            raise ChildProcessError(f"a worker process died. {_RESUME}") from None
        finally:
            stop.send_bytes(b"stop")


def on_dask(chunks: Iterable[Chunk], scheduler: str, notify: Callable[[str], None]) -> Stream:
    """Solve the chunks on a scheduler, which itself gives a dead worker's to the others."""
    dask = import_extra("distributed", "dask", "A sweep on a scheduler")
    try:
        client = dask.Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler: {error}") from None
    with client:
        try:
            if not client.nthreads():
                notify("the scheduler has no workers yet; waiting for one")
            submit = partial(client.submit, solve_chunk, pure=False)
            yield from _in_order(chunks, submit, lambda: sum(client.nthreads().values()))
        except dask.KilledWorker:
            raise ChildProcessError(f"several workers died on one chunk. {_RESUME}") from None
        except (CancelledError, OSError, dask.client.ClosedClientError):
            raise ConnectionError(f"the scheduler was lost. {_RESUME}") from None


def _in_order(
    chunks: Iterable[Chunk], submit: Callable[[Chunk], Any], workers: Callable[[], int]
) -> Iterator[Solved]:
    """Keep a bounded number of chunks under way, following a cluster as it grows or shrinks."""
    futures: deque[Any] = deque()
    window = recount = 0
    for place, chunk in enumerate(chunks):
        if place == recount:
            window = _AHEAD * max(1, workers())
            recount += window
        futures.append(submit(chunk))
        while len(futures) >= window:
            yield futures.popleft().result()
    while futures:
        yield futures.popleft().result()


def _start_worker(listen: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_watch, args=(listen,), daemon=True).start()


def _watch(listen: Any) -> None:
    """End the running chunk when told to, and never outlive a parent that was killed."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([listen, parent.sentinel])
    _stopped.set()
    # A signal is lost if it comes just before a system call, or if a method catches it.
    while parent.is_alive():
        if sys.platform == "win32":
            _thread.interrupt_main()
        else:  # only a real signal ends a wait in a system call, as an own method's may be
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        parent.join(_SECONDS_BETWEEN_SIGNALS)
    os._exit(1)


def _solve_until_stopped(chunk: Chunk) -> Solved:
    """Solve a chunk. Only that is interrupted: half a result in the pipe would hang the parent."""
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if _stopped.is_set():
            raise KeyboardInterrupt
        return solve_chunk(chunk)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
