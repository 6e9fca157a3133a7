"""`ckp check`: check a solution, a plan or a slitting plan against every rule."""

import argparse

from ckp.base.errors import InputError
from ckp.base.fields import FORMAT
from ckp.base.terminal import safe
from ckp.check.faults import CheckResult
from ckp.cli.common import DONE, FAILED, note, print_json
from ckp.cli.flags import JSON, RUN_OPTIONS, add_flags
from ckp.cli.plant import ASSUME, PARTIAL, add_plant, read_plant
from ckp.cli.problem import FOR_READING_LISTS, SETTINGS, add_order_list, read_problem, refuse
from ckp.cli.reading import STEEL_READING
from ckp.formats.plant.plans import from_json, is_slitting_plan
from ckp.formats.sheets.workbook import TABLE_ENDINGS
from ckp.formats.strict_json import read_json
from ckp.formats.tables.options import ReadOptions
from ckp.formats.tables.values.lengths import Size
from ckp.kinds import loading, slitting
from ckp.kinds.kind import AnyKind
from ckp.report.flags import asking_in_flags, flag_of

_SHARED = ("kerf", "max_pieces", "min_leftover", "leftover_share", "edge_trim")
_ONLY_FOR_LISTS = [name for name in SETTINGS if name not in (*_SHARED, "setup_cost")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="the file that was solved or planned")
    parser.add_argument(
        "answer",
        metavar="[STOCK] ANSWER",
        help="the stock or coil sheet, if there was one, and the result in JSON (- for standard "
        "input). A slitting plan may also be its workbook or its cutting list",
    )
    parser.add_argument("last", nargs="?", help=argparse.SUPPRESS)
    add_flags(parser, JSON)
    add_order_list(parser)
    add_flags(parser.add_argument_group("for a slitting plan"), PARTIAL, ASSUME, STEEL_READING)
    settings = add_plant(parser, but=_SHARED)
    parser.set_defaults(only_for_slitting=("plant", "assume", "dates", "density", *settings))
    # These change no verdict, and are taken so that the flags of a `slit` can be repeated.
    for flag in map(flag_of, RUN_OPTIONS):
        parser.add_argument(flag, type=float, help=argparse.SUPPRESS)


@asking_in_flags()
def run(args: argparse.Namespace) -> int:
    args.stock, path = (None, args.answer) if args.last is None else (args.answer, args.last)
    is_table = path.lower().endswith(TABLE_ENDINGS) and not args.problem.lower().endswith(".json")
    if is_table and loading.KIND.suits((args.problem, args.stock), ReadOptions()):
        raise InputError(f"{path}: a loading plan is checked from its JSON, which --json prints")
    answer = path if is_table else read_json(path)
    if is_table or is_slitting_plan(answer):
        answer = answer if is_table else from_json(answer, path)
        refuse(args, [*_ONLY_FOR_LISTS, *FOR_READING_LISTS], "a cutting list")
        if isinstance(args.min_leftover, Size):
            refuse(args, ["min_leftover"], "sheets, if it has two sides")
        plant = read_plant(args, args.problem, args.stock)
        return _report(args, slitting.KIND, slitting.KIND.check(plant, answer, args.assume))
    refuse(args, args.only_for_slitting, "a slitting plan")
    kind, problem = read_problem(args.problem, args)
    return _report(args, kind, kind.check(problem, answer))


def _report(args: argparse.Namespace, kind: AnyKind, result: CheckResult) -> int:
    faults, summary, notes = result
    for message in notes:
        note(message)
    if args.json:
        print_json({"format": FORMAT, "valid": not faults, "faults": faults})
    else:
        print(f"The {kind.result_name} is {'not valid:' if faults else f'valid{summary}.'}")
        for fault in faults:
            print(f"  {safe(fault)}")
    return FAILED if faults else DONE
