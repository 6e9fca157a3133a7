"""A command's result: its files, and what is printed."""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from ckp.base.errors import InputError
from ckp.cli.common import DONE, FAILED, Undelivered, note, print_json
from ckp.formats.export import ezdxf, wants_workbook
from ckp.formats.files import unwritten
from ckp.formats.outputs import require_outputs, write_output
from ckp.kinds.kind import AnyKind, PlanKind, SolvedProblem


def require_files(args: argparse.Namespace, *inputs: str | None) -> None:
    """Refuse, before the search, the outputs of a plan that could not be written."""
    for path in (args.out, args.remaining):
        if path is not None:
            wants_workbook(path)  # refuses a name that is of neither kind
    labels, dxf = getattr(args, "labels", None), getattr(args, "dxf", None)
    if dxf is not None:
        ezdxf()
    require_outputs([args.out, args.report, args.remaining, labels, dxf], inputs)


def deliver(
    args: argparse.Namespace,
    kind: AnyKind,
    outcome: SolvedProblem[Any, Any],
    notes: Sequence[str] = (),
) -> int:
    """Write the files that the flags name, print the result, and return the exit code.

    One file that cannot be written must not cost the user the others, or the result.
    """
    failures, said = [], list(notes)
    outputs: dict[str | None, Callable[[str], str | bytes]] = {}
    if isinstance(kind, PlanKind):
        outputs[args.out] = partial(kind.plan_file, outcome)
        outputs[args.remaining] = partial(kind.remaining_file, outcome)
        outputs[getattr(args, "labels", None)] = lambda _: kind.labels(outcome)
        outputs[getattr(args, "dxf", None)] = lambda _: kind.dxf_file(outcome)
    outputs[args.report] = lambda _: kind.html(outcome)
    try:
        for path, content in outputs.items():
            try:
                said += filter(None, [path and write_output(path, content(path))])
            except InputError as error:
                failures.append(str(error))
            except MemoryError as error:
                failures.append(str(unwritten(path or "", error)))
    finally:
        if args.json:
            print_json(kind.document(outcome))
        else:
            print(kind.text(outcome))
    sys.stdout.flush()
    for message in [*said, *_reminders(outcome.result, args.json)]:
        note(message)
    if failures:
        raise Undelivered("\n".join(failures))
    return FAILED if getattr(outcome.result, "unmet", None) else DONE


def _reminders(result: Any, hidden: bool) -> Iterator[str]:
    """Repeat the warnings, which a long plan pushes off the screen and JSON hides."""
    warnings = getattr(result, "warnings", ())
    if hidden:
        yield from (f"warning: {warning}" for warning in warnings)
    elif warnings:
        yield f"see the {f'{len(warnings)} warnings' if warnings[1:] else 'warning'} at the top"
    if result.interrupted:
        yield "interrupted: this is the best result so far"


def require_command(kind: AnyKind, command: str, path: str) -> None:
    if kind.command != command:
        raise InputError(f"{path}: this is {kind.description}. Use: ckp {kind.command}")
