"""`ckp plan`: meet every order from stock at the least cost."""

import argparse

from ckp.base.errors import InfeasibleError, TimeLimitError
from ckp.cli.common import add_run_options, note, run_options
from ckp.cli.problem import add_order_list, read_problem, show_problem
from ckp.cli.progress import progress_line
from ckp.cli.reading import add_dry_run
from ckp.cli.results import add_outputs, deliver, require_command, require_files
from ckp.kinds.kind import PlanKind


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a job in JSON or BPPLIB's format, or an order list in CSV or Excel",
    )
    parser.add_argument("stock", metavar="STOCK", nargs="?", help="an order list's stock sheet")
    add_run_options(parser)
    parser.add_argument(
        "--fewest-patterns",
        action="store_true",
        help="find the least cost, then spend the rest of the time on fewer patterns at that cost",
    )
    parser.add_argument(
        "--partial", action="store_true", help="if stock is short, plan as much as can be made"
    )
    add_outputs(
        parser,
        out="also write the plan (.xlsx) or its cutting list (.csv)",
        remaining="write the stock that remains, leftovers included, for the next run "
        "(.xlsx or .csv)",
    )
    add_dry_run(parser)
    add_order_list(parser)


def run(args: argparse.Namespace) -> int:
    if args.dry_run:
        return show_problem(args.file, args)
    require_files(args, args.file, args.stock)
    kind, problem = read_problem(args.file, args)
    require_command(kind, "plan", args.file)
    assert isinstance(kind, PlanKind)
    notes = list(dict.fromkeys(problem.log.notes))
    switches = {name: getattr(args, name) for name in kind.switches}
    try:
        with progress_line() as progress:
            outcome = kind.solve(problem, progress=progress, **switches, **run_options(args))
    except (InfeasibleError, TimeLimitError):  # which a misread column may explain
        for message in [*(f"warning: {each}" for each in problem.log.warnings()), *notes]:
            note(message)
        raise
    if args.remaining is not None and (lost := kind.lost_in_remaining(outcome)):
        notes.append(f"{args.remaining}: {lost}")
    return deliver(args, kind, outcome, notes)
