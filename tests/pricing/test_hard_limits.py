"""Huge capacities, time limits, Ctrl-C and memory. The times are generous: this is no benchmark."""

import dataclasses
import functools
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import ckp
from ckp.pricing import METHODS
from tests import brute
from tests.paths import PathPricer, solve_by
from tests.reference import cases, instances

GRACE = 1.0


@pytest.mark.parametrize("limits", [lambda n: n, lambda n: 30 * n, lambda n: None])
def test_a_capacity_of_a_trillion(limits):
    for name, instance, _ in instances("paper")[3::16]:
        items = [dataclasses.replace(item, limit=limits(item.limit)) for item in instance.items]
        huge = ckp.Instance(10**12, instance.groups, items)
        solution = ckp.solve(huge, time_limit=30)
        assert solution.optimal, name
        assert solution.value >= ckp.solve(huge, "best-compartment").value * (1 - 1e-9), name
        assert solution.waste >= 0


def test_widths_of_very_different_sizes():
    items = [ckp.Item("a", 7, 9, None, "g"), ckp.Item("f", 10**11, 2e11, 3)]
    solution = ckp.solve(ckp.Instance(10**12, [ckp.Group("g", 1, 10, 50, 2)], items), time_limit=30)
    assert solution.optimal
    assert solution.value == pytest.approx(6e11 + 7e11 / 44 * 53, rel=1e-9)
    assert "44" in str(solution)
    with pytest.raises(ckp.InputError, match="lists at most"):
        solution.to_dict()


