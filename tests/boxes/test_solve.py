"""One container: `solve` and `Pricer`."""

import _thread
import json
import math
import pickle
import random
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import ckp
from ckp.base.limits import MAX_PLACED
from ckp.boxes import Group, Instance, Item
from ckp.boxes.engine import BoxEngine
from ckp.kernels.boxes.order import in_order
from tests.boxes.brute import SIDES
from tests.generators import seeded
from tests.soak.loads import WorkPricer, tiny_case


def cartons(count, support=1, **fields):
    rng = random.Random(count)
    sizes = [
        (rng.randint(30, 120), rng.randint(25, 100), rng.randint(20, 80)) for _ in range(count)
    ]
    items = [
        Item(f"c{place}", *size, math.prod(size), 1 + 250 // count, up=SIDES, **fields)
        for place, size in enumerate(sizes)
    ]
    return Instance(587, 233, 220, items=items, support=support)


def with_work(container, work):
    found = WorkPricer(container, work).price([item.value for item in container.items])
    assert ckp.check(container, found) == []
    return found


def test_nearly_all_tiny_optima_are_found_and_most_are_proven():
    found = []
    for seed in range(200):
        container, call, best = tiny_case(seeded("tiny containers", seed))
        solution = WorkPricer(container, 0.05).price(**call)
        found.append((solution.value >= best - 1e-9 * abs(best), solution.optimal))
    assert np.sum(found, axis=0)[0] >= 198 and np.sum(found, axis=0)[1] >= 170


@pytest.mark.parametrize(
    ("room", "box", "fields", "count"),
    [
        ((589, 235, 239), (70, 60, 95), {}, 54),
        ((1360, 245, 270), (120, 80, 100), {"stackable": False}, 34),
        ((1360, 245, 270), (120, 80, 100), {"weight": 800}, 30),
        ((1360, 235, 100), (120, 80, 100), {"rotate": False}, 22),
        ((5, 5, 1), (3, 2, 1), {}, 4),  # a pinwheel
        ((10, 10, 3), (1, 2, 5), {}, 0),
        ((10, 10, 3), (1, 2, 5), {"up": ["width"]}, 20),
    ],
)
def test_one_kind_of_box(room, box, fields, count):
    container = Instance(*room, items=[Item("a", *box, 1, **fields)], max_weight=24_000)
    found = ckp.solve(container)
    assert (found.value, found.optimal, ckp.check(container, found)) == (count, True, [])


def test_less_support_fills_more():
    fills = [with_work(cartons(30, share), 0.3).value / (587 * 233 * 220) for share in (1, 0.7, 0)]
    assert 0.89 < fills[0] < fills[1] < fills[2] and fills[2] > 0.93


def test_without_support_no_box_hangs_in_the_air():
    found = with_work(cartons(20, support=0), 0.02)
    assert ckp.check(cartons(20, support=1e-9), found) == []


def test_zones_are_in_the_order_of_delivery_and_keep_their_lengths():
    groups = [Group("first", 1, 2, max_length=22), Group("last", 1, min_length=15)]
    items = [Item(str(g), 10, 10, 10, 9, n, g) for g, n in (("first", 3), ("last", 1), (None, 2))]
    found = ckp.solve(container := Instance(69, 10, 10, groups, items))
    zones = [(zone.group, zone.length) for zone in found.compartments]
    assert zones == [("last", 15), ("first", 12), ("first", 22)]
    assert [box.x for box in found.free_items] == [0, 10] and found.compartments[0].x == 20
    assert (found.value, found.cost, ckp.check(container, found)) == (51, 3, [])


def test_weight_and_centre_of_gravity():
    items = [Item("a", 2, 2, 2, 1, 1, weight=3), Item("b", 2, 2, 2, 1, 1, weight=1 / 3)]
    found = ckp.solve(Instance(4, 2, 2, items=items))
    assert found.weight == 3.333334 and found.centre_of_gravity[1:] == (1, 1)
    assert sorted((found.centre_of_gravity[0], 4 - found.centre_of_gravity[0])) == pytest.approx(
        [1.2, 2.8]
    )
    assert ckp.solve(Instance(1, 1, 1, [Group("g", 1, 0.5)])).centre_of_gravity is None


def test_items_that_share_their_cartons_are_packed_as_those_cartons():
    rng, sizes = random.Random(0), [(60, 40, 30), (40, 30, 30), (80, 60, 50)]
    items = [
        Item(f"s{n}", *size, math.prod(size) * rng.uniform(0.99, 1), 3, weight=rng.randint(1, 9))
        for n, size in enumerate(sizes * 100)
    ]
    found = with_work(Instance(600, 240, 240, items=items, max_weight=3500), 0.05)
    assert found.waste < 0.03 * 600 * 240 * 240


def test_a_box_of_next_to_no_volume():
    found = ckp.solve(Instance(2, 3, 3, items=[Item("a", 0.000001, 2, 2, 1, 1, up=SIDES)]))
    assert (found.value, found.optimal) == (1, True)


def test_a_load_ends_at_the_most_boxes_and_claims_no_more():
    found = ckp.solve(Instance(1000, 1000, 1000, items=[Item("a", 1, 1, 1, 1)]), time_limit=5)
    assert (found.value, found.bound, found.optimal) == (MAX_PLACED, 10**9, False)


def test_columns_need_a_proof_to_be_none():
    pricer = ckp.Pricer(container := cartons(8), time_limit=0.05)
    values = np.array([item.value for item in container.items]) / (587 * 233 * 220)
    columns = pricer.columns(values, 0.5, count=3, time_limit=2, gap=0.2)
    assert len({tuple(each.counts) for each in columns}) == 3
    assert all(ckp.check(container, each, values=values) == [] for each in columns)
    assert pricer.columns(values, 1.0001) == []
    with pytest.raises(ckp.TimeLimitError):
        pricer.columns(values, 0.99)
    assert pricer.stats["ended_by"]["time limit"] == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: ckp.solve(c, "z-best"), "boxes have no method 'z-best'"),
        (lambda c: ckp.Pricer(c).price([1] * 3, apart=[(0, 1)]), "boxes cannot obey apart"),
        (lambda c: ckp.Pricer(c).all_columns([1] * 3, 0), "not available for boxes"),
        (lambda c: Item("a", 1, 1, 1, 1, up="height"), "up must be a list"),
        (lambda c: Item("a", 1, 1, 1, 1, up=["top"]), "up must list some of"),
        (lambda c: Item("a", 1, 1, 1, 1, weight=-1), "weight must be at least 0"),
        (lambda c: Item("a", 1, 1, 0, 1), "height must be greater than 0"),
        (lambda c: Group("g", min_length=3, max_length=2), "over max_length"),
        (lambda c: Instance(1, 1, 1, support=75), "support must be at most 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ckp.InputError, match=message):
        call(cartons(3))


def test_json_and_pickles():
    container = cartons(3, weight=2.5, stackable=False)
    assert Instance.from_dict(json.loads(json.dumps(container.to_dict()))) == container
    found = pickle.loads(pickle.dumps(ckp.Pricer(container, time_limit=0.1))).solve()
    again = pickle.loads(pickle.dumps(found))
    assert again.to_dict() == json.loads(json.dumps(found.to_dict())) and str(again) == str(found)


def test_threads_find_what_one_thread_finds(monkeypatch):
    monkeypatch.setattr("ckp.boxes.engine.WIDEST", 14)
    start, values = _thread.start_new_thread, []
    calls = iter(range(10**9))

    def sometimes(*given):
        if next(calls) % 3 == 0:
            raise RuntimeError("can't start new thread")
        start(*given)

    monkeypatch.setattr(_thread, "start_new_thread", sometimes)
    for threads in (1, 4):
        pricer = ckp.Pricer(container := cartons(8), time_limit=math.inf)
        pricer._solver = BoxEngine(container._grid, threads)
        values.append(pricer.solve().value)
    assert values[0] == values[1] and next(calls) > 20


@pytest.mark.timed
def test_ctrl_c_gives_the_best_load_so_far():
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    found = ckp.solve(container := cartons(30))
    assert found.interrupted and found.stats["ended_by"] == "interrupt"
    assert found.value > 0.85 * found.bound and ckp.check(container, found) == []


def test_a_container_loads_only_numpy():
    program = """
import sys, ckp
ckp.solve(ckp.boxes.Instance(2, 2, 2, items=[ckp.boxes.Item("a", 1, 1, 1, 1)]))
assert not {"highspy", "jinja2", "ckp.planning", "ckp.rectangles"} & {*sys.modules}
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_order_of_loading_never_walls_a_box_in():
    # The long box lies over both others, and nothing that is loaded blocks the way from the door.
    boxes = np.array(
        [(0, 0, 1, 4, 1, 2), (4, 0, 0, 5, 1, 2), (2, 0, 0, 4, 1, 1), (0, 0, 0, 2, 1, 1)]
    )
    assert in_order(boxes.astype(float), (1, 0, 0)).tolist() == [3, 2, 0, 1]
