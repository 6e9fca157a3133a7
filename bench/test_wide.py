"""Pricing on the wide and crowded families: whole column generation runs on real widths."""

import functools
from typing import NamedTuple

import highspy
import numpy as np
import pytest

import ckp
from bench import families
from bench.timing import geometric_mean, replay, spread, timed

SEEDS, CROWDED_SEEDS = range(40), range(30)
THRESHOLD = families.STOCK_COST + 1e-6
CALL_SECONDS = 1.0
RUN_SECONDS = 20  # of pricing, after which a run is cut short


class Run(NamedTuple):
    instance: ckp.Instance
    vectors: np.ndarray
    seconds: np.ndarray  # of each call of the pricer
    best: list[ckp.Solution]
    lp_bound: float | None  # of a run that ended with a proof

    def sample(self, count):
        return ((np.arange(count) + 0.5) * len(self.vectors) / count).astype(int)


def instance_of(job, limit=None):
    items = [ckp.Item(i.name, i.width, 0, limit or i.demand, i.group) for i in job.items]
    return ckp.Instance(job.stock[0].width, job.groups, items, job.stock[0].max_pieces)


@functools.cache
def generate_columns(seed, count=None, family=families.job, run_seconds=RUN_SECONDS, gap=0):
    """Plain column generation, with `price` or else with `columns` of this count."""
    instance = instance_of(job := family(seed))
    pricer, master = ckp.Pricer(instance, time_limit=CALL_SECONDS, gap=gap), highspy.Highs()
    master.silent()
    for row, item in enumerate(job.items):
        master.addRow(item.demand, highspy.kHighsInf, 0, [], [])
        master.addCol(1400, 0, highspy.kHighsInf, 1, [row], [1.0])
    vectors, seconds, best = [], [], []
    while True:
        master.run()
        vectors.append(np.array(master.getSolution().row_dual))
        if count:
            try:
                spent, found = timed(pricer.columns, vectors[-1], THRESHOLD, count)
            except ckp.TimeLimitError:
                # The run cannot go on, so it is charged all the time that it might have had.
                return Run(instance, np.array(vectors), np.array([run_seconds]), best, None)
        else:
            spent, *found = timed(pricer.price, vectors[-1])
        seconds.append(spent)
        best += found[:1]
        ended = not found or found[0].value <= THRESHOLD
        if ended or sum(seconds) > run_seconds:
            proven = not found or found[0].bound * (1 - gap) <= THRESHOLD + 1e-5
            bound = master.getObjectiveValue() if ended and proven else None
            return Run(instance, np.array(vectors), np.array(seconds), best, bound)
        for column in found:
            rows = np.flatnonzero(column.counts)
            cost = families.STOCK_COST + column.cost
            master.addCol(cost, 0, highspy.kHighsInf, len(rows), rows, column.counts[rows])


def test_every_call_is_proven(benchmark, report, figure):
    runs = benchmark.pedantic(lambda: [generate_columns(seed) for seed in SEEDS])
    means, calls = [run.seconds.mean() for run in runs], np.concatenate([r.seconds for r in runs])
    unproven = sum(not best.optimal for run in runs for best in run.best)
    gains = [
        replay(run.instance, run.vectors, False)[0].sum()
        / replay(run.instance, run.vectors)[0].sum()
        for run in runs[::5]
    ]
    report(
        f"wide: a run's mean call {1e6 * geometric_mean(means):.0f} µs, "
        f"from {1e6 * min(means):.0f} to {1e6 * max(means):.0f}; {len(calls):,} calls, "
        f"{spread(calls)}, {(calls > 0.02).sum()} over 20 ms, {unproven} unproven; "
        f"vector gain {geometric_mean(gains):.2f}"
    )
    report(f"cut short: seeds {[s for s in SEEDS if runs[s].lp_bound is None]}")
    report(f"with unproven calls: {[s for s in SEEDS if not all(b.optimal for b in runs[s].best)]}")
    figure("wide.unproven_calls", unproven)


