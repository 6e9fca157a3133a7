"""`solve` and `Pricer` on sheets. The random checks are in tests/soak/sheets.py."""

import dataclasses
import json
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import ckp
from bench import families
from ckp.rectangles import Group, Instance, Item
from tests.rectangles import brute
from tests.reference import cases
from tests.soak.sheets import WorkPricer, own_values

SHEET = Instance(
    1245,
    940,
    [Group("4 layers", cost=20, sizes=[[610, 457]], border=20, spacing=2)],
    [Item("A", 200, 120, 10, 15, "4 layers"), Item("F", 300, 500, 35, 1, rotate=True)],
    kerf=3,
)


def hard():
    """A sheet that takes far longer than a test to prove."""
    sheet = families.first_sheet(families.boards(0))
    items = [dataclasses.replace(i, value=i.length * i.width / 1000) for i in sheet.items]
    return dataclasses.replace(sheet, items=items)


def test_the_reference_cases_are_proven():
    for case in cases("rectangles"):
        sheet = Instance.from_dict(case["instance"])
        found = ckp.solve(sheet)
        assert found.optimal and ckp.check(sheet, found) == [], case["id"]
        assert found.value == pytest.approx(case["expected"]["exact"], abs=1e-5), case["id"]


def test_our_brute_force_agrees_with_the_reference():
    for case in cases("rectangles")[:40]:
        found = brute.optimum(Instance.from_dict(case["instance"]))
        assert found == pytest.approx(case["expected"]["exact"], abs=1e-5), case["id"]


def test_turning_some_parts_makes_room_for_one_more():
    for rotate, count in ((False, 24), (True, 31)):
        found = ckp.solve(Instance(114, 120, items=[Item("P", 24, 18, 1, rotate=rotate)]))
        assert (found.value, found.optimal) == (count, True)


@pytest.mark.parametrize("length, count", [(0.9, 3), (0.899999, 2)])
def test_sizes_are_exact_to_six_decimals(length, count):
    assert ckp.solve(Instance(length, 1, items=[Item("P", 0.1, 1, 1)], kerf=0.3)).value == count


def test_a_solution_has_places_counts_and_json():
    found = ckp.solve(SHEET)
    assert (found.value, found.cost, found.counts.tolist()) == (145, 40, [15, 1])
    assert found.compartment_counts.tolist() == [2]
    assert found.waste == 1245 * 940 - 15 * 200 * 120 - 300 * 500
    document = json.loads(json.dumps(found.to_dict()))
    assert document["geometry"] == "rectangles" and ckp.check(SHEET, document) == []
    assert set(document["free_items"][0]) == {"name", "x", "y", "length", "width"}
    assert Instance.from_dict(json.loads(json.dumps(SHEET.to_dict()))) == SHEET


def test_pickles():
    sheet, pricer, found = pickle.loads(pickle.dumps((SHEET, ckp.Pricer(SHEET), ckp.solve(SHEET))))
    assert isinstance(pricer, ckp.Pricer) and sheet == SHEET
    assert pricer.price([10, 35]).to_dict() == found.to_dict()


def test_decomposition_repeats_the_best_panel():
    """It holds 8 of A, so the limit of 15 allows it only once."""
    found = ckp.solve(SHEET, "decomposition")
    assert (found.value, found.counts.tolist(), found.optimal) == (95, [8, 1], False)
    assert found.bound >= 145 and found.stats["ended_by"] == "decomposition"


def test_columns_each_leave_out_an_item():
    sheet = ckp.generate("2d-parts")
    pricer, values = ckp.Pricer(sheet, gap=0.02), np.array(own_values(sheet))
    for disjoint in (False, True):
        found = pricer.columns(values, 0, 4, disjoint=disjoint)
        held = [set(each.indices.tolist()) for each in found]
        assert len(found) > 2 and found == sorted(found, key=lambda each: -each.value)
        for later, own in enumerate(held):
            assert all(not own & other if disjoint else other - own for other in held[:later])


@pytest.mark.parametrize("rule", [{"apart": [(0, 1)]}, {"at_least": [1, 0]}, {"exclude": [[0, 0]]}])
def test_a_rule_that_sheets_lack_is_refused(rule):
    pricer = ckp.Pricer(SHEET)
    for call in (pricer.price, pricer.columns):
        with pytest.raises(ckp.InputError, match=f"rectangles cannot obey {next(iter(rule))}"):
            call([1, 1], **rule)
    assert pricer.price([10, 35], apart=[], together=None).value == 145


