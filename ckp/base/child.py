"""A child process that can always be stopped, and that never outlives its parent.

The two exchange pickles over the child's standard input and output.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any

Inbox = queue.SimpleQueue[Any]
Reply = Callable[[object], None]


class Child:
    """A process that runs `main`, a function of a module, with its inbox and a way to reply."""

    def __init__(self, main: Callable[[Inbox, Reply], None]) -> None:
        self.killed = False
        program = (
            f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import connect; "
            f"from {main.__module__} import {main.__name__} as main; main(*connect())"
        )
        # Apart from its parent, it gets no Ctrl-C, and is stopped along with whatever it starts.
        self._process = subprocess.Popen(
            [sys.executable, "-u", "-c", program, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def send(self, message: object) -> None:
        """Send a message. If the process has ended, only `receive` says so."""
        assert self._process.stdin
        data = pickle.dumps(message)
        with suppress(OSError, ValueError):
            self._process.stdin.write(data)
            self._process.stdin.flush()

    def receive(self) -> Any:
        """Return the next reply, or None if the process has ended."""
        assert self._process.stdout
        try:
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def kill(self) -> None:
        """End the process. Any thread may call this."""
        if not self.killed:
            self.killed = True
            _end(self._process.pid)

    def close(self) -> int:
        """Wait for the end of the process, and return its exit code."""
        self.kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass
        return self._process.returncode


def connect() -> tuple[Inbox, Reply]:
    """Set up the child's side. It then has no input, and what it prints goes to standard error."""
    requests, replies = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: Inbox = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    return inbox, partial(_reply, replies)


def _listen(requests: IO[bytes], inbox: Inbox) -> None:
    """Read the parent's messages while the child works, and so notice when the parent ends."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        _end(os.getpid())


def _reply(replies: IO[bytes], message: object) -> None:
    replies.write(pickle.dumps(message))
    replies.flush()


def _end(child: int) -> None:
    with suppress(OSError):  # it has ended already
        if sys.platform == "win32":
            os.kill(child, signal.SIGTERM)
        else:
            os.killpg(child, signal.SIGKILL)
