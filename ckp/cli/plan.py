"""`ckp plan`: meet every order from stock at the least cost."""

import argparse
from collections.abc import Callable
from functools import partial

from ckp.base.errors import InfeasibleError, InputError, TimeLimitError
from ckp.cli.common import (
    DONE,
    FAILED,
    add_json,
    add_report,
    add_run_options,
    deliver,
    note,
    require_outputs,
    run_options,
)
from ckp.cli.problem import add_order_list, read_problem, show_problem
from ckp.cli.progress import progress_line
from ckp.cli.reading import add_dry_run
from ckp.cutting_lists import ListRun
from ckp.formats.cutting_list.job import ListedJob
from ckp.formats.export import wants_workbook
from ckp.report.cutting.html import plan_page
from ckp.report.cutting.text import plan_text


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
    add_json(parser)
    add_report(parser)
    parser.add_argument(
        "--out", metavar="FILE", help="also write the plan (.xlsx) or its cutting list (.csv)"
    )
    parser.add_argument(
        "--remaining",
        metavar="FILE",
        help="write the stock that remains, leftovers included, for the next run (.xlsx or .csv)",
    )
    add_dry_run(parser)
    add_order_list(parser)


def run(args: argparse.Namespace) -> int:
    if args.dry_run:
        return show_problem(args.file, args)
    for path in (args.out, args.remaining):
        if path is not None:
            wants_workbook(path)  # refuses a name that is of neither kind
    require_outputs([args.report, args.out, args.remaining], [args.file, args.stock])
    listed, log = read_problem(args.file, args)
    if not isinstance(listed, ListedJob):
        raise InputError(f"{args.file}: this is one knapsack, with no stock. Use: ckp solve")
    job, notes = ListRun(listed, log), list(dict.fromkeys(log.notes))
    try:
        with progress_line() as progress:
            found = job.plan(
                progress=progress,
                fewest_patterns=args.fewest_patterns,
                partial=args.partial,
                **run_options(args),
            )
    except (InfeasibleError, TimeLimitError):  # which a misread column may explain
        for message in [*(f"warning: {each}" for each in log.warnings()), *notes]:
            note(message)
        raise
    if args.remaining is not None and any(stock.group_costs for stock in found.job.stock):
        notes.append(
            f"{args.remaining}: a stock sheet has no place for group_costs, which are left out"
        )
    files: dict[str | None, Callable[[str], bytes]] = {
        args.out: partial(job.plan_file, found),
        args.remaining: partial(job.remaining_file, found),
    }
    page, text = (partial(each, wording=job.wording) for each in (plan_page, plan_text))
    deliver(args, found, page, files, text, notes)
    return FAILED if found.unmet else DONE
