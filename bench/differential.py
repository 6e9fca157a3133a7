"""The exact method's long check: python -m bench.differential [--brute N] [--rules N] ...."""

import argparse
import dataclasses
import random
import sys
from concurrent.futures import ProcessPoolExecutor

from tqdm import tqdm

import ckp
from bench.peers.solvers import MODELS, Peers, build, value_of
from tests import brute, brute_rules
from tests.paths import PATHS, solve_by
from tests.reference import with_values


def faults(instance, best, tolerance):
    found = []
    for path in PATHS:
        if (solution := solve_by(path, instance)) is None:
            continue
        if abs(solution.value - best) > tolerance or not solution.optimal:
            found.append(f"{path}: {solution!r}, expected {best}")
        found += ckp.check(instance, solution)
    return found


def against_brute_force(seed):
    """Every other instance lies on a fine grid."""
    instance = brute.awkward(seed // 2)
    if seed % 2:
        instance = brute.refined(instance, random.Random(seed))
    best = brute.optimum(instance)
    return faults(instance, best, 1e-9 * best)


def medium(seed):
    """Too large for brute force: an instance of the paper's, with traps mixed in."""
    rng = random.Random(seed)
    instance = ckp.generate(rng.choice("ABCDEFGHIJKLMNOP"), seed, groups=(1, 4))
    groups = [
        dataclasses.replace(
            group,
            min_width=rng.choice([0, 154, 154, 400]),
            pad=rng.random() < 0.4,
            max_items=rng.choice([None, None, 2, 4]),
        )
        for group in instance.groups
    ]
    instance = ckp.Instance(
        rng.choice([700, 1200, 2000]), groups, instance.items, rng.choice([None, None, 3, 6])
    )
    if seed % 3 == 0:
        instance = brute.refined(instance, rng, fineness=10)
    kind = seed % 4
    values = [[i.value, i.value - 90, 100, i.width][kind] for i in instance.items]
    return with_values(instance, [round(value, 3) for value in values])


def against_peers(count):
    peers, undecided = Peers(), 0
    for seed in range(count):
        instance = medium(seed)
        model = build(instance._grid, MODELS["patterns"])
        point = peers.solve("SCIP", model, 5)[1]
        if point is None:
            model = build(instance._grid, MODELS["slots"])
            point = peers.solve("CP-SAT", model, 60)[1]
        undecided += point is None
        yield [] if point is None else faults(instance, value_of(model, point), 1e-4)
    peers.close()
    print(f"{undecided} instances were too hard for the general solvers")


def count_faults(results, total, name):
    wrong = 0
    for seed, found in enumerate(tqdm(results, name, total, disable=None)):
        wrong += bool(found)
        for fault in found:
            print(f"{name}, seed {seed}: {fault}")
    print(f"{name}: {total:,} instances, {wrong} wrong")
    return wrong


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--brute", type=int, default=200_000)
    parser.add_argument("--rules", type=int, default=20_000)
    parser.add_argument("--peer", type=int, default=2000)
    args = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        results = pool.map(against_brute_force, range(args.brute), chunksize=500)
        wrong = count_faults(results, args.brute, "brute force")
        results = pool.map(brute_rules.faults, range(args.rules), chunksize=200)
        wrong += count_faults(results, args.rules, "rules and listings")
    return wrong + count_faults(against_peers(args.peer), args.peer, "general solver")


if __name__ == "__main__":
    sys.exit(main() > 0)
