"""Feed the readers damaged input: python -m tests.fuzz [READER ...] [--seconds S] [--seed N].

Anything but a result or an InputError is a fault, and so is a case that takes too long or too much
memory. A fault is printed with the seed that repeats it.
"""

import argparse
import resource
import signal
import sys
import tempfile
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tests.fuzz.readers import READERS, is_read

CASE_SECONDS = 5
MEMORY_BYTES = 2**30


def fuzz(name, seconds, first):
    """Returns the number of distinct faults."""

    def too_slow(*_):
        raise TimeoutError(f"the case took {CASE_SECONDS} s")

    taken = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (taken + MEMORY_BYTES, resource.RLIM_INFINITY))
    signal.signal(signal.SIGALRM, too_slow)
    end, seed, read, faults = time.monotonic() + seconds, first, 0, set()
    with tempfile.TemporaryDirectory() as folder:
        while seed == first or time.monotonic() < end:
            signal.alarm(CASE_SECONDS)
            try:
                read += is_read(name, seed, Path(folder))
            except Exception as error:
                if (place := traceback.extract_tb(error.__traceback__)[-1][:2]) not in faults:
                    faults.add(place)
                    print(f"{name} --seed {seed}: {traceback.format_exc(-3)}", flush=True)
            seed += 1
        signal.alarm(0)
    print(f"{name}: {seed - first:,} cases, {read:,} read, {len(faults)} faults", flush=True)
    return len(faults)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", default=list(READERS), help=", ".join(READERS))
    parser.add_argument("--seconds", type=float, default=600, help="for each reader")
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    args = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        return sum(pool.map(partial(fuzz, seconds=args.seconds, first=args.seed), args.readers))


if __name__ == "__main__":
    sys.exit(main() > 0)
