"""`ckp sweep`: compare the methods over many random instances."""

import argparse
import logging

from ckp.base.fields import FORMAT
from ckp.cli.common import DONE, add_json, note, print_json
from ckp.cli.generate import add_drawing
from ckp.report.methods import sweep_text
from ckp.sweep.ranges import PAPER_SETS, read_ranges
from ckp.sweep.run import PAPER_ORDER, run_sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", required=True, metavar="DIR", help="the folder to write to, or to resume in")
    add("--sets", type=names, metavar="A,B,...", help="default: A to P, or those of --ranges")
    add("--count", type=int, default=20, metavar="N", help="instances a set (default: 20)")
    add_drawing(parser)
    add(
        "--methods",
        type=names,
        default=PAPER_ORDER,
        metavar="M,...",
        help=f"default: {', '.join(PAPER_ORDER)}",
    )
    add("--z", type=numbers, default=2, metavar="N,...", help="for z-best (default: 2)")
    add("--w", type=numbers, default=5, metavar="N,...", help="for w-capacities (default: 5)")
    add("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")
    add("--no-pictures", action="store_true", help="do not draw the charts")
    add_json(parser)


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def numbers(text: str) -> list[int]:
    return [int(name) for name in names(text)]


def run(args: argparse.Namespace) -> int:
    own = {} if args.ranges is None else read_ranges(args.ranges)
    # Dask logs a traceback for a lost scheduler, which the sweep reports in one line.
    logging.getLogger("distributed.client").disabled = True
    try:
        rows = run_sweep(
            args.out,
            sets={name: own.get(name, {}) for name in args.sets or own or PAPER_SETS},
            count=args.count,
            seed=args.seed,
            methods=args.methods,
            z=args.z,
            w=args.w,
            workers=args.workers,
            scheduler=args.scheduler,
            pictures=not args.no_pictures,
            progress=True,
        )
    except KeyboardInterrupt:
        note("the same command resumes this sweep")
        raise
    if args.json:
        print_json({"format": FORMAT, "summary": rows})
    else:
        print(sweep_text(rows))
    note(f"the results are in {args.out}")
    return DONE
