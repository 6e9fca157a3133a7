"""`ckp solve`: fill one knapsack."""

import argparse

from ckp.base.errors import InputError
from ckp.cli.common import (
    add_gap,
    add_json,
    add_report,
    add_time_limit,
    add_verbose,
    deliver,
    require_outputs,
)
from ckp.engine import METHODS
from ckp.formats.problems import read
from ckp.model import Instance
from ckp.pricing import solve
from ckp.report.cutting.html import solution_page


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an instance in JSON; - for standard input")
    add("--method", default="exact", metavar="M", help=f"{', '.join(METHODS)} (default: exact)")
    add("--z", type=int, default=2, metavar="N", help="compartments a group in z-best (default: 2)")
    add("--w", type=int, default=5, metavar="N", help="the same in w-capacities (default: 5)")
    add_time_limit(parser, None)
    add_gap(parser)
    add_verbose(parser)
    add_json(parser)
    add_report(parser)


def run(args: argparse.Namespace) -> int:
    require_outputs([args.report], [args.file])
    instance = read(args.file)
    if not isinstance(instance, Instance):
        raise InputError(f"{args.file}: this is a job, with stock and demand. Use: ckp plan")
    solution = solve(
        instance, args.method, z=args.z, w=args.w, time_limit=args.time_limit, gap=args.gap
    )
    return deliver(args, solution, solution_page)
