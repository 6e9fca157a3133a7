"""Time and memory of single calls."""

import time

import numpy as np

import ckp
from ckp.engine import Engine


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def new_pricer(instance, vector=True):
    pricer = ckp.Pricer(instance)
    if not vector:
        pricer._engine = Engine(instance._grid, vector=False)
    return pricer


def first_calls(instances, vector=True):
    """Each instance's time and solution, from a pricer that has not seen its values.

    One call with the values shuffled has touched the pricer's memory.
    """
    rng, results = np.random.default_rng(0), []
    for instance in instances:
        pricer, values = new_pricer(instance, vector), instance._grid.values
        pricer.price(rng.permutation(values))
        results.append(timed(pricer.price, values))
    return np.array([seconds for seconds, _ in results]), [solution for _, solution in results]


def replay(instance, vectors, vector=True):
    pricer = new_pricer(instance, vector)
    results = [timed(pricer.price, values) for values in vectors]
    return np.array([seconds for seconds, _ in results]), [solution for _, solution in results]


def peak_kib():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))


def geometric_mean(values):
    return float(np.exp(np.log(values).mean()))


def spread(seconds):
    median, high, worst = 1e6 * np.percentile(seconds, [50, 99, 100])
    return f"median {median:,.1f} µs, 99th percentile {high:,.0f} µs, worst {worst:,.0f} µs"
