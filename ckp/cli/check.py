"""`ckp check`: check a solution or a plan against every rule."""

import argparse
from typing import Any

from ckp.base.fields import FORMAT
from ckp.base.terminal import safe
from ckp.check import check
from ckp.cli.common import DONE, FAILED, add_json, note, print_json
from ckp.cli.problem import add_order_list, read_problem
from ckp.formats.cutting_list.job import ListedJob
from ckp.formats.strict_json import read_json
from ckp.model import Instance
from ckp.planning.job import Job


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="the file that was solved or planned")
    parser.add_argument(
        "answer",
        metavar="[STOCK] ANSWER",
        help="the stock sheet, if there was one, and the result in JSON (- for standard input)",
    )
    parser.add_argument("last", nargs="?", help=argparse.SUPPRESS)
    add_json(parser)
    add_order_list(parser)


def run(args: argparse.Namespace) -> int:
    args.stock, path = (None, args.answer) if args.last is None else (args.answer, args.last)
    given, findings = read_problem(args.problem, args)
    for message in [*findings.notes, *(f"warning: {each}" for each in findings.warnings())]:
        note(message)
    answer = read_json(path)
    problem = given if isinstance(given, Instance) else _as_named_in(answer, given)
    faults = check(problem, answer)
    if args.json:
        print_json({"format": FORMAT, "valid": not faults, "faults": faults})
    else:
        kind = "solution" if isinstance(problem, Instance) else "plan"
        short = not faults and kind == "plan" and answer.get("unmet")
        verdict = "valid, and leaves the demand unmet that it lists." if short else "valid."
        print(f"The {kind} is {'not valid:' if faults else verdict}")
        for fault in faults:
            print(f"  {safe(fault)}")
    return FAILED if faults else DONE


def _as_named_in(answer: Any, listed: ListedJob) -> Job:
    """A plan with no warnings is of an earlier release, which may have named items by row."""
    if isinstance(answer, dict) and "warnings" not in answer and check(listed.job, answer):
        earlier = listed.named_by_rows()
        return listed.job if check(earlier, answer) else earlier
    return listed.job
