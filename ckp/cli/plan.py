"""`ckp plan`: meet every order from stock at the least cost."""

import argparse
from collections.abc import Mapping

from ckp.base.errors import InputError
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
from ckp.cutting import plan
from ckp.formats.export import Rows, csv_bytes, wants_workbook, workbook_bytes
from ckp.formats.files import write_file
from ckp.planning.job import Job
from ckp.planning.result import Plan
from ckp.report.cutting.html import plan_page
from ckp.report.cutting.plan_tables import plan_tables, stock_sheet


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
    job = read_problem(args.file, args)
    if not isinstance(job, Job):
        raise InputError(f"{args.file}: this is one knapsack, with no stock. Use: ckp solve")
    with progress_line() as progress:
        found = plan(
            job,
            progress=progress,
            fewest_patterns=args.fewest_patterns,
            partial=args.partial,
            **run_options(args),
        )
    try:
        _write_sheets(args, found)
    finally:  # a full disk must not cost the user the result
        deliver(args, found, lambda result: plan_page(result, args.unit))
    return FAILED if found.unmet else DONE


def _write_sheets(args: argparse.Namespace, found: Plan) -> None:
    if args.out is not None:
        _write(args.out, plan_tables(found, args.unit))
    if args.remaining is not None:
        _write(args.remaining, {"stock": stock_sheet(found.remaining_stock(), args.unit)})
        if any(stock.group_costs for stock in found.job.stock):
            note(
                f"{args.remaining}: a stock sheet has no place for group_costs, which are left out"
            )


def _write(path: str, tables: Mapping[str, Rows]) -> None:
    """CSV holds the first table alone."""
    first = next(iter(tables.values()))
    write_file(path, workbook_bytes(tables) if wants_workbook(path) else csv_bytes(first))
