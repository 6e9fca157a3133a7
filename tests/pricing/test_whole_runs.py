"""What a column generation run asks for beyond the best column."""

import itertools
import math
import pickle

import numpy as np
import pytest

import ckp
from ckp.engine import METHODS
from tests import generators
from tests.calls import Call
from tests.reference import cases, instances

INSTANCE = instances("duals")[2][1]
DUALS = np.array(cases("duals")[2]["values"])
GROUP = ckp.Group("g", cost=1, max_width=10, loss=1)
STRIPS = ckp.Instance(12, [GROUP], [ckp.Item("a", 2, 1, 4, "g"), ckp.Item("b", 5, 3, 1)])


def test_a_negative_cost_opens_compartments_that_would_otherwise_merge():
    best = ckp.Pricer(STRIPS).price([1, 3], costs=[-2])
    assert (best.value, best.compartment_counts.tolist(), best.optimal) == (12, [4], True)
    assert ckp.check(STRIPS, best, values=[1, 3], costs=[-2]) == []
    assert ckp.check(STRIPS, best, values=[1, 3]) != []
    assert ckp.Pricer(STRIPS).price([-9, -9], costs=[-2]).value == 0


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_heuristic_is_valid_under_negative_costs_and_has_a_true_bound(method):
    for seed in range(150):
        rng = generators.seeded("heuristics", seed)
        instance = generators.small_with_negative_costs(rng)
        call = Call(instance, generators.draw_values(rng, instance), {})
        best = call.known(ckp.Pricer(instance).price(call.values, **call.options))
        assert call.price(ckp.Pricer(instance, method), best, cut_short=True)[1] == [], seed


def test_a_penalty_a_hair_under_zero_is_none():
    pricer = ckp.Pricer(STRIPS)
    assert pricer.price([1, 3], penalties=[([0, 1], -1e-9)]).value == pricer.price([1, 3]).value


def test_max_waste_binds_the_empty_knapsack_too_and_is_stored():
    instance = ckp.Instance(7, items=[ckp.Item("a", 3, -1, 2)], max_waste=1)
    assert ckp.solve(instance).counts.tolist() == [2]
    assert pickle.loads(pickle.dumps(instance)) == ckp.Instance.from_dict(instance.to_dict())
    assert ckp.check(instance, {"value": 0}) == ["7 is unused, over max_waste of 1"]
    with pytest.raises(ckp.InfeasibleError, match="max_waste"):
        ckp.Pricer(instance).price([1], limits=[1])
    assert ckp.Pricer(instance).columns([1], -math.inf, limits=[1]) == []
    with pytest.raises(ckp.InputError, match="cannot keep to max_waste"):
        ckp.solve(instance, "z-best")


def test_a_gap_and_a_time_limit_hold_for_one_call():
    pricer, values = ckp.Pricer(INSTANCE), DUALS[-1]
    rough = pricer.price(values, gap=0.2)
    assert not rough.optimal and rough.bound - rough.value <= 0.2 * rough.bound
    assert pricer.price(values, time_limit=0).stats["ended_by"] == "time limit"
    assert pricer.price(values).optimal
    assert ckp.Pricer(INSTANCE, time_limit=0, gap=0.2).price(values, gap=0, time_limit=99).optimal


@pytest.mark.parametrize("method", METHODS)
def test_disjoint_columns_share_no_item_and_follow_the_best(method):
    pricer, most = ckp.Pricer(INSTANCE, method), 0
    for values, rules in itertools.product(DUALS[:60:10], [{}, {"together": [(0, 1)]}]):
        if method == "exact" or not rules:
            columns = pricer.columns(values, 1200, 8, disjoint=True, **rules)
            assert columns[0].value >= pricer.price(values, **rules).value - 1e-6
            held = np.concatenate([column.indices for column in columns])
            assert len(set(held)) == len(held) and len(columns) <= 8
            call, most = Call(INSTANCE, values, rules), max(most, len(columns))
            assert all(c.value > 1200 and not call.faults_in(c, None) for c in columns)
    assert most > 2


def test_no_disjoint_column_lacks_a_demanded_item():
    least = [1] + [0] * (len(INSTANCE.items) - 1)
    columns = ckp.Pricer(INSTANCE).columns(DUALS[0], 0, 5, disjoint=True, at_least=least)
    assert [column.counts[0] > 0 for column in columns] == [True]


def test_the_sparse_form_is_the_same_column():
    column = ckp.Pricer(INSTANCE).price(DUALS[50])
    assert column.indices.tolist() == np.flatnonzero(column.counts).tolist()
    assert column.quantities.tolist() == column.counts[column.indices].tolist()
    groups = [compartment.group for compartment in column.compartments]
    assert column.compartment_counts.tolist() == [groups.count(g.name) for g in INSTANCE.groups]
    assert ckp.check(INSTANCE, column, values=DUALS[50]) == []
    with pytest.raises(ckp.InputError, match="values"):
        ckp.check(INSTANCE, column, values=[1])
