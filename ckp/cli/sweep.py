"""`ckp sweep`: compare the methods over many instances."""

import argparse
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from ckp.base.fields import FORMAT
from ckp.cli.common import DONE, note, print_json
from ckp.cli.flags import JSON, add_flags
from ckp.cli.generate import add_drawing, chosen_sets
from ckp.sweep.run import sweep
from ckp.sweep.settings import PAPER_COUNT, PAPER_ORDER, SweepSettings
from ckp.sweep.text import sweep_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", required=True, metavar="DIR", help="the folder to write, resume or extend")
    add("--sets", type=names, metavar="A,B,...", help="default: A to P, or those of --ranges")
    add(
        "--count",
        type=int,
        default=PAPER_COUNT,
        metavar="N",
        help="instances a set (default: %(default)s)",
    )
    add_drawing(parser)
    add("--instances", metavar="DIR", help="solve the JSON files of this folder, not drawn sets")
    add(
        "--methods",
        type=names,
        default=PAPER_ORDER,
        metavar="M,...",
        help=f"any of {', '.join(PAPER_ORDER)} (default: all), and your own as module:function",
    )
    add("--z", type=numbers, default=2, metavar="N,...", help="for z-best (default: 2)")
    add("--w", type=numbers, default=5, metavar="N,...", help="for w-capacities (default: 5)")
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help="for each call (default: none, but 30 for rectangles and boxes)",
    )
    add("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")
    meaning = "go on although your own method, or something that it uses, has changed"
    add("--same-methods", action="store_true", help=meaning)
    add("--no-pictures", action="store_true", help="do not draw the charts")
    add_flags(parser, JSON)


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def numbers(text: str) -> list[int]:
    return [int(name) for name in names(text)]


def run(args: argparse.Namespace) -> int:
    # Dask logs a traceback for a lost scheduler, which the sweep reports in one line.
    logging.getLogger("distributed.client").disabled = True
    drawn = chosen_sets(args, args.sets), args.count, args.seed
    try:
        with _printing_to_stderr():
            settings = SweepSettings.checked(
                *drawn,
                args.methods,
                args.z,
                args.w,
                args.time_limit,
                args.instances,
                args.same_methods,
            )
            summary = sweep(
                Path(args.out), settings, args.workers, args.scheduler, not args.no_pictures, True
            )
    except KeyboardInterrupt:
        note("the same command resumes this sweep")
        raise
    if args.json:
        print_json({"format": FORMAT, "summary": summary.rows, "pairs": summary.pairs})
    else:
        print(sweep_text(summary))
    note(f"the results are in {args.out}")
    return DONE


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """Keep what a user's method prints, in any process or library, out of the result."""
    usual = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(usual, 1)
        os.close(usual)
