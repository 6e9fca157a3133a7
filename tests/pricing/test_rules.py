"""The pricer's rules for branch-and-price, and `all_columns`, against plain enumeration."""

import dataclasses
import math

import numpy as np
import pytest

import ckp
from ckp.engine import METHODS
from tests import brute, brute_rules
from tests.reference import cases, instances
from tests.soak import knapsacks

_, INSTANCE, OPTIMA = instances("duals")[0]
DUALS = np.array(cases("duals")[0]["values"])


@pytest.mark.seeds
@pytest.mark.parametrize("kinds", [*((kind,) for kind in brute_rules.KINDS), brute_rules.KINDS, ()])
def test_rules_and_listings_against_brute_force(kinds):
    for seed in range(300):
        assert brute_rules.faults(seed, kinds) == [], seed


def test_rules_hold_for_one_call():
    pricer = ckp.Pricer(INSTANCE)
    best = pricer.price(DUALS[30])
    unused = int(np.flatnonzero(best.counts == 0)[0])
    forced = pricer.price(DUALS[30], at_least=np.eye(25, dtype=int)[unused], exclude=[best.counts])
    assert forced.counts[unused] >= 1
    assert pricer.price(DUALS[30]).value == pytest.approx(OPTIMA[30])


def test_rules_that_leave_nothing():
    pricer, rules = ckp.Pricer(INSTANCE), {"at_least": [1, 1] + [0] * 23, "apart": [(0, 1)]}
    with pytest.raises(ckp.InfeasibleError):
        pricer.price(DUALS[30], **rules)
    assert pricer.columns(DUALS[30], -math.inf, **rules) == []
    assert pricer.all_columns(DUALS[30], -math.inf, **rules) == []


def test_a_list_that_is_cut_short_is_an_error():
    pricer = ckp.Pricer(INSTANCE)
    count = len(pricer.all_columns(DUALS[-1], 1190))
    assert len(pricer.all_columns(DUALS[-1], 1190, most=count)) == count > 25
    with pytest.raises(ckp.TimeLimitError, match="most ran out"):
        pricer.all_columns(DUALS[-1], 1190, most=count - 1)
    with pytest.raises(ckp.TimeLimitError, match="time ran out"):
        ckp.Pricer(INSTANCE, time_limit=0).all_columns(DUALS[-1], 900, most=10**7)


def test_rules_on_a_knapsack_of_millions_of_compartments():
    instance = dataclasses.replace(ckp.generate("A", 0), capacity=10**9)
    values = instance._grid.values
    best = ckp.solve(instance)
    assert ckp.Pricer(instance).price(values, at_least=best.counts).value == pytest.approx(
        best.value
    )


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_heuristic_refuses_what_it_cannot_obey(method):
    pricer = ckp.Pricer(INSTANCE, method)
    with pytest.raises(ckp.InputError, match="cannot obey apart"):
        pricer.price(DUALS[0], apart=[(0, 1)])
    with pytest.raises(ckp.InputError, match="cannot list all columns"):
        pricer.all_columns(DUALS[0], 1200)
    empty = {"at_least": [0] * 25, "apart": [], "penalties": ()}
    assert brute.close(pricer.price(DUALS[0], **empty).value, pricer.price(DUALS[0]).value)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"at_least": [1]}, "at_least must be a flat list of 25"),
        ({"at_least": [-1] * 25}, r"at_least\[0\]"),
        ({"apart": [(0, 25)]}, r"an index in apart\[0\] must be at most 24"),
        ({"apart": [(0, -1)]}, "at least 0"),
        ({"apart": (0, 1)}, r"apart\[0\] must be a list"),
        ({"together": [(0, 1, 2)]}, "must be a pair"),
        ({"together": [("a", "b")]}, "must be a number"),
        ({"exclude": [0] * 25}, r"exclude\[0\]"),
        ({"exclude": [[0.5] * 25]}, "whole"),
        ({"penalties": [([0, 1, 2], -1)]}, r"amount of penalties\[0\] must be at least 0"),
        ({"penalties": [([0, 1, 2], math.nan)]}, "finite"),
        ({"penalties": [([0, 0, 2], 1)]}, "twice"),
        ({"penalties": [(0, 1, 2)]}, r"must be \(items, amount\)"),
    ],
)
def test_bad_rules_are_refused(rules, message):
    with pytest.raises(ckp.InputError, match=message):
        ckp.Pricer(INSTANCE).price(DUALS[0], **rules)


def test_rules_may_come_as_arrays_and_sets():
    pricer = ckp.Pricer(INSTANCE)
    plain = pricer.price(DUALS[30], apart=[(3, 4), (5, 6)], penalties=[([1, 2, 3], 9.0)])
    other = pricer.price(
        DUALS[30], apart=np.array([[3, 4], [5, 6]]), penalties={(frozenset({1, 2, 3}), np.int8(9))}
    )
    assert brute.close(other.value, plain.value)


def test_a_penalty_on_an_item_that_fills_the_knapsack():
    """The bounds must see it, or every mix of the other items is searched."""
    _, instance, _ = instances("duals")[3]
    values = cases("duals")[3]["values"][111]
    pricer = ckp.Pricer(instance, time_limit=30)
    most = int(pricer.price(values).counts.argmax())
    charged = pricer.price(values, penalties=[([most], 1000)])
    limits = [1 if i == most else item.limit for i, item in enumerate(instance.items)]
    assert charged.optimal
    assert charged.value == pytest.approx(pricer.price(values, limits=limits).value)


def test_huge_values_that_rules_forbid_hide_no_small_column():
    """Their bonuses are as huge, and a search's tolerance is a share of them."""
    assert knapsacks.node_rules(17987232700155) == []
