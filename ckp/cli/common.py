"""What the commands share: exit codes, options and output."""

import json
import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from ckp.base.log import LOG
from ckp.base.terminal import safe

DONE = 0
FAILED = 1
BAD_INPUT = 2
# What a shell reports for a process that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
BROKEN_PIPE = 141


class Undelivered(Exception):
    """The result has been printed, but some of its files could not be written."""


@contextmanager
def showing_log(verbosity: int) -> Iterator[None]:
    level, handler = LOG.level, _NoteHandler()
    if verbosity:
        LOG.setLevel(logging.INFO if verbosity == 1 else logging.DEBUG)
        LOG.addHandler(handler)
    try:
        yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def json_text(document: Mapping[str, Any]) -> str:
    """Return JSON in ASCII, which every terminal and pipe passes on unchanged."""
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def print_json(document: Mapping[str, Any]) -> None:
    sys.stdout.write(json_text(document))


def note(message: str) -> None:
    """Tell the user something on standard error, which never holds the result."""
    with suppress(OSError):  # a note that cannot be written must not cost the result
        print("ckp:", "\n".join(map(safe, message.split("\n"))), file=sys.stderr)
