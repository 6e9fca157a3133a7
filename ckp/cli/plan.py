"""`ckp plan`: meet every order from stock at the least cost."""

import argparse

from ckp.base.errors import InputError
from ckp.cli.common import add_json, add_report, add_time_limit, deliver, require_outputs
from ckp.cli.problem import add_order_list, read_problem
from ckp.cli.progress import progress_line
from ckp.planning.job import Job
from ckp.planning.solve import plan
from ckp.report.html import plan_page


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a job in JSON or BPPLIB's format, or an order list in CSV or Excel",
    )
    add_time_limit(parser, 30)
    add_json(parser)
    add_report(parser)
    add_order_list(parser)


def run(args: argparse.Namespace) -> int:
    require_outputs([args.report], [args.file])
    job = read_problem(args.file, args)
    if not isinstance(job, Job):
        raise InputError(f"{args.file}: this is one knapsack, with no stock. Use: ckp solve")
    with progress_line() as progress:
        found = plan(job, time_limit=args.time_limit, progress=progress)
    return deliver(args, found, plan_page)
