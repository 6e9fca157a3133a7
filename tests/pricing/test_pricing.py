import dataclasses
import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ckp
from bench.test_wide import generate_columns
from ckp.engine import Engine
from ckp.pricing import METHODS
from tests import brute
from tests.reference import cases, instances, with_values

INSTANCE = instances("duals")[0][1]
DUALS = np.array(cases("duals")[0]["values"])
OPTIMA = instances("duals")[0][2]


@pytest.mark.parametrize("method", METHODS)
def test_overrides_hold_for_one_call(method):
    rng = np.random.default_rng(0)
    for seed in range(1, 800, len(brute.VALUES)):
        instance = brute.awkward(seed)
        values = rng.uniform(-10, 50, len(instance.items))
        limits = [rng.choice([0, 1, 4, None]) for _ in instance.items]
        costs = rng.uniform(0, 20, len(instance.groups))
        plain = with_values(instance, values)
        changed = dataclasses.replace(
            plain,
            items=[
                dataclasses.replace(i, limit=n) for i, n in zip(plain.items, limits, strict=True)
            ],
            groups=[
                dataclasses.replace(g, cost=c) for g, c in zip(plain.groups, costs, strict=True)
            ],
        )
        pricer = ckp.Pricer(instance, method)
        first = pricer.price(values, limits=limits, costs=costs)
        second = pricer.price(values)
        assert first.to_dict() == ckp.solve(changed, method).to_dict(), seed
        assert second.to_dict() == ckp.solve(plain, method).to_dict(), seed


@pytest.mark.parametrize(
    "layout",
    [
        list,
        tuple,
        lambda v: np.repeat(v, 2)[::2],
        lambda v: v[::-1].copy()[::-1],
        lambda v: v.astype(">f8"),
        lambda v: v.astype(np.float32),
        lambda v: v.astype(np.int16),
        lambda v: v.astype(object),
        lambda v: np.frombuffer(b"x" + v.tobytes(), offset=1),
        np.ma.array,
    ],
)
def test_any_layout(layout):
    values, pricer = np.round(DUALS[40]), ckp.Pricer(INSTANCE)
    assert pricer.price(layout(values)).value == pricer.price(values).value


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": np.r_[DUALS[0][:-1], math.nan]}, r"values\[24\] must be a finite"),
        ({"values": [math.inf] * 25}, r"values\[0\]"),
        ({"values": [1e31] * 25}, "at most"),
        ({"values": DUALS[0][1:]}, "25 numbers, but has 24"),
        ({"values": DUALS[:1]}, "shape"),
        ({"values": None}, "values"),
        ({"values": ["1"] * 25}, "must be a number"),
        ({"values": [[1], 2]}, "flat list"),
        ({"values": DUALS[0] * 1j}, "must be a number"),
        ({"values": np.ma.masked_greater(DUALS[0], 0)}, "masked"),
        ({"limits": [-1] * 25}, r"limits\[0\]"),
        ({"limits": [1.5] * 25}, "whole"),
        ({"limits": [1]}, "limits"),
        ({"costs": [math.nan] * 5}, r"costs\[0\]"),
        ({"gap": 1}, "gap"),
        ({"time_limit": -1}, "time_limit"),
        ({"costs": [1] * 4}, "costs"),
    ],
)
def test_bad_input_is_refused_and_does_no_harm(arguments, message):
    pricer = ckp.Pricer(INSTANCE)
    with pytest.raises(ckp.InputError, match=message):
        pricer.price(**({"values": DUALS[0]} | arguments))
    assert pricer.price(DUALS[9]).value == pytest.approx(OPTIMA[9])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "zbest"}, "did you mean 'z-best'"),
        ({"z": 0}, "z must"),
        ({"w": 10**9}, "w must"),
        ({"time_limit": -1}, "time_limit"),
        ({"instance": {}}, "ckp.Instance"),
    ],
)
def test_bad_settings(arguments, message):
    with pytest.raises(ckp.InputError, match=message):
        ckp.solve(**({"instance": INSTANCE} | arguments))


