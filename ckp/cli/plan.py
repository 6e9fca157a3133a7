"""`ckp plan`: meet every order from stock at the least cost."""

import argparse

from ckp.base.errors import InfeasibleError, InputError, TimeLimitError
from ckp.cli.common import note
from ckp.cli.flags import DRY_RUN, JSON, REPORT, SEARCH, add_flags, run_options, switch, value
from ckp.cli.problem import add_order_list, read_problem, show_problem
from ckp.cli.progress import progress_line
from ckp.cli.results import deliver, require_command, require_files
from ckp.kinds.kind import PlanKind
from ckp.report.flags import asking_in_flags, note_texts

_OWN = {
    "file": value("FILE", "a job in JSON or BPPLIB's format, or an order list in CSV or Excel"),
    "stock": value("STOCK", "an order list's stock sheet", nargs="?"),
    **SEARCH,
    "--fewest-patterns": switch(
        "find the least cost, then spend the rest of the time on fewer patterns at that cost"
    ),
    "--partial": switch("if stock is short, plan as much as can be made"),
    **JSON,
    **REPORT,
    "--out": value("FILE", "also write the plan (.xlsx) or its cutting list (.csv)"),
    "--remaining": value(
        "FILE", "write the stock that remains, leftovers included, for the next run (.xlsx or .csv)"
    ),
    "--labels": value("FILE.html", "also write a label for each part and each leftover"),
    "--dxf": value("FILE.dxf", "also write the patterns of sheets as a drawing"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, _OWN, DRY_RUN)
    add_order_list(parser)


def run(args: argparse.Namespace) -> int:
    with asking_in_flags(preview=args.dry_run):
        if args.dry_run:
            return show_problem(args.file, args)
        require_files(args, args.file, args.stock)
        kind, problem = read_problem(args.file, args)
    require_command(kind, "plan", args.file)
    assert isinstance(kind, PlanKind)
    if args.dxf is not None and not kind.has_dxf:
        raise InputError("--dxf applies only to a plan for sheets")
    if args.fewest_patterns and "fewest_patterns" not in kind.switches:
        raise InputError("--fewest-patterns applies only to parts that are cut")
    notes = note_texts(problem.log.notes)
    switches = {name: getattr(args, name) for name in kind.switches}
    try:
        with progress_line() as progress:
            outcome = kind.solve(problem, progress=progress, **switches, **run_options(args))
    except (InfeasibleError, TimeLimitError):  # which a misread column may explain
        for message in notes:
            note(message)
        raise
    if args.remaining is not None and (lost := kind.lost_in_remaining(outcome)):
        notes.append(f"{args.remaining}: {lost}")
    return deliver(args, kind, outcome, notes)
