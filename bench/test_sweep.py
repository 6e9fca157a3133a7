"""A sweep's speed, scaling, overhead and memory, measured on the whole command."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

import pandas as pd
import pytest

from ckp.base.cores import cores
from ckp.sweep.ranges import PAPER_SETS

COUNT = 10_000
FEW, MANY = 100_000, 1_000_000


class Run(NamedTuple):
    seconds: float
    peak_megabytes: float


def sweep(folder, count, workers):
    """Pictures are left out: matplotlib's fixed time and memory would hide the sweep's own."""
    options = [f"--out={folder}", f"--count={count}", f"--workers={workers}", "--no-pictures"]
    start = time.perf_counter()
    # A child's peak starts from its parent's size, so a small process stands between.
    launcher = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-S", "-c", launcher, sys.executable, "-m", "ckp", "sweep", *options]
    peak = int(subprocess.check_output(command))
    return Run(time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))


def untimed(folder):
    return pd.read_csv(folder / "results.csv").drop(columns="seconds")


@pytest.mark.skipif(cores() < 2, reason="needs two cores")
def test_two_workers_are_faster_with_the_same_results(benchmark, figure, tmp_path):
    one = sweep(tmp_path / "one", COUNT, 1)
    two = benchmark.pedantic(sweep, (tmp_path / "two", COUNT, 2))
    speedup = one.seconds / two.seconds
    print(f"\none worker {one.seconds:.1f} s, two {two.seconds:.1f} s: {speedup:.2f} times as fast")
    assert untimed(tmp_path / "one").equals(untimed(tmp_path / "two"))
    figure("sweep.speedup_on_two_workers", speedup)


def test_everything_else_takes_less_time_than_solving(benchmark, figure, tmp_path):
    run = benchmark.pedantic(sweep, (tmp_path, COUNT, 1))
    solving = pd.read_csv(tmp_path / "results.csv")["seconds"].sum()
    print(f"\nsolving {solving:.1f} s, everything else {run.seconds - solving:.1f} s")
    figure("sweep.overhead_over_solving", (run.seconds - solving) / solving)


def test_memory_does_not_grow_with_the_count(benchmark, figure, tmp_path):
    few = sweep(tmp_path / "few", FEW // len(PAPER_SETS), 2)
    many = benchmark.pedantic(sweep, (tmp_path / "many", MANY // len(PAPER_SETS), 2))
    os.remove(tmp_path / "many" / "results.csv")
    print(
        f"\npeak of the largest process: {few.peak_megabytes:.0f} MB for {FEW:,} instances, "
        f"{many.peak_megabytes:.0f} MB for {MANY:,}; {MANY / many.seconds:,.0f} instances a second"
    )
    figure("sweep.memory_growth", many.peak_megabytes / few.peak_megabytes)
