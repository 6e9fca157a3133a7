import dataclasses
import math
import random

import numpy as np
import pytest

import ckp
from ckp.engine import METHODS, Engine
from tests import brute
from tests.paths import PATHS, solve_by
from tests.reference import cases, instances, with_values

# How many cases of a family a search cannot take. The core needs one compartment a group.
DECLINED = {("core", "awkward"): 330, ("pattern LP", "large"): 8}


@pytest.mark.parametrize(
    ("family", "path"),
    [
        (family, path)
        for family in ["paper", "awkward", "knives", "fine", "large"]
        for path in PATHS
        if path != "core" or family == "awkward"
    ],
)
def test_reference_cases(family, path):
    answers = [(solve_by(path, case[1]), *case) for case in instances(family)]
    assert sum(answer[0] is None for answer in answers) <= DECLINED.get((path, family), 0)
    for solution, name, instance, expected in (each for each in answers if each[0] is not None):
        assert solution.value == pytest.approx(expected["exact"], abs=1e-5), name
        assert solution.optimal, name
        assert ckp.check(instance, solution) == [], name


@pytest.mark.parametrize("run", range(6))
def test_real_duals_in_order(run):
    _, instance, expected = instances("duals")[run]
    pricer = ckp.Pricer(instance)
    for call, values in enumerate(cases("duals")[run]["values"]):
        solution = pricer.price(values)
        assert solution.value == pytest.approx(expected[call], abs=1e-5), call
        assert solution.optimal, call
        assert ckp.check(with_values(instance, values), solution) == [], call


@pytest.mark.parametrize("first", range(0, 3000, 1000))
def test_against_brute_force(first):
    declined = []
    for seed in range(first, first + 1000):
        instance = brute.awkward(seed)
        best = brute.optimum(instance)
        for path in PATHS:
            if (solution := solve_by(path, instance)) is None:
                declined.append(path)
                continue
            assert brute.close(solution.value, best) and solution.optimal, (seed, path)
            assert ckp.check(instance, solution) == [], (seed, path)
    assert set(declined) == {"core"} and len(declined) < 500


def test_paths_agree_where_values_nearly_follow_widths():
    rng = random.Random(0)
    for name, instance, _ in instances("paper")[::4] + instances("knives")[::3]:
        rates = {None: 1} | {g.name: (456 + g.cost) / 444 for g in instance.groups}
        values = [i.width * rates[i.group] + rng.uniform(-0.5, 0.5) for i in instance.items]
        changed = with_values(instance, values)
        found = [
            solve_by(path, changed) for path in ("automatic", "vector tables", "portable tables")
        ]
        assert all(s.optimal and brute.close(s.value, found[0].value) for s in found), name
        assert ckp.check(changed, found[0]) == [], name


@pytest.mark.parametrize("path", [path for path in PATHS if path != "core"])
def test_negative_costs_lose_nothing_against_one_compartment_a_group(path):
    """Branching makes costs negative. With room for one compartment, none can merge."""
    for seed in range(400):
        instance = dataclasses.replace(brute.awkward(seed * len(brute.VALUES)), max_pieces=1)
        costs = np.array([-1.0 - 3 * g for g in range(len(instance.groups))])
        best = brute.optimum(
            dataclasses.replace(instance, items=[i for i in instance.items if not i.group])
        )
        for group, cost in zip(instance.groups, costs, strict=True):
            for _, value, _ in brute.compartments(instance, group):
                best = max(best, value + group.cost - cost)
        engine = Engine(instance._grid, **PATHS[path])
        engine.problem.load(None, None, costs, math.inf)
        found = engine.search("exact")
        assert (found.value, found.optimal) == (best, True), seed


def test_a_filler_of_negative_value_reaches_the_least_width():
    instance = ckp.Instance(
        100,
        [ckp.Group("g", min_width=50, max_width=60)],
        [ckp.Item("good", 40, 30, 1, "g"), ckp.Item("bad", 12, -4, None, "g")],
    )
    assert ckp.solve(instance).compartments[0].items == {"good": 1, "bad": 1}


def test_items_that_fit_in_total_but_do_not_split():
    instance = ckp.Instance(
        20, [ckp.Group("g", max_width=10, loss=1)], [ckp.Item("a", 6, 1, 3, "g")]
    )
    assert ckp.solve(instance).value == 2


def test_items_that_never_fit_are_left_out():
    items = [ckp.Item("wide", 10**12, 99), ckp.Item("b", 30, 9, None, "g"), ckp.Item("c", 3, 1)]
    solution = ckp.solve(ckp.Instance(10, [ckp.Group("g", min_width=20)], items))
    assert solution.counts.tolist() == [0, 0, 3]


@pytest.mark.parametrize("method", METHODS)
def test_the_empty_instance(method):
    solution = ckp.solve(ckp.Instance(5), method)
    assert (solution.value, solution.bound, solution.optimal, solution.waste) == (0, 0, True, 5)


def test_the_same_instance_on_a_grid_a_billion_times_finer():
    for name, instance, expected in instances("paper")[::10]:
        big = 800_000_000
        groups = [
            ckp.Group(g.name, g.cost, g.min_width * big, g.max_width * big + 99, g.loss * big)
            for g in instance.groups
        ]
        items = [dataclasses.replace(i, width=i.width * big + 1) for i in instance.items]
        solution = ckp.solve(ckp.Instance(instance.capacity * big + 99, groups, items))
        assert solution.optimal and solution.value == pytest.approx(expected["exact"]), name
