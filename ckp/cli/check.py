"""`ckp check`: check a solution, a plan or a slitting plan against every rule."""

import argparse
from collections.abc import Sequence
from typing import Any

from ckp.base.fields import FORMAT
from ckp.base.terminal import safe
from ckp.check import check
from ckp.cli.common import DONE, FAILED, add_json, note, print_json
from ckp.cli.plant import add_assume, add_partial, add_plant, plant_settings
from ckp.cli.problem import ONLY_FOR_LISTS, add_order_list, read_problem, refuse
from ckp.cli.reading import add_steel_reading, reading_options
from ckp.formats.cutting_list.job import ListedJob
from ckp.formats.plant.assumptions import checked_assumptions
from ckp.formats.plant.plans import TABLES, from_json, is_slitting_plan
from ckp.formats.strict_json import read_json
from ckp.model import Instance
from ckp.slitting import UNSTATED, SlitRun, search_options
from ckp.widths.job import Job

_SHARED = ("kerf", "max_pieces", "min_leftover", "leftover_share")
# They change no verdict, and are taken so that the flags of a `slit` can be repeated as they are.
_OF_THE_SEARCH = ("--time-limit", "--work-limit", "--seed", "--gap", "--workers")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="the file that was solved or planned")
    parser.add_argument(
        "answer",
        metavar="[STOCK] ANSWER",
        help="the stock or coil sheet, if there was one, and the result in JSON (- for standard "
        "input). A slitting plan may also be its workbook or its cutting list",
    )
    parser.add_argument("last", nargs="?", help=argparse.SUPPRESS)
    add_json(parser)
    add_order_list(parser)
    slitting = parser.add_argument_group("for a slitting plan")
    add_partial(slitting)
    add_assume(slitting)
    add_steel_reading(slitting)
    settings = add_plant(parser, but=_SHARED)
    parser.set_defaults(only_for_slitting=("plant", "assume", "dates", "density", *settings))
    for flag in _OF_THE_SEARCH:
        parser.add_argument(flag, type=float, help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> int:
    args.stock, path = (None, args.answer) if args.last is None else (args.answer, args.last)
    if path.lower().endswith(TABLES) and not args.problem.lower().endswith(".json"):
        return _check_slitting(args, path)
    answer = read_json(path)
    if is_slitting_plan(answer):
        return _check_slitting(args, from_json(answer, path))
    refuse(args, args.only_for_slitting, "a slitting plan")
    given, log = read_problem(args.problem, args)
    for message in [*log.notes, *(f"warning: {each}" for each in log.warnings())]:
        note(message)
    problem = given if isinstance(given, Instance) else _as_named_in(answer, given)
    faults = check(problem, answer)
    kind = "solution" if isinstance(problem, Instance) else "plan"
    short = not faults and kind == "plan" and answer.get("unmet")
    return _verdict(args, kind, faults, ", and leaves the demand unmet that it lists" * bool(short))


def _check_slitting(args: argparse.Namespace, plan: Any) -> int:
    refuse(args, ONLY_FOR_LISTS, "a cutting list")
    settings = plant_settings(args)
    cost = UNSTATED if args.setup_cost is None else args.setup_cost
    sheets = SlitRun(args.problem, args.stock, settings, reading_options(args))
    plan = sheets.stated(plan)
    sheets = sheets.changed(plan.amendments, checked_assumptions(args.assume))
    verdict = sheets.check(plan, search_options(settings, args.partial, cost))
    for message in verdict.notes:
        note(message)
    return _verdict(args, "slitting plan", verdict.faults, verdict.summary)


def _verdict(args: argparse.Namespace, kind: str, faults: Sequence[str], more: str) -> int:
    if args.json:
        print_json({"format": FORMAT, "valid": not faults, "faults": faults})
    else:
        print(f"The {kind} is {'not valid:' if faults else f'valid{more}.'}")
        for fault in faults:
            print(f"  {safe(fault)}")
    return FAILED if faults else DONE


def _as_named_in(answer: Any, listed: ListedJob) -> Job:
    """A plan with no warnings is of an earlier release, which may have named items by row."""
    if isinstance(answer, dict) and "warnings" not in answer and check(listed.job, answer):
        earlier = listed.named_by_rows()
        return listed.job if check(earlier, answer) else earlier
    return listed.job
