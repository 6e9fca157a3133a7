"""`ckp generate`: write a random instance."""

import argparse
from typing import Any

from ckp.cli.common import DONE, json_text, note, print_json
from ckp.formats.outputs import require_outputs, write_output
from ckp.sweep.generator import generate
from ckp.sweep.ranges import CORRELATIONS, SET_NAMES, SETS, ranges_of, read_ranges


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--set", metavar="NAME", help=f"{SET_NAMES} or one of --ranges")
    add("--index", type=int, default=0, metavar="N", help="its place in the set (default: 0)")
    add_drawing(parser)
    add("--out", metavar="FILE", help="write to this file, not to standard output")


def add_drawing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
    parser.add_argument("--geometry", choices=SETS, help="whose sets are taken (default: widths)")
    parser.add_argument("--ranges", metavar="FILE.toml", help="your own sets, a table each")
    parser.add_argument(
        "--decimals",
        type=int,
        metavar="N",
        help="draw the items' sizes to N decimals (default: 0)",
    )
    parser.add_argument(
        "--correlation", choices=CORRELATIONS, help="how value follows width (default: margin)"
    )


def chosen_sets(args: argparse.Namespace, names: list[str] | None) -> dict[str, dict[str, Any]]:
    """Return the changed ranges of the named sets, or else of --ranges or the geometry's."""
    own = {} if args.ranges is None else read_ranges(args.ranges, args.geometry)
    flags = {"decimals": args.decimals, "correlation": args.correlation, "geometry": args.geometry}
    sets = {name: own.get(name, {}) for name in names or own or SETS[args.geometry or "widths"]}
    for name, changes in sets.items():
        ranges_of(name, changes)  # the flags alone make no set of an unknown name
        changes.update((key, value) for key, value in flags.items() if value is not None)
    return sets


def run(args: argparse.Namespace) -> int:
    name, changes = next(iter(chosen_sets(args, None if args.set is None else [args.set]).items()))
    document = generate(name, args.index, seed=args.seed, **changes).to_dict()
    if args.out is None:
        print_json(document)
        return DONE
    content = json_text(document).encode()
    require_outputs([args.out], [args.ranges], content)
    if moved := write_output(args.out, content):
        note(moved)
    return DONE
