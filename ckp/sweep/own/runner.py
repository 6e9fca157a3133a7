"""Own methods under a time limit run in a process of their own, which can always be stopped."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from time import perf_counter
from typing import IO, Any

from ckp.base.errors import InputError
from ckp.model import Instance
from ckp.sweep.own.attempt import Attempt, attempt
from ckp.sweep.own.method import Function, OwnMethod

# A method that minds the limit still needs a moment to hand in its answer.
_GRACE_SHARE, _GRACE_SECONDS = 0.25, 1.0
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from ckp.sweep.own.runner import serve; serve()"

# Starting a runner takes longer than most chunks, so each worker thread keeps its own.
_kept = threading.local()


def attempt_apart(sweep_id: str, method: OwnMethod, instance: Instance, limit: float) -> Attempt:
    """Like `attempt`, but a method that overruns the limit or crashes is a failure too."""
    runner: Runner | None = getattr(_kept, "runner", None)
    if runner is None or runner.sweep_id != sweep_id or runner.killed:
        close_runner()
        runner = _kept.runner = Runner(sweep_id)
    try:
        return runner.attempt(method, instance, limit)
    except BaseException:
        close_runner()
        raise


def close_runner() -> None:
    if runner := vars(_kept).pop("runner", None):
        runner.close()


class Runner:
    """A child process that serves one sweep. Another sweep may bring other code."""

    def __init__(self, sweep_id: str) -> None:
        self.sweep_id, self.killed = sweep_id, False
        self._loaded: set[str] = set()
        command = [sys.executable, "-u", "-c", _PROGRAM, *map(str, sys.path)]
        # In a session of its own, it can be stopped along with any solver that it starts.
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )

    def attempt(self, method: OwnMethod, instance: Instance, limit: float) -> Attempt:
        self._load(method)
        patience = min(limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS, threading.TIMEOUT_MAX)
        timer = threading.Timer(patience, self._kill)
        timer.daemon = True  # Ctrl-C may come before it can be cancelled
        start = perf_counter()
        timer.start()
        try:
            result: Attempt | None = self._ask((method.label, instance, limit))
        finally:
            timer.cancel()
            timer.join()
        if result is not None:
            return result
        seconds = perf_counter() - start
        if self.killed:
            return Attempt(seconds, "stopped, with no answer at the time limit")
        self.close()
        return Attempt(seconds, f"its process died with code {self._process.returncode}")

    def close(self) -> None:
        self._kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass

    def _load(self, method: OwnMethod) -> None:
        """Imports take time, which must not count against the limit."""
        if method.label not in self._loaded:
            reply = self._ask(method)
            if reply != "":
                raise InputError(reply or f"method {method.label}: loading it ends its process")
            self._loaded.add(method.label)

    def _ask(self, request: object) -> Any:
        """The reply, or None if the process has ended."""
        assert self._process.stdin and self._process.stdout
        try:
            _send(request, self._process.stdin)
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def _kill(self) -> None:
        if not self.killed:
            self.killed = True
            _end(self._process.pid)


def serve() -> None:
    """The child's side. The method gets no input, and what it prints goes to standard error."""
    requests, replies = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    functions: dict[str, Function] = {}
    while True:
        request = inbox.get()
        try:
            if isinstance(request, OwnMethod):
                functions[request.label] = request.function
                _send("", replies)
            else:
                label, instance, limit = request
                _send(attempt(functions[label], instance, limit), replies)
        except InputError as error:
            _send(str(error), replies)


def _listen(requests: IO[bytes], inbox: "queue.SimpleQueue[Any]") -> None:
    """Reading goes on during a call, so that the child never outlives its worker."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        _end(os.getpid())


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _end(runner: int) -> None:
    with suppress(OSError):  # it has ended already
        if sys.platform == "win32":
            os.kill(runner, signal.SIGTERM)
        else:
            os.killpg(runner, signal.SIGKILL)
