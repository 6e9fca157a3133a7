"""The checker of loads: each rule, and its verdict beside that of counting cells."""

import copy
import dataclasses

import pytest

import ckp
from ckp.boxes import Group, Instance, Item
from tests.boxes import brute, generators
from tests.generators import seeded

KEYS = ("name", "x", "y", "z", "length", "width", "height")
CONTAINER = Instance(
    *(20, 4, 4),
    [Group("near", 1, loss=1, min_length=4, max_length=6), Group("far", 2)],
    [
        Item("a", 3, 2, 1, 5, 2, "near", weight=2),
        Item("b", 2, 2, 2, 5, 2, "far", stackable=False),
        Item("f", 2, 1, 1, 1, rotate=False),
    ],
    max_weight=4,
)


def box(*values):
    return dict(zip(KEYS, values, strict=True))


LOAD = {
    "value": 13,
    "weight": 4,
    "centre_of_gravity": [11.5, 1, 1],
    "free_items": [box("f", 0, 0, 0, 2, 1, 1)],
    "compartments": [
        {"group": "far", "x": 5, "length": 3, "items": [box("b", 5, 0, 0, 2, 2, 2)]},
        {
            "group": "near",
            "x": 10,
            "length": 5,
            "items": [box("a", 10, 0, z, 3, 2, 1) for z in (0, 1)],
        },
    ],
}


def changed(path, **changes):
    load = entry = copy.deepcopy(LOAD)
    for step in path:
        entry = entry[step]
    entry.update(changes)
    return load


FAR, NEAR, FREE = ("compartments", 0), ("compartments", 1), ("free_items", 0)
UPPER = (*NEAR, "items", 1)


def test_a_valid_load():
    assert ckp.check(CONTAINER, LOAD) == []


@pytest.mark.parametrize(
    ("load", "fault"),
    [
        (changed(UPPER, z=0.5), "overlap"),
        (changed(UPPER, z=1.000001), "rests on 0% of its base"),
        (changed(UPPER, x=10.000001), "rests on 99.9% of its base, under the support of 1"),
        (changed(UPPER, width=1, height=2), "only its height may point up"),
        (changed(UPPER, length=2), "is 3 × 2 × 1, not 2 × 2 × 1"),
        (changed(UPPER, name="b"), "of the compartments it lies in one of group 'near'"),
        (changed(UPPER, name="nobody"), "unknown item"),
        (changed(UPPER, x="near"), "x must be a number"),
        (changed(FREE, length=1, width=2), "may not rotate"),
        (changed(FREE, y=3.5), "reaches outside the container"),
        (changed(FREE, z=-1), "reaches outside the container"),
        (changed(FREE, x=3.5, y=3), "is free, but reaches into compartments[0]"),
        (changed(FREE, x=5, z=2), "which is not stackable"),
        (changed(NEAR, length=3.5), "under min_length"),
        (changed(NEAR, length=7), "over max_length"),
        (changed(NEAR, x=9, length=4.5), "reaches into the divider"),
        (changed(NEAR, x=11), "reaches outside compartments[1]"),
        (changed(FAR, length=6), "compartments[0] and compartments[1] overlap"),
        (changed(FAR, x=18, length=3), "compartments[0] reaches outside the container"),
        (changed(FAR, x=16, items=[box("b", 16, 0, 0, 2, 2, 2)]), "is delivered before"),
        (changed(FAR, items=[]), "holds no item"),
        (changed((), weight=3), "weight is stated as 3"),
        (changed((), centre_of_gravity=[11.5, 1, 2]), "centre_of_gravity: z is stated as 2"),
        (changed((), waste=1), "waste is stated as 1"),
        (changed((), value=14), "value is stated as 14"),
    ],
)
def test_each_rule(load, fault):
    assert any(fault in each for each in ckp.check(CONTAINER, load))


def test_the_most_weight():
    faults = ckp.check(dataclasses.replace(CONTAINER, max_weight=3.999999), LOAD)
    assert faults == ["the boxes weigh 4, over max_weight of 3.999999"]


def test_the_verdict_is_that_of_counting_cells():
    verdicts = []
    for seed in range(3000):
        rng = seeded("checked loads", seed)
        tiny = generators.tiny(rng)
        items = [dataclasses.replace(i, group=None, limit=None, value=0) for i in tiny.items]
        container, boxes = Instance(4, 3, 4, items=items, support=tiny.support), []
        for item in rng.choices(items, k=rng.randint(2, 4)):
            sides = rng.choice(
                [*sorted(brute.ways(item)) * 9, (item.height, item.length, item.width)]
            )
            levels = [0, *(corner[2] + own[2] for _, corner, own in boxes * 2)]
            boxes.append((item, (rng.randint(0, 2), rng.randint(0, 1), rng.choice(levels)), sides))
        load = {"value": 0, "free_items": [box(i.name, *at, *sides) for i, at, sides in boxes]}
        verdicts.append(brute.is_valid((4, 3, 4), boxes, tiny.support))
        assert verdicts[-1] == (ckp.check(container, load) == []), seed
    assert 100 < sum(verdicts) < 2900


def test_a_fault_is_found_among_many_boxes():
    container = Instance(30, 20, 10, items=[Item("a", 1, 1, 1, 1)])
    load = ckp.solve(container).to_dict()
    assert load["value"] == 6000 and ckp.check(container, load) == []
    for place in (0, 2999, 5999):
        moved = copy.deepcopy(load)
        moved["free_items"][place]["x"] += 0.5 if place < 5999 else -0.5
        assert any("overlap" in fault for fault in ckp.check(container, moved))
