"""`ckp solve`: fill one knapsack."""

import argparse

from ckp.cli.flags import GAP, JSON, REPORT, VERBOSE, add_flags, time_limit
from ckp.cli.results import deliver, require_command
from ckp.engine import METHODS
from ckp.formats.outputs import require_outputs
from ckp.kinds import kind_of
from ckp.kinds.calls import read


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an instance in JSON; - for standard input")
    add("--method", default="exact", metavar="M", help=f"{', '.join(METHODS)} (default: exact)")
    add("--z", type=int, default=2, metavar="N", help="compartments a group in z-best (default: 2)")
    add("--w", type=int, default=5, metavar="N", help="the same in w-capacities (default: 5)")
    add_flags(parser, time_limit("none for widths, and else 30"), GAP, VERBOSE, JSON, REPORT)


def run(args: argparse.Namespace) -> int:
    require_outputs([args.report], [args.file])
    kind = kind_of(model := read(args.file))
    require_command(kind, "solve", args.file)
    options = {key: getattr(args, key) for key in ("method", "z", "w", "time_limit", "gap")}
    return deliver(args, kind, kind.solve(kind.from_model(model, {}), **options))
