"""The pricer under the rules of a branch-and-price node, and its list of all columns."""

import itertools
import random

import highspy
import numpy as np
import pytest

import ckp
from bench import families
from bench.test_wide import CALL_SECONDS, THRESHOLD, instance_of
from bench.timing import geometric_mean, spread, timed
from tests.reference import cases, instances

SEEDS = range(16)
# A dive ends by counted work. By the clock, a quicker machine would reach deeper and harder nodes.
ROOT_WORK, NODE_WORK, MOST_PAIRS = 20, 10, 45
PAIRS_A_NODE, CUTS_A_NODE = 3, 5
COLUMNS = 100_000


class Dive:
    """One path down a branch-and-price tree, on a job of the wide family with demands of 1."""

    def __init__(self, seed):
        self.instance, self.rng = instance_of(families.job(seed), limit=1), random.Random(seed)
        self.pricer = ckp.Pricer(self.instance, time_limit=CALL_SECONDS)
        self.master, self.size = highspy.Highs(), len(self.instance.items)
        self.master.silent()
        for row in range(self.size):
            self.master.addRow(1, 1, 0, [], [])
            self.master.addCol(20_000, 0, highspy.kHighsInf, 1, [row], [1.0])
        self.columns, self.cuts, self.pairs = [], [], {"apart": [], "together": []}
        self.root, self.nodes, self.unproven, self.root_work = [], [], 0, 0

    def run(self, cuts):
        while self.root_work < ROOT_WORK and self.work < self.root_work + NODE_WORK:
            if not self.add_columns():
                held = np.array(self.columns, float)
                repeats = np.array(self.master.getSolution().col_value[self.size :])
                self.add_cuts(held, repeats, cuts)
                if not self.branch(held, repeats):
                    break
        return self

    def add_columns(self):
        self.master.run()
        duals = np.array(self.master.getSolution().row_dual)
        rules = self.pairs | {"penalties": list(zip(self.cuts, -duals[self.size :], strict=True))}
        try:
            seconds, found = timed(
                self.pricer.columns, duals[: self.size], THRESHOLD + 1e-5, **rules
            )
            proven = not found or found[0].optimal
        except ckp.TimeLimitError:
            seconds, found, proven = CALL_SECONDS, [], False
        at_node = any(self.pairs.values())
        (self.nodes if at_node else self.root).append(seconds)
        self.unproven += at_node and not proven
        if not at_node:
            self.root_work = self.work
        for column in found:
            self.columns.append(counts := column.counts)
            rows = np.flatnonzero([*counts, *(counts[cut].sum() // 2 for cut in self.cuts)])
            cost = families.STOCK_COST + column.cost
            self.master.addCol(cost, 0, highspy.kHighsInf, len(rows), rows, np.ones(len(rows)))
        return bool(found)

    def add_cuts(self, held, repeats, most):
        """Add the most violated subset-row cuts on three items."""
        used = repeats > 1e-6
        shared, violated = (held[used].T * repeats[used]) @ held[used], []
        for i in range(self.size * bool(most)):
            for j, k in itertools.combinations(i + 1 + np.flatnonzero(shared[i, i + 1 :]), 2):
                load = repeats[used] @ (held[used][:, [i, j, k]].sum(axis=1) // 2)
                violated += [(load, [i, j, k])] * bool(load > 1.01)
        for _, cut in sorted(violated, reverse=True)[:most]:
            self.cuts.append(cut)
            places = np.flatnonzero(held[:, cut].sum(axis=1) // 2) + self.size
            self.master.addRow(-highspy.kHighsInf, 1, len(places), places, np.ones(len(places)))

    def branch(self, held, repeats):
        """Keep the most fractional pairs apart or together, by a coin. False at the path's end."""
        shared = (held.T * repeats) @ held
        fraction, before = np.triu(np.minimum(shared, 1 - shared), 1), self.pair_count
        while self.pair_count < min(before + PAIRS_A_NODE, MOST_PAIRS) and fraction.max() > 1e-5:
            i, j = map(int, np.unravel_index(fraction.argmax(), fraction.shape))
            fraction[[i, j], :] = fraction[:, [i, j]] = 0
            rule = "apart" if self.rng.random() < 0.5 else "together"
            self.pairs[rule].append((i, j))
            barred = held[:, i] + held[:, j] == (2 if rule == "apart" else 1)
            places, zeros = np.flatnonzero(barred) + self.size, np.zeros(barred.sum())
            self.master.changeColsBounds(len(places), places.astype(np.int32), zeros, zeros)
        return self.pair_count > before

    @property
    def work(self):
        return self.pricer.stats["work"]

    @property
    def pair_count(self):
        return sum(map(len, self.pairs.values()))


@pytest.mark.parametrize(("name", "cuts"), [("pairs", 0), ("pairs_and_cuts", CUTS_A_NODE)])
def test_a_call_at_a_node_against_one_at_the_root(benchmark, report, figure, name, cuts):
    dives = benchmark.pedantic(lambda: [Dive(seed).run(cuts) for seed in SEEDS])
    dives = [dive for dive in dives if dive.nodes]
    root, node = (
        geometric_mean([np.mean(getattr(d, at)) for d in dives]) for at in ("root", "nodes")
    )
    calls, unproven = np.concatenate([d.nodes for d in dives]), sum(d.unproven for d in dives)
    report(
        f"{name}: {1e3 * root:.2f} ms at the root, {1e3 * node:.2f} ms at the nodes of "
        f"{len(dives)} dives; {len(calls):,} calls, {spread(calls)}, {unproven} unproven"
    )
    figure(f"branching.node_over_root.{name}", node / root)
    figure(f"branching.unproven_calls.{name}", unproven)


def threshold_for(pricer, values, count):
    """The value of the column after the best so many."""
    best, low, high = pricer.price(values).value, 0.0, None
    while True:
        gap = 2 * low + 0.01 if high is None else (low + high) / 2
        try:
            found = pricer.all_columns(values, best - gap, 3 * count)
        except ckp.TimeLimitError:
            high = gap
            continue
        if len(found) > count:
            return found[count].value - 1e-6
        assert gap < best, "the instance has too few columns"
        low = gap


@pytest.mark.parametrize("run", [0, 2, 4, 5])
def test_all_columns(benchmark, report, figure, run):
    """At the last duals of a run, as a planner would list them."""
    name, instance, _ = instances("duals")[run]
    values, pricer = cases("duals")[run]["values"][-1], ckp.Pricer(instance)
    threshold = threshold_for(pricer, values, COLUMNS)
    seconds, found = benchmark.pedantic(timed, [pricer.all_columns, values, threshold, 3 * COLUMNS])
    report(f"{name}: all {len(found):,} columns in {seconds:.2f} s")
    assert len(found) >= COLUMNS
    figure("branching.seconds_for_100000_columns", seconds * COLUMNS / len(found))
