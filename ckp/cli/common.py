"""What the commands share: exit codes, options and output."""

import argparse
import json
import sys
from collections.abc import Callable, Mapping
from typing import Any

from ckp.base.terminal import safe
from ckp.formats.files import require_outputs as require_outputs
from ckp.formats.files import write_file

DONE = 0
FAILED = 1
BAD_INPUT = 2
# What a shell reports for a process that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
BROKEN_PIPE = 141


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as one JSON document")


def add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--report", metavar="FILE.html", help="also write a printable page, drawn to scale"
    )


def add_time_limit(parser: argparse.ArgumentParser, default: float | None) -> None:
    parser.add_argument(
        "--time-limit",
        type=float,
        default=default,
        metavar="S",
        help=f"stop after S seconds with the best result so far (default: {default or 'no limit'})",
    )


def deliver(args: argparse.Namespace, result: Any, page: Callable[[Any], str]) -> int:
    """Write the report of a solution or a plan, and print it."""
    if result.interrupted:
        note("interrupted: this is the best result so far")
    try:
        if args.report is not None:
            write_file(args.report, page(result))
    finally:  # a full disk must not cost the user the result
        if args.json:
            print_json(result.to_dict())
        else:
            print(result)
    return DONE


def json_text(document: Mapping[str, Any]) -> str:
    """JSON in ASCII, which every terminal and pipe passes on unchanged."""
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def print_json(document: Mapping[str, Any]) -> None:
    sys.stdout.write(json_text(document))


def note(message: str) -> None:
    """Tell the user something on standard error, which never holds the result."""
    print("ckp:", "\n".join(map(safe, message.split("\n"))), file=sys.stderr)
