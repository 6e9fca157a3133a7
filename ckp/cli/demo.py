"""`ckp demo`: a bundled example: a steel coil by every method, or a plan for sheets or boxes."""

import argparse
import timeit
from functools import partial
from importlib.resources import files

from ckp.cli.common import DONE
from ckp.cli.flags import JSON, REPORT, add_flags
from ckp.cli.results import deliver
from ckp.engine import METHODS
from ckp.formats.outputs import require_outputs
from ckp.formats.tables.options import ReadOptions
from ckp.kinds import kind_of
from ckp.kinds.calls import read
from ckp.kinds.kind import AnyKind
from ckp.pricing import solve
from ckp.sweep.text import comparison_text

_STORIES = {
    "coil": """\
A steel coil, 1,200 mm wide, is slit into strips for tubes. Strips that must be
rolled thinner share intermediate coils (compartments) of 154 to 456 mm, each of
which loses 12 mm at its edges. This is the most valuable way to cut it:
""",
    "boards": """\
Sheets of laminate, 1,245 × 940 mm, are cut into panels of 610 × 457 mm. Boards
share a panel only if they have as many layers, and each panel has a cost. This
is a plan for five orders. With --report FILE.html it is drawn to scale.
""",
    "loads": """\
Six customers' boxes go out in lorries and vans. Each customer gets a zone of a
vehicle's length, with the first stop nearest the door. This is a plan for the
day. With --report FILE.html each load is drawn, with the steps to load it.
""",
}
_DATA = files("ckp") / "data"
_PLAN_SECONDS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    meaning = "a steel coil (the default), a board shop's job, or a day's deliveries"
    parser.add_argument("example", nargs="?", choices=_STORIES, help=meaning)
    add_flags(parser, JSON, REPORT)


def run(args: argparse.Namespace) -> int:
    require_outputs([args.report], [])
    if args.example not in (None, "coil"):
        return _plan(args)
    instance = read(example := str(_DATA / "coil.json"))
    if args.json or args.report:
        return deliver(args, kind := kind_of(instance), kind.solve(instance))
    results = {}
    for method in METHODS:
        call = partial(solve, instance, method)
        results[method] = call(), min(timeit.repeat(call, number=1, repeat=20))
    print(_STORIES["coil"], results["exact"][0], "", comparison_text(results), sep="\n")
    print(f"\nTo try your own, edit a copy of {example}\nand run: ckp solve FILE")
    print("In two dimensions: ckp demo boards. In three: ckp demo loads")
    return DONE


def _plan(args: argparse.Namespace) -> int:
    kind: AnyKind
    if args.example == "boards":
        paths = [_DATA / "boards.json"]
        kind = kind_of(job := read(str(paths[0])))
        problem = kind.from_model(job, {})
    else:
        from ckp.kinds import loading  # which the other examples need not load

        kind, paths = loading.KIND, [_DATA / name for name in loading.KIND.example]
        problem = loading.KIND.read((str(paths[0]), str(paths[1])), {}, ReadOptions())
    if not args.json:
        print(_STORIES[args.example])
    args.out = args.remaining = None
    hint = f"to try your own, edit a copy of {' and '.join(map(str, paths))}"
    return deliver(args, kind, kind.solve(problem, time_limit=_PLAN_SECONDS), [hint])
