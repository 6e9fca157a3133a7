"""`ckp demo`: solve a bundled steel example and compare the methods."""

import argparse
import json
import timeit
from functools import partial
from importlib.resources import files

from ckp.cli.common import DONE, print_json
from ckp.cli.flags import JSON, add_flags
from ckp.engine import METHODS
from ckp.model import Instance
from ckp.pricing import solve
from ckp.sweep.text import comparison_text

_STORY = """\
A steel coil, 1,200 mm wide, is slit into strips for tubes. Strips that must be
rolled thinner share intermediate coils (compartments) of 154 to 456 mm, each of
which loses 12 mm at its edges. This is the most valuable way to cut it:
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, JSON)


def run(args: argparse.Namespace) -> int:
    example = files("ckp") / "data" / "coil.json"
    instance = Instance.from_dict(json.loads(example.read_bytes()))
    if args.json:
        print_json(solve(instance).to_dict())
        return DONE
    results = {}
    for method in METHODS:
        call = partial(solve, instance, method)
        results[method] = call(), min(timeit.repeat(call, number=1, repeat=20))
    print(_STORY, results["exact"][0], "", comparison_text(results), sep="\n")
    print(f"\nTo try your own, edit a copy of {example}\nand run: ckp solve FILE")
    return DONE
