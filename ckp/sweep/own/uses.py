"""The files that a method reads and the modules that it imports, as seen while it runs."""

import functools
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

FILE = "the file "
INSTALLED = {"site-packages", "dist-packages"}

_OF_THE_SYSTEM = ("/proc/", "/sys/", "/dev/")
# For each call that is under way in this process: whether it wrote each file that was opened.
_calls: dict[object, dict[str, bool]] = {}


@contextmanager
def noting_uses() -> Iterator[set[str]]:
    """Yield a set, and at the end add the names of the new modules and of the files only read."""
    _listen()
    names, modules, call = set[str](), len(sys.modules), object()
    written = _calls[call] = {}
    try:
        yield names
    finally:
        del _calls[call]
    names.update(FILE + path for path in list(written) if not written[path] and _is_data(path))
    if len(sys.modules) > modules:
        names.update(list(sys.modules)[modules:])


@functools.cache
def _listen() -> None:
    sys.addaudithook(_note)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and _calls and isinstance(arguments[0], str | bytes | os.PathLike):
        path, writes = os.fsdecode(arguments[0]), bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
        for written in list(_calls.values()):
            written[path] = written.get(path) or writes


def _is_data(path: str) -> bool:
    is_code = path.endswith((".py", ".pyc")) or INSTALLED.intersection(path.split(os.sep))
    return not is_code and not path.startswith(_OF_THE_SYSTEM) and os.path.isfile(path)
