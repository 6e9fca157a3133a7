"""`ckp demo`: a bundled example: a steel coil by every method, or a board shop's job."""

import argparse
import json
import timeit
from functools import partial
from importlib.resources import files

from ckp import rectangles
from ckp.cli.common import DONE
from ckp.cli.flags import JSON, REPORT, add_flags
from ckp.cli.results import deliver
from ckp.engine import METHODS
from ckp.formats.outputs import require_outputs
from ckp.kinds import kind_of
from ckp.model import Instance
from ckp.pricing import solve
from ckp.sweep.text import comparison_text

_STORY = """\
A steel coil, 1,200 mm wide, is slit into strips for tubes. Strips that must be
rolled thinner share intermediate coils (compartments) of 154 to 456 mm, each of
which loses 12 mm at its edges. This is the most valuable way to cut it:
"""
_BOARDS_STORY = """\
Sheets of laminate, 1,245 × 940 mm, are cut into panels of 610 × 457 mm. Boards
share a panel only if they have as many layers, and each panel has a cost. This
is a plan for five orders. With --report FILE.html it is drawn to scale.
"""
_BOARDS_SECONDS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    meaning = "a steel coil (the default), or a board shop's job"
    parser.add_argument("example", nargs="?", choices=["coil", "boards"], help=meaning)
    add_flags(parser, JSON, REPORT)


def run(args: argparse.Namespace) -> int:
    require_outputs([args.report], [])
    if args.example == "boards":
        return _boards(args)
    example = files("ckp") / "data" / "coil.json"
    instance = Instance.from_dict(json.loads(example.read_bytes()))
    if args.json or args.report:
        return deliver(args, kind := kind_of(instance), kind.solve(instance))
    results = {}
    for method in METHODS:
        call = partial(solve, instance, method)
        results[method] = call(), min(timeit.repeat(call, number=1, repeat=20))
    print(_STORY, results["exact"][0], "", comparison_text(results), sep="\n")
    print(f"\nTo try your own, edit a copy of {example}\nand run: ckp solve FILE")
    print("For a job in two dimensions, run: ckp demo boards")
    return DONE


def _boards(args: argparse.Namespace) -> int:
    example = files("ckp") / "data" / "boards.json"
    kind = kind_of(job := rectangles.Job.from_dict(json.loads(example.read_bytes())))
    if not args.json:
        print(_BOARDS_STORY)
    args.out = args.remaining = None
    outcome = kind.solve(kind.from_model(job, {}), time_limit=_BOARDS_SECONDS)
    return deliver(args, kind, outcome, [f"to try your own, edit a copy of {example}"])
