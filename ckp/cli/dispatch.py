"""From the arguments to a subcommand, and from its outcome to an exit code."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Callable, Sequence

import ckp
from ckp.base.errors import (
    DependencyError,
    InfeasibleError,
    InputError,
    InternalError,
    TimeLimitError,
)
from ckp.base.fields import FORMAT
from ckp.base.terminal import FALLBACK
from ckp.cli.common import (
    BAD_INPUT,
    BROKEN_PIPE,
    FAILED,
    INTERRUPTED,
    Undelivered,
    note,
    print_json,
    showing_log,
)

_COMMANDS = {
    "demo": "solve a bundled example: a steel coil, sheets or loads",
    "solve": "fill one knapsack",
    "plan": "meet every order from stock at the least cost",
    "slit": "turn a steel plant's orders and coils into a slitting plan",
    "serve": "plan from spreadsheets on a page in your browser",
    "check": "check a solution or a plan against every rule",
    "generate": "write a random instance",
    "sweep": "compare the methods over many random instances",
}


def dispatch(argv: Sequence[str] | None, loaded: Callable[[], None]) -> int:
    """Run one command. `loaded` is called between its imports and its work."""
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # it was closed before the start
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=FALLBACK)
    try:
        try:
            return _run(_parse(list(sys.argv[1:] if argv is None else argv)), loaded)
        finally:
            sys.stdout.flush()
    except OSError as error:
        _discard_output()
        if isinstance(error, BrokenPipeError):
            return BROKEN_PIPE
        note(f"error: {error}")
        return FAILED
    except KeyboardInterrupt:
        note("interrupted")
        return INTERRUPTED


def _discard_output() -> None:
    """Send standard output nowhere, since Python flushes it again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="ckp", description=ckp.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"ckp {ckp.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(
            name, help=summary, description=description, allow_abbrev=False
        )
        if argv[:1] == [name]:  # a command pays only for its own imports
            module = importlib.import_module(f"ckp.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    if not argv:
        parser.exit(BAD_INPUT, parser.format_help())
    args, rest = parser.parse_known_args(argv)
    if rest and argv[0] in _COMMANDS:  # a file that may be left out is not found after a flag
        return commands.choices[argv[0]].parse_intermixed_args(argv[1:])
    return parser.parse_args(argv) if rest else args


def _run(args: argparse.Namespace, loaded: Callable[[], None]) -> int:
    try:
        loaded()
        with showing_log(getattr(args, "verbose", 0)):
            return int(args.run(args))
    except BrokenPipeError:
        raise
    except Undelivered as error:
        note(f"error: {error}")
        return FAILED
    except TimeLimitError as error:
        return _no_result(args, "time_limit", str(error), FAILED)
    except OSError as error:
        return _no_result(args, "system", f"error: {error}", FAILED)
    except MemoryError as error:
        error.__traceback__ = None  # frees what the work had built
        return _no_result(args, "system", "error: out of memory", FAILED)
    except (InputError, DependencyError) as error:
        note(f"error: {error}")
        return BAD_INPUT
    except InfeasibleError as error:
        return _no_result(args, "infeasible", str(error), FAILED)
    except InternalError as error:
        return _no_result(args, "internal", f"error: {error}", FAILED)
    except KeyboardInterrupt:
        return _no_result(args, "interrupted", "interrupted", INTERRUPTED)


def _no_result(args: argparse.Namespace, error: str, message: str, code: int) -> int:
    note(message)
    try:
        if getattr(args, "json", False):
            print_json({"format": FORMAT, "error": error, "message": message})
        sys.stdout.flush()
    except OSError:  # which may be what the message is about
        _discard_output()
    return code
