"""The `ckp` command. Each subcommand is a module with `add_arguments(parser)` and `run(args)`."""

import signal
import sys
from collections.abc import Sequence


class _HeldInterrupt:
    """Keeps Ctrl-C back while libraries load, since NumPy turns it into an ImportError."""

    def __init__(self) -> None:
        self._came = False
        self._held = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if self._held:
            try:
                signal.signal(signal.SIGINT, self._remember)
            except ValueError:  # not the main thread, which alone is interrupted
                self._held = False

    def _remember(self, number: int, frame: object) -> None:
        self._came = True

    def release(self) -> None:
        if self._held:
            self._held = False
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def deliver(self) -> None:
        self.release()
        if self._came:
            raise KeyboardInterrupt


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    interrupt = _HeldInterrupt()
    try:
        from ckp.cli.dispatch import dispatch

        return dispatch(argv, interrupt.deliver)
    except (MemoryError, ImportError) as error:  # a library does not load where memory is short
        cause = str(error).strip().rpartition("\n")[2] or "out of memory"
        print(f"ckp: error: cannot load a library: {cause}", file=sys.stderr)
        return 1
    finally:
        interrupt.release()