@pytest.mark.parametrize("gap", [0, 0.001])
def test_crowded_runs_end(benchmark, report, figure, gap):
    runs = benchmark.pedantic(
        lambda: [generate_columns(seed, family=families.crowded, gap=gap) for seed in CROWDED_SEEDS]
    )
    calls, ended = np.concatenate([r.seconds for r in runs]), sum(bool(r.lp_bound) for r in runs)
    report(
        f"crowded, gap {gap}: a run's mean call "
        f"{1e3 * geometric_mean([run.seconds.mean() for run in runs]):.1f} ms; {len(calls):,} "
        f"calls, {spread(calls)}, {(calls > 0.1).sum()} over 100 ms; {ended} of {len(runs)} end"
    )
    figure(f"wide.crowded_runs_ended.gap_{gap}", ended)


@pytest.mark.parametrize("name", ["wide", "crowded"])
def test_against_general_solvers(benchmark, report, figure, peers, name):
    """One call of each run, early, middle and late in turn."""
    ours, theirs = [], []
    for seed in benchmark.pedantic(lambda: SEEDS if name == "wide" else CROWDED_SEEDS):
        crowded = {"family": families.crowded, "gap": 0} if name == "crowded" else {}
        run = generate_columns(seed, **crowded)
        call = run.sample(3)[seed % 3]
        grid = run.instance._grid._replace(values=run.vectors[call])
        seconds, value, _ = peers.fastest(grid, CALL_SECONDS / 2)
        assert value is None or run.best[call].value - 1e-3 <= value <= run.best[call].bound + 1e-3
        ours.append(run.seconds[call])
        theirs.append(seconds)
    mine, peer = geometric_mean(ours), geometric_mean(theirs)
    report(
        f"{name}: {1e6 * mine:.0f} µs against {1e3 * peer:.0f} ms, {peer / mine:,.0f} times; "
        f"{sum(seconds == CALL_SECONDS / 2 for seconds in theirs)} of the peers' calls were stopped"
    )
    figure(f"wide.speedup.{name}", peer / mine)


def test_ten_columns_a_call_halve_the_pricing_of_a_run(benchmark, report, figure):
    runs = benchmark.pedantic(lambda: [generate_columns(seed, 10) for seed in SEEDS])
    shares, calls = [], []
    for seed, run in zip(SEEDS, runs, strict=True):
        plain = generate_columns(seed)
        if run.lp_bound and plain.lp_bound:
            assert run.lp_bound == pytest.approx(plain.lp_bound)
        shares.append(run.seconds.sum() / plain.seconds.sum())
        calls.append(len(run.vectors) / len(plain.vectors))
    report(
        f"columns(count=10): {geometric_mean(shares):.2f} of the time with price, from "
        f"{min(shares):.2f} to {max(shares):.2f}, in {geometric_mean(calls):.2f} of the calls"
    )
    figure("wide.time_share_with_ten_columns", geometric_mean(shares))


@pytest.mark.parametrize("name", ["wide", "crowded"])
def test_a_whole_lp_against_the_plain_loop(benchmark, report, figure, name):
    family, seeds = (families.job, SEEDS) if name == "wide" else (families.crowded, CROWDED_SEEDS)
    loops = [timed(generate_columns.__wrapped__, seed, family=family) for seed in seeds]
    for gap in benchmark.pedantic(lambda: (0, 0.001)):
        calls = [timed(ckp.relaxation, family(s), gap=gap, time_limit=RUN_SECONDS) for s in seeds]
        for (_, run), (_, lp) in zip(loops, calls, strict=True):
            assert not run.lp_bound or lp.bound <= run.lp_bound * (1 + 1e-8) <= lp.value * (
                1 + 1e-6
            )
        loop, call = (geometric_mean([seconds for seconds, _ in each]) for each in (loops, calls))
        ended = sum(lp.value - lp.bound <= max(gap, 1e-6) * lp.value for _, lp in calls)
        report(f"{name}, gap {gap}: {call:.3f} s against {loop:.3f} s; {ended} of {len(seeds)} end")
        figure(f"wide.relaxation_speedup.{name}.gap_{gap}", loop / call)
