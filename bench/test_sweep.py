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


def sweep(folder, count, workers, python=(sys.executable,)):
    """Pictures are left out: matplotlib's fixed time and memory would hide the sweep's own."""
    options = [f"--out={folder}", f"--count={count}", f"--workers={workers}", "--no-pictures"]
    start = time.perf_counter()
    # A child's peak starts from its parent's size, so a small process stands between.
    launcher = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-S", "-c", launcher, *python, "-m", "ckp", "sweep", *options]
    peak = int(subprocess.check_output(command))
    return Run(time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))


def untimed(folder):
    return pd.read_csv(folder / "results.csv").drop(columns="seconds")


def test_twice_as_fast_as_the_released_build_with_the_same_values(benchmark, tmp_path, released):
    before, now = [], []
    for turn in range(2):
        # With -I, it takes no ckp from the current folder or from PYTHONPATH.
        before.append(sweep(tmp_path / f"before{turn}", COUNT, 1, (released, "-I")).seconds)
        now.append(sweep(tmp_path / f"now{turn}", COUNT, 1).seconds)
    benchmark.pedantic(sweep, (tmp_path / "default", 20, 1))
    speedup = min(before) / min(now)
    print(f"\nreleased {min(before):.1f} s, now {min(now):.1f} s: {speedup:.2f} times as fast")
    rows = ["set", "index", "method", "value"]
    assert untimed(tmp_path / "now0")[rows].equals(untimed(tmp_path / "before0")[rows])
    assert speedup >= 2


@pytest.mark.skipif(cores() < 2, reason="needs two cores")
def test_two_workers_are_faster_with_the_same_results(benchmark, tmp_path):
    one = sweep(tmp_path / "one", COUNT, 1)
    two = benchmark.pedantic(sweep, (tmp_path / "two", COUNT, 2))
    speedup = one.seconds / two.seconds
    print(f"\none worker {one.seconds:.1f} s, two {two.seconds:.1f} s: {speedup:.2f} times as fast")
    assert untimed(tmp_path / "one").equals(untimed(tmp_path / "two"))
    assert speedup >= 1.7


def test_everything_else_takes_less_time_than_solving(benchmark, tmp_path):
    run = benchmark.pedantic(sweep, (tmp_path, COUNT, 1))
    solving = pd.read_csv(tmp_path / "results.csv")["seconds"].sum()
    print(f"\nsolving {solving:.1f} s, everything else {run.seconds - solving:.1f} s")
    assert run.seconds - solving < solving


def test_memory_does_not_grow_with_the_count(benchmark, tmp_path):
    few = sweep(tmp_path / "few", FEW // len(PAPER_SETS), 2)
    many = benchmark.pedantic(sweep, (tmp_path / "many", MANY // len(PAPER_SETS), 2))
    os.remove(tmp_path / "many" / "results.csv")
    print(
        f"\npeak of the largest process: {few.peak_megabytes:.0f} MB for {FEW:,} instances, "
        f"{many.peak_megabytes:.0f} MB for {MANY:,}; {MANY / many.seconds:,.0f} instances a second"
    )
    assert many.peak_megabytes == pytest.approx(few.peak_megabytes, rel=0.2)