def test_other_refusals():
    with pytest.raises(ckp.InputError, match="rectangles have no method 'z-best'"):
        ckp.solve(SHEET, "z-best")
    with pytest.raises(ckp.InputError, match="all_columns is not available"):
        ckp.Pricer(SHEET).all_columns([1, 1], 0)
    with pytest.raises(TypeError, match="limit"):
        ckp.Pricer(SHEET).price([1, 1], limit=[1, 1])
    with pytest.raises(ckp.InputError, match="more than 100,000 items fit"):
        ckp.solve(Instance(1000, 1000, items=[Item("P", 1, 1, 1)]))


@pytest.mark.parametrize(
    "change, message",
    [
        ({"stages": 0}, "stages must be at least 1"),
        ({"first_cut": "x"}, "first_cut must be 'any'"),
        ({"edge_trim": 470}, "leaves nothing"),
        ({"length": 1e10}, "length must be at most"),
        ({"max_pieces": 3}, "unknown field 'max_pieces'"),
        ({"geometry": "widths"}, "geometry is 'widths'"),
        ({"groups": []}, "unknown group '4 layers'"),
        ({"groups": [{"name": "g", "sizes": [[1, 2]], "min_size": [1, 1]}]}, "give either sizes"),
        ({"groups": [{"name": "g", "sizes": [1, 2]}]}, r"sizes\[0\] must be a list"),
        ({"groups": [{"name": "g", "max_size": [1, 2, 3]}]}, "must be two sides"),
        ({"groups": [{"name": "g", "min_size": [3, 3], "max_size": [9, 2]}]}, "does not fit in"),
    ],
)
def test_bad_instances_are_refused(change, message):
    with pytest.raises(ckp.InputError, match=message):
        Instance.from_dict(SHEET.to_dict() | change)


@pytest.mark.parametrize(
    "sheet, least",
    [
        (Instance(5, 5), 0),
        (Instance(1e9, 1e9, items=[Item("a", 1e-6, 1e-6, 1, 3), Item("b", 1e9, 4e8, 2)]), 7),
        (Instance(1e5, 1, items=[Item("a", 1, 1, 1)]), 1e5),
        (Instance(300, 300, items=[Item("a", 1, 1, 1e30)], stages=None), 9e34),
        (Instance(99, 99, items=[Item(f"i{n}", 9, 11, 1 + n % 7, 1) for n in range(20_000)]), 693),
    ],
)
def test_extreme_shapes(sheet, least):
    found = WorkPricer(sheet, 1).price(own_values(sheet))
    assert found.value == pytest.approx(least) and ckp.check(sheet, found) == []


def test_thousands_of_groups_and_of_small_items_still_give_a_fair_pattern():
    groups = [Group(f"g{n}", 1, border=5, max_size=(900, 600)) for n in range(1000)]
    items = [Item(f"i{n}", 50 + n / 8, 300 - n / 10, 9, 5, f"g{n}") for n in range(1000)]
    assert WorkPricer(Instance(2800, 2070, groups, items), 0.5).price([9] * 1000).value > 2000
    items = [Item(f"i{n}", 10.01 + n, 20.07 - n, (10.01 + n) * (20.07 - n)) for n in range(5)]
    sheet = Instance(2800, 2070, items=items)
    assert WorkPricer(sheet, 0.1).price(own_values(sheet)).value > 0.99 * 2800 * 2070


def test_no_column_and_no_proof_is_an_error():
    sheet = hard()
    near = WorkPricer(sheet, 0.05).price(own_values(sheet))
    with pytest.raises(ckp.TimeLimitError):
        WorkPricer(sheet, 0.01).columns(own_values(sheet), 1.005 * near.value)


@pytest.mark.timed
@pytest.mark.parametrize("method", ["exact", "decomposition"])
@pytest.mark.parametrize("limit", [0, 0.1])
def test_the_time_limit_holds(method, limit):
    sheet, start = hard(), time.monotonic()
    found = ckp.solve(sheet, method, time_limit=limit)
    assert time.monotonic() - start < limit + 0.5
    assert not found.optimal and ckp.check(sheet, found) == []


@pytest.mark.timed
@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_ends_solve_with_the_best_so_far_and_a_pricer_with_an_error():
    sheet = hard()
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    found = ckp.solve(sheet, time_limit=math.inf)
    assert found.interrupted and found.value > 0 and ckp.check(sheet, found) == []
    for method in ("exact", "decomposition"):
        pricer = ckp.Pricer(sheet, method)
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            while True:
                pricer.price(own_values(sheet))
        assert pricer.price(own_values(sheet), time_limit=0.3).value > 0


def test_solving_loads_nothing_heavier_than_numpy():
    program = (
        "import sys, ckp\n"
        "ckp.solve(ckp.rectangles.Instance(2, 2, items=[ckp.rectangles.Item('a', 1, 1, 1)]))\n"
        "assert not {'highspy', 'jinja2', 'ckp.report', 'ckp.planning'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
