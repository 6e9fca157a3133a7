"""`ckp generate`: write a random instance."""

import argparse

from ckp.cli.common import DONE, json_text, print_json
from ckp.formats.files import write_file
from ckp.sweep.generator import generate
from ckp.sweep.ranges import read_ranges


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--set", metavar="NAME", help="A to P, or a set of --ranges (default: the first)")
    add("--index", type=int, default=0, metavar="N", help="its place in the set (default: 0)")
    add_drawing(parser)
    add("--out", metavar="FILE", help="write to this file, not to standard output")


def add_drawing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
    parser.add_argument("--ranges", metavar="FILE.toml", help="your own sets, a table each")


def run(args: argparse.Namespace) -> int:
    own = {} if args.ranges is None else read_ranges(args.ranges)
    name = next(iter(own), "A") if args.set is None else args.set
    document = generate(name, args.index, seed=args.seed, **own.get(name, {})).to_dict()
    if args.out is None:
        print_json(document)
    else:
        write_file(args.out, json_text(document))
    return DONE