@functools.cache
def hard(shape):
    """Values equal to widths on a fine grid, where no bound can rule anything out."""
    size, groups, capacity = {
        "few items": (120, 2, 3 * 10**11),
        "many items": (40_000, 2, 10**12),
        "many groups": (20_000, 5000, 10**12),
        "tables": (3000, 10, 2 * 10**6),
    }[shape]
    widest = capacity // (8 if size < 10_000 else 3000)
    widths = np.random.default_rng(0).integers(widest // 40, widest // 5, size) * 2
    widths[0] = widest + 1
    return ckp.Instance.from_arrays(
        capacity + (size == 3000),
        widths,
        widths + np.random.default_rng(1).uniform(0.9, 1, size) * widest / 50,
        np.ones(size),
        groups=[ckp.Group(f"g{g}", 1, max_width=widest, loss=2) for g in range(groups)],
        group_index=np.arange(size) % (groups + 1) - 1,
    )


@pytest.mark.timed
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", ["few items", "many items", "many groups", "tables"])
def test_time_limit(shape, method):
    instance, start = hard(shape), time.monotonic()
    solution = ckp.solve(instance, method, z=50, w=50, time_limit=0.1)
    assert time.monotonic() - start < 0.1 + GRACE
    assert ckp.check(instance, solution) == []
    assert solution.value > 0


@pytest.mark.parametrize("shape", ["few items", "many items", "many groups", "tables"])
def test_with_no_time_the_exact_method_is_as_good_as_the_heuristics(shape):
    exact = ckp.solve(hard(shape), time_limit=0)
    assert exact.bound >= exact.value
    for method in METHODS:
        assert exact.value >= ckp.solve(hard(shape), method, time_limit=0).value


def test_no_columns_in_time_is_no_proof():
    instance = hard("many items")
    pricer = ckp.Pricer(instance, time_limit=0)
    first = pricer.price(instance._grid.values)
    with pytest.raises(ckp.TimeLimitError):
        pricer.columns(instance._grid.values, (first.value + first.bound) / 2)


def test_no_columns_for_lack_of_memory_is_no_proof():
    instance = hard("few items")
    pricer = PathPricer(instance)
    pricer.memory.limit = 0
    first = pricer.price(instance._grid.values)
    assert first.stats["ended_by"] == "memory"
    with pytest.raises(ckp.TimeLimitError):
        pricer.columns(instance._grid.values, (first.value + first.bound) / 2)


@pytest.mark.timed
def test_time_limit_with_millions_of_compartments():
    items = [ckp.Item(f"i{k}", 51 + k / 100, 60 + k % 7 / 7, 10_000, "g") for k in range(1000)]
    instance, start = ckp.Instance(1e9, [ckp.Group("g", 1, max_width=100)], items), time.monotonic()
    assert ckp.solve(instance, time_limit=0.1).value > 0
    assert time.monotonic() - start < 0.1 + GRACE


@pytest.mark.parametrize(
    "path",
    ["automatic", "vector aspiration", "portable aspiration", "branch and bound", "pattern LP"],
)
def test_a_millionth_beside_a_grid_beyond_the_precision_of_doubles(path):
    """Precious specks fit wherever the wide items leave any room at all."""
    scale = 10**10
    for seed in range(0, 1600, len(brute.VALUES)):
        small = dataclasses.replace(brute.awkward(seed), max_pieces=None)
        groups = [
            dataclasses.replace(
                g,
                min_width=g.min_width * scale,
                max_width=g.max_width and g.max_width * scale,
                loss=g.loss * scale,
            )
            for g in small.groups
        ]
        items = [dataclasses.replace(item, width=item.width * scale) for item in small.items]
        items.append(ckp.Item("speck", 1e-6, 5, 2))
        narrower = dataclasses.replace(small, capacity=small.capacity - 1)
        best = max(brute.optimum(small), brute.optimum(narrower) + 10)
        solution = solve_by(path, ckp.Instance(small.capacity * scale, groups, items))
        assert (solution.value, solution.optimal) == (best, True), seed


@pytest.fixture
def ctrl_c():
    """Presses Ctrl-C after a moment, and checks that the test ends soon after."""
    hard("many items")
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    start = time.monotonic()
    timer.start()
    yield
    timer.cancel()
    assert time.monotonic() - start < 0.5 + GRACE


@pytest.mark.timed
@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_leaves_solve_a_valid_answer(method, ctrl_c):
    solution = ckp.solve(hard("many items"), method, time_limit=20)
    assert solution.interrupted and not solution.optimal
    assert 0 < solution.value < solution.bound and solution.waste >= 0


@pytest.mark.timed
def test_ctrl_c_ends_a_pricing_loop(ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        ckp.Pricer(hard("many items"), time_limit=20).price(hard("many items")._grid.values)


@pytest.mark.timed
def test_ctrl_c_in_a_plan(ctrl_c):
    assert ckp.plan(ckp.Job.from_dict(cases("jobs")[3]["job"])).interrupted


@pytest.mark.timed
@pytest.mark.parametrize("size", [300, 1200])
def test_time_limit_of_a_large_plan(size):
    rng = np.random.default_rng(0)
    groups = [ckp.Group(f"g{g}", 30, 154, 456, 12, True) for g in range(20)]
    items = [
        ckp.JobItem(
            f"i{i}", int(rng.integers(3600, 44400)) / 100, int(rng.integers(1, 99)), f"g{i % 20}"
        )
        for i in range(size)
    ]
    job, start = ckp.Job([ckp.Stock("s", 1200)], groups, items), time.monotonic()
    plan = ckp.plan(job, time_limit=3)
    assert time.monotonic() - start < 3 + GRACE
    assert ckp.check(job, plan) == [] and plan.gap < 0.2


@pytest.mark.memory
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_million_calls_do_not_grow_memory():
    program = """
import numpy as np, ckp
instance = ckp.generate("H", 0)
pricer = ckp.Pricer(instance)
vectors = instance._grid.values * np.random.default_rng(0).uniform(0.9, 1.1, (1000, 1))
for rounds in (20, 1000):
    for _ in range(rounds):
        for values in vectors:
            pricer.price(values)
        pricer.columns(values, count=3)[0].to_dict()
        ckp.solve(instance, "z-best")
    print(open("/proc/self/statm").read().split()[1])
"""
    before, after = map(int, subprocess.check_output([sys.executable, "-c", program]).split())
    assert after - before < 128  # pages
