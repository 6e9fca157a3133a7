import itertools
import math
import threading
import time

import numpy as np
import pytest

from ckp.base.budget import Budget
from ckp.base.errors import DependencyError
from ckp.base.work import Meter
from ckp.mip import verdict
from ckp.mip.model import Model, Tolerances
from ckp.mip.verdict import Verdict, decide


def model_of(costs, matrix, low, high, most, whole):
    model = Model(Tolerances())
    rows = model.add_rows(np.array(low, float), np.array(high, float))
    for cost, amounts in zip(costs, np.array(matrix, float).T, strict=True):
        model.add_column(cost, most, rows, amounts, whole)
    return model


def market_split():
    """Cornuéjols and Dawande's family, on which branch and bound is hopeless."""
    matrix = np.random.default_rng(0).integers(0, 100, (5, 40))
    halves = matrix.sum(axis=1) // 2
    return model_of(np.ones(40), matrix, halves, halves, 1, True)


def test_bounds_and_proofs_against_trying_everything():
    rng, points = np.random.default_rng(0), np.array(list(itertools.product(range(4), repeat=4)))
    infeasible = 0
    for _ in range(150):
        costs, matrix = rng.uniform(-1, 3, 4), rng.integers(-2, 6, (3, 4))
        low = rng.integers(0, 25, 3)
        high = low + rng.choice([0, 4, math.inf], 3)
        sums = points @ matrix.T
        best = (points @ costs)[((low <= sums) & (sums <= high)).all(axis=1)].min(initial=math.inf)
        whole, relaxed = (
            decide(model_of(costs, matrix, low, high, 3, kind), Budget()) for kind in (True, False)
        )
        assert whole.final and best - 1e-5 <= whole.bound <= best
        assert relaxed.final and relaxed.bound <= best
        if relaxed.values is None:
            assert relaxed.bound == math.inf
            infeasible += 1
        else:
            assert relaxed.bound == pytest.approx(costs @ relaxed.values, abs=1e-9)
    assert 20 < infeasible < 130


def test_presolve_and_searches_that_ignore_limits_are_off():
    model = model_of([1], [[2]], [3], [9], 5, True)
    assert decide(model, Budget()).values.tolist() == [2]
    names = ["presolve", "mip_heuristic_run_rins", "mip_heuristic_run_rens"]
    assert [model.highs.getOptionValue(name)[1] for name in names] == ["off", False, False]


@pytest.mark.parametrize("whole", [False, True])
def test_a_program_that_highs_changed_proves_nothing(whole):
    """HiGHS drops the entry, and then finds no solution. There is one."""
    assert decide(model_of([1], [[1e-10]], [1], [2], 1e11, whole), Budget()).bound == -math.inf


def test_a_program_that_highs_refuses_proves_nothing():
    assert decide(model_of([1], [[1e16]], [1], [2], 1, False), Budget()) == Verdict(final=True)


def test_a_refused_option_is_an_error():
    with pytest.raises(DependencyError, match="refuses threads = 'many'"):
        Model(Tolerances()).set_options(threads="many")


def test_a_work_limit_stops_a_run_at_the_same_node_each_time():
    ends = set()
    for _ in range(3):
        with Meter().counting() as meter:
            found = decide(model := market_split(), Budget(work=0.1))
        assert not found.final and 0.1 <= meter.done < 0.12
        ends.add((found.bound, meter.done, model.highs.getInfo().mip_node_count))
    assert len(ends) == 1


def test_a_run_that_could_not_be_stopped_in_time_is_not_begun():
    model = model_of(np.ones(500), np.ones((1, 500)), [0.5], [9], 10**6, True)
    assert decide(model, Budget(work=0.1)) == Verdict()


@pytest.mark.timed
def test_a_run_that_ignores_its_deadline_is_left_behind(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(verdict._IntegerRun, "_look_at_limits", lambda *_: released.wait(20))
    start = time.monotonic()
    try:
        assert decide(market_split(), Budget(0.2)) == Verdict()
        assert time.monotonic() - start < 5
    finally:
        released.set()
