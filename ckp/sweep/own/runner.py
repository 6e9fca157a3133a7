"""Own methods under a time limit run in a process of their own, which can always be stopped."""

import threading
from time import perf_counter
from typing import Any

from ckp.base.child import Child, Inbox, Reply
from ckp.base.errors import InputError
from ckp.model import Instance
from ckp.sweep.own.attempt import Attempt, attempt
from ckp.sweep.own.method import Function, OwnMethod

# A method that minds the limit still needs a moment to hand in its answer.
_GRACE_SHARE, _GRACE_SECONDS = 0.25, 1.0

# Starting a runner takes longer than most chunks, so each worker thread keeps its own.
_kept = threading.local()


def attempt_apart(sweep_id: str, method: OwnMethod, instance: Instance, limit: float) -> Attempt:
    """Call a method as `attempt` does, but count an overrun or a crash as a failure too."""
    runner: MethodProcess | None = getattr(_kept, "runner", None)
    if runner is None or runner.sweep_id != sweep_id or runner.killed:
        close_runner()
        runner = _kept.runner = MethodProcess(sweep_id)
    try:
        return runner.attempt(method, instance, limit)
    except BaseException:
        close_runner()
        raise


def close_runner() -> None:
    if runner := vars(_kept).pop("runner", None):
        runner.close()


class MethodProcess(Child):
    """A process that runs the own methods of one sweep. Another may bring other code."""

    def __init__(self, sweep_id: str) -> None:
        super().__init__(serve)
        self.sweep_id, self._loaded = sweep_id, set[str]()

    def attempt(self, method: OwnMethod, instance: Instance, limit: float) -> Attempt:
        self._load(method)
        patience = min(limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS, threading.TIMEOUT_MAX)
        timer = threading.Timer(patience, self.kill)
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
        return Attempt(seconds, f"its process died with code {self.close()}")

    def _load(self, method: OwnMethod) -> None:
        """Load the method first, so that its imports do not count against the limit."""
        if method.label not in self._loaded:
            reply = self._ask(method)
            if reply != "":
                raise InputError(reply or f"method {method.label}: loading it ends its process")
            self._loaded.add(method.label)

    def _ask(self, request: object) -> Any:
        """Return the reply, or None if the process has ended."""
        self.send(request)
        return self.receive()


def serve(inbox: Inbox, reply: Reply) -> None:
    functions: dict[str, Function] = {}
    while True:
        request = inbox.get()
        try:
            if isinstance(request, OwnMethod):
                functions[request.label] = request.function
                reply("")
            else:
                label, instance, limit = request
                reply(attempt(functions[label], instance, limit))
        except InputError as error:
            reply(str(error))
