"""What the commands share: exit codes, options and output."""

import argparse
import json
import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from ckp.base.log import LOG
from ckp.base.run_options import USUAL_SECONDS
from ckp.base.terminal import safe

DONE = 0
FAILED = 1
BAD_INPUT = 2
# What a shell reports for a process that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
BROKEN_PIPE = 141


class Undelivered(Exception):
    """The result has been printed, but some of its files could not be written."""


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as one JSON document")


def add_time_limit(parser: argparse.ArgumentParser, default: float | None) -> None:
    parser.add_argument(
        "--time-limit",
        type=float,
        default=default,
        metavar="S",
        help=f"stop after S seconds with the best result so far (default: {default or 'no limit'})",
    )


def add_gap(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gap",
        type=float,
        default=0.0,
        metavar="G",
        help="stop once the result is within this share of its bound: 0.01 is 1%% (default: 0)",
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add_time_limit(parser, USUAL_SECONDS)
    parser.add_argument(
        "--work-limit",
        type=float,
        metavar="W",
        help="stop after W units of counted work, each roughly a second. Without --time-limit, "
        "the plan is then the same in every run",
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="of the random choices (default: 0)"
    )
    add_gap(parser)
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    add_verbose(parser)


def run_options(args: argparse.Namespace) -> dict[str, Any]:
    return {
        key: getattr(args, key) for key in ("time_limit", "work_limit", "seed", "gap", "workers")
    }


def add_verbose(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-v",
        "--verbose",
        action="count",
        default=0,
        help="say what the search does, on standard error; twice for every turn",
    )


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
    """JSON in ASCII, which every terminal and pipe passes on unchanged."""
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def print_json(document: Mapping[str, Any]) -> None:
    sys.stdout.write(json_text(document))


def note(message: str) -> None:
    """Tell the user something on standard error, which never holds the result."""
    with suppress(OSError):  # a note that cannot be written must not cost the result
        print("ckp:", "\n".join(map(safe, message.split("\n"))), file=sys.stderr)
