"""`ckp slit`: from order and coil sheets to a slitting plan."""

import argparse
import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.run_options import RunOptions
from ckp.cli.common import DONE, note
from ckp.cli.flags import DRY_RUN, JSON, REPORT, SEARCH, add_flags, run_options, switch, value
from ckp.cli.plant import ASSUME, PARTIAL, add_plant, read_plant
from ckp.cli.progress import progress_line
from ckp.cli.reading import READING, STEEL_READING, show_preview
from ckp.cli.results import deliver, require_files
from ckp.formats import typed
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.template import write_template
from ckp.formats.tables.options import FOR_LISTS
from ckp.formats.tables.values.units import WEIGHTS
from ckp.kinds.slitting import KIND
from ckp.replanning.start import Resumption, resumed
from ckp.report.flags import asking_in_flags, flag_of
from ckp.report.quoting import quoted
from ckp.report.slitting.attention import new_numbers
from ckp.report.slitting.compare import setup_cost_flag


def add_arguments(parser: argparse.ArgumentParser) -> None:
    setups = partial(value, "SET-UPS", type=_setups, action="extend")
    own = {
        "orders": value(
            "ORDERS", "CSV, .xlsx, .xls or .ods; one workbook may hold both sheets", nargs="?"
        ),
        "coils": value("COILS", "the same", nargs="?"),
        "--template": value(
            "FILE",
            "write an example to start from: sheets (.xlsx or .csv) or plant settings (.toml)",
        ),
        **PARTIAL,
        "--setup-cost": value(
            "COST",
            "cost of each knife set-up: in kg of steel, unless the coils have costs "
            "(default: the plant file's, or 0)",
            type=float,
        ),
        "--compare": switch(
            "print a few plans side by side, from the least steel to the fewest set-ups"
        ),
        "--start": value(
            "FILE", "an earlier plan to keep to: its JSON, its workbook or its cutting list"
        ),
        "--lock": setups("set-ups of that plan that stay as they are and come first, as in 1-3,7"),
        "--unlock": setups("set-ups that are locked in that plan, and need no longer be"),
        "--done": setups("set-ups of that plan that have been run"),
        "--afresh": switch("keep only the locked set-ups of that plan, and plan the others anew"),
        "--accept": value(
            "ORDER=WEIGHT",
            "let this weight, or so many strips, do for an order, beyond its tolerance",
            action="append",
        ),
        "--partial-for": value(
            "ORDER",
            "run part of a coil for this order, if whole coils leave it short",
            action="append",
        ),
        "--begin": value(
            "DATE",
            "when the slitter starts, with --hours-a-day: 2027-03-31 or 2027-03-31T14:00 "
            "(default: now)",
        ),
    }
    files = {
        "--out": value("FILE", "also write the plan as .xlsx or .csv tables"),
        "--remaining": value(
            "FILE",
            "also write the stock that remains, as a coil sheet for the next run (.xlsx or .csv)",
        ),
        "--labels": value("FILE.html", "also write a label for each finished coil"),
        "--changed-only": switch(
            "give the report and the labels only the set-ups that are new since --start"
        ),
    }
    add_flags(parser, own, ASSUME, DRY_RUN, SEARCH, JSON, REPORT, files)
    reading = {flag: how for flag, how in READING.items() if flag not in map(flag_of, FOR_LISTS)}
    add_flags(parser.add_argument_group("reading the tables"), reading, STEEL_READING)
    add_plant(parser)


def _setups(text: str) -> list[int]:
    try:
        return typed.setup_numbers(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _accepted(texts: Sequence[str], problem: PlantProblem) -> Iterator[tuple[str, float]]:
    """Yield each order with its kg or its strips. A bare weight is in the unit that is shown."""
    counted = {order.name for order in problem.orders if order.strips}
    for name, equals, amount in (text.rpartition("=") for text in texts):
        if not equals:
            raise InputError(
                f"--accept: {shown(amount)} is no order with its weight, as in A7=4494"
            )
        units = () if name in counted else (WEIGHTS, problem.sheets.units[1])
        yield name, typed.number(amount, f"--accept {shown(name)}", *units)


def run(args: argparse.Namespace) -> int:
    if args.template is not None:
        return _template(args)
    if args.orders is None:
        raise InputError("give ORDERS and COILS, or start with: ckp slit --template plant.xlsx")
    require_files(args, args.orders, args.coils, args.plant, args.start)
    if args.changed_only and args.start is None:
        raise InputError("--changed-only needs an earlier plan: give --start")
    RunOptions.checked(**run_options(args))  # refuses them before the files are read
    options = run_options(args) | {"began": time.monotonic(), "compare": args.compare}
    with asking_in_flags(preview=args.dry_run):
        problem = read_plant(args, args.orders, args.coils)
        if args.dry_run:
            return show_preview(args, problem.log, problem.sheets.units)
        given = Resumption(*(getattr(args, name) for name in Resumption._fields))
        problem = resumed(
            problem, given._replace(accept=dict(_accepted(args.accept or (), problem)))
        )
    with progress_line() as progress:
        outcome = KIND.solve(problem, progress=progress, printed=True, begin=args.begin, **options)
    notes = list(outcome.result.notes)
    if args.start is not None and not outcome.result.changes:
        notes.append("no set-up has changed, so the printed pages still hold")
    if args.changed_only:
        outcome = replace(outcome, only=new_numbers(outcome.result))
    if args.compare and (args.out or args.report or args.remaining):
        notes.append(f"the files hold the plan with {setup_cost_flag(outcome.result)}")
    return deliver(args, KIND, outcome, notes)


def _template(args: argparse.Namespace) -> int:
    if args.orders or args.out or args.report or args.remaining or args.labels or args.json:
        raise InputError("--template takes no other files, and no --json")
    files = write_template(args.template)
    paths = (os.path.join(".", file) if str(file).startswith("-") else str(file) for file in files)
    names = " ".join("FILE" if "{U+" in (word := quoted(path)) else word for path in paths)
    usage = f"ORDERS COILS --plant {names}" if args.template.lower().endswith(".toml") else names
    wrote = " and ".join(map(str, files))
    note(f"wrote {wrote}. Put in your own figures, and run: ckp slit {usage}")
    return DONE
