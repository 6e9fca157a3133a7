"""Runs random checks in processes of their own, so that a crash or a hang is reported too."""

import argparse
import math
import multiprocessing
import os
import sys
import time
import traceback
from collections import Counter
from multiprocessing.connection import wait

from ckp.base.cores import cores
from tests.soak.checks import CHECKS

# A check that takes longer has hung. The slowest take some 20 s, and the sanitizers slow them down.
HANG_SECONDS = 1200 if "ASAN_OPTIONS" in os.environ else 300
# The share of the seeds that pytest runs which are in a slice.
SLICE = 0.25


def serve(pipe):
    while True:
        try:
            name, seed = pipe.recv()
        except EOFError:
            return
        try:
            faults = CHECKS[name].run(seed)
        except Exception:
            faults = [traceback.format_exc()]
        pipe.send(faults)


class Worker:
    def __init__(self):
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def start(self, name, seed):
        self.name, self.seed, self.since = name, seed, time.monotonic()
        self.pipe.send((name, seed))

    def faults(self):
        """Those of the check that was started. The process is gone if it crashed or hung."""
        try:
            if self.pipe.poll():
                return self.pipe.recv()
            self.process.kill()
            self.process.join()
            return [f"no end in {HANG_SECONDS} s"]
        except (EOFError, ConnectionError):
            self.process.join()
            return [f"the process died with code {self.process.exitcode}"]


class Soak:
    """The checks take turns, so that each gets its share of the time."""

    def __init__(self, counts, first, seconds):
        self.counts, self.first = counts, first
        self.end = time.monotonic() + seconds
        self.started, self.failed, self.seconds = Counter(), Counter(), Counter()

    def run(self, workers):
        busy = [worker for _ in range(workers) if self._assign(worker := Worker())]
        while busy:
            ready = wait([worker.pipe for worker in busy], timeout=1)
            for worker in list(busy):
                if worker.pipe in ready or time.monotonic() > worker.since + HANG_SECONDS:
                    self._collect(worker)
                    busy.remove(worker)
                    following = worker if worker.process.is_alive() else Worker()
                    busy += [following] * self._assign(following)
        for name in self.counts:
            print(f"{name:16}{self.started[name]:9,} run{self.failed[name]:6,} failed")
        return not self.failed

    def _assign(self, worker):
        waiting = [name for name, count in self.counts.items() if self.started[name] < count]
        if not waiting or time.monotonic() > self.end:
            return False
        name = min(waiting, key=lambda name: self.seconds[name] / CHECKS[name].share)
        worker.start(name, self.first + self.started[name])
        self.started[name] += 1
        return True

    def _collect(self, worker):
        faults = worker.faults()
        self.seconds[worker.name] += time.monotonic() - worker.since
        if faults:
            self.failed[worker.name] += 1
            print(f"{worker.name}, seed {worker.seed}:", *faults[:5], sep="\n  ")
            print(f'  replay: make soak ONLY="{worker.name} --first {worker.seed} --count 1"')
            sys.stdout.flush()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description=__doc__)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=", ".join(CHECKS))
    parser.add_argument("--seconds", type=float, default=float("inf"))
    parser.add_argument("--count", type=int, default=sys.maxsize, help="seeds of each check")
    parser.add_argument("--first", type=int, help="the first seed (default: a new one each run)")
    parser.add_argument("--workers", type=int, default=cores())
    parser.add_argument("--slice", action="store_true", help="a few fixed seeds of each check")
    args = parser.parse_args()
    if unknown := set(args.checks) - set(CHECKS):
        parser.error(f"unknown checks {sorted(unknown)}. They are: {', '.join(CHECKS)}")
    first = int(time.time()) * 10**4 if args.first is None else args.first
    counts = dict.fromkeys(args.checks or CHECKS, args.count)
    if args.slice:
        first, counts = 0, {name: math.ceil(SLICE * CHECKS[name].tested) for name in counts}
    print(f"seeds from {first}", flush=True)
    soak = Soak(counts, first, args.seconds)
    return 0 if soak.run(args.workers) else 1