@pytest.mark.parametrize("method", METHODS)
def test_columns_are_distinct_valid_and_above_the_threshold(method):
    pricer = ckp.Pricer(INSTANCE, method)
    columns = pricer.columns(DUALS[10], threshold=1200, count=6)
    assert len({tuple(c.counts) for c in columns}) == len(columns) == 6
    assert [c.value for c in columns] == sorted((c.value for c in columns), reverse=True)
    for column in columns:
        assert 1200 < column.value <= OPTIMA[10] + 1e-5 <= column.bound + 2e-5
        assert ckp.check(with_values(INSTANCE, DUALS[10]), column) == []


@pytest.mark.parametrize("method", METHODS)
def test_each_column_lacks_an_item_of_every_earlier_one(method):
    for name, index in (("A", 8), ("A", 13), ("A", 35), ("A", 120), ("C", 36), ("C", 43)):
        instance = ckp.generate(name, index)
        columns = ckp.Pricer(instance, method).columns([item.value for item in instance.items])
        assert len(columns) > 1
        for place, column in enumerate(columns):
            assert all(earlier.counts[column.counts == 0].any() for earlier in columns[:place])


def test_no_columns_proves_that_there_are_none():
    for seed in range(0, 1200, 3):
        instance = brute.awkward(seed)
        values, best = [item.value for item in instance.items], brute.optimum(instance)
        margin, pricer = 1e-9 * abs(best) + 1e-18, ckp.Pricer(instance)
        assert pricer.columns(values, best + margin) == [], seed
        assert brute.close(pricer.columns(values, best - margin)[0].value, best), seed


def test_results_outlive_later_calls_and_pickle():
    pricer = pickle.loads(pickle.dumps(ckp.Pricer(INSTANCE)))
    first = pricer.price(DUALS[5])
    pricer.price(DUALS[50])
    first.counts[:] = 99
    assert first.counts @ DUALS[5] - first.cost == pytest.approx(OPTIMA[5])
    assert pickle.loads(pickle.dumps(first)).to_dict() == first.to_dict()


@pytest.mark.parametrize("shared", [False, True])
def test_threads(shared):
    common = ckp.Pricer(INSTANCE)

    def replay(_):
        pricer = common if shared else ckp.Pricer(INSTANCE)
        return [pricer.price(values).value for values in DUALS]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(replay, range(8))) == [pytest.approx(OPTIMA)] * 8


def test_solving_loads_nothing_heavier_than_numpy():
    program = """
import sys, numpy
before = set(sys.modules)
import ckp
ckp.Pricer(ckp.Instance(5, items=[ckp.Item("a", 2, 1)])).price([1])
loaded = {name.split(".")[0] for name in set(sys.modules) - before}
print(sorted(n for n in loaded - sys.stdlib_module_names if "cython" not in n and n != "numpy"))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "['ckp']\n"


@pytest.mark.parametrize("seed", [7, 25, 28])
def test_a_whole_run_on_a_fine_grid_with_limits_that_bind(seed):
    run = generate_columns(seed)
    assert all(best.optimal for best in run.best)
    tables = Engine(run.instance._grid, searches=["tables"])
    for call in run.sample(6):
        tables.problem.load(run.vectors[call], None, None, 0.5)
        found = tables.search("exact")
        assert found.value - 1e-6 <= run.best[call].value <= found.bound + 1e-6


@pytest.mark.parametrize("gap", [-0.1, 1, 5, float("nan"), "1%", True, None])
def test_a_gap_is_a_share(gap):
    for make in (ckp.solve, ckp.Pricer):
        with pytest.raises(ckp.InputError, match="gap"):
            make(ckp.generate("A", 0), gap=gap)


def test_a_gap_saves_work_and_keeps_the_bound_true():
    _, instance, expected = instances("duals")[3]
    exact, quick = ckp.Pricer(instance), pickle.loads(pickle.dumps(ckp.Pricer(instance, gap=0.01)))
    for values, best in zip(cases("duals")[3]["values"], expected, strict=True):
        exact.price(values)
        solution = quick.price(values)
        assert 0.99 * solution.bound <= solution.value <= best + 1e-5
        assert solution.bound >= best - 1e-5
    assert quick.stats["work"] < exact.stats["work"]
    assert quick.columns(values, threshold=best / 1.02)
    assert quick.columns(values, threshold=best) == []
