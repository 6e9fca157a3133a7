import dataclasses
import itertools
import math
import pickle
import re

import numpy as np
import pytest

import ckp
from tests import samples
from tests.samples import changed


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("capacity", 0, "capacity must be greater than 0"),
        ("capacity", 10**13, "capacity must be at most"),
        ("capacty", 1, "unknown field 'capacty'; did you mean 'capacity'?"),
        ("format", 2, "format is 2"),
        ("max_pieces", -1, "max_pieces must be at least 0"),
        ("items", {}, "items must be a list"),
        ("items/0", {"name": "A"}, "items[0]: the field 'width' is missing"),
        ("items/0/width", -1, "items[0]: item 'A': width must be greater than 0"),
        ("items/0/width", "10", "width must be a number"),
        ("items/0/width", 1.2345678, "more than six decimals"),
        ("items/0/value", math.nan, "value must be a finite number"),
        ("items/0/limit", 1.5, "limit must be a whole number"),
        ("items/0/group", "thn", "unknown group 'thn'; did you mean 'thin'?"),
        ("items/1/name", "A", "items[1]: duplicate name 'A'"),
        ("groups/1/name", "thin", "groups[1]: duplicate name 'thin'"),
        ("groups/0/min_width", 41, "min_width 41 is greater than max_width 40"),
        ("groups/0/cost", -1, "cost must be at least 0"),
        ("groups/0/pad", 1, "pad must be true or false"),
    ],
)
def test_bad_input_names_the_field(path, value, message):
    with pytest.raises(ckp.InputError, match=re.escape(message)):
        ckp.Instance.from_dict(changed(samples.instance(), path, value))


def test_an_instance_survives_pickling_and_json_and_cannot_be_changed():
    instance = ckp.Instance.from_dict(samples.instance())
    for copy in (pickle.loads(pickle.dumps(instance)), ckp.Instance.from_dict(instance.to_dict())):
        assert copy == instance
        assert hash(copy) == hash(instance)
        assert np.array_equal(copy._grid.items, instance._grid.items)
    for record in (instance, instance.items[0], instance.groups[0]):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(record, dataclasses.fields(record)[0].name, 1)


def test_the_callers_list_is_copied():
    items = [ckp.Item("a", 1, 1)]
    instance = ckp.Instance(5, items=items)
    items.clear()
    assert len(instance.items) == 1


def test_decimal_widths_land_on_the_coarsest_exact_grid():
    instance = ckp.Instance(1.0, items=[ckp.Item("a", 0.1 + 0.2, 1), ckp.Item("b", 0.45, 1)])
    assert instance.items[0].width == 0.3
    assert instance._grid.items[:, 0].tolist() == [2, 3]
    assert instance._grid.capacity == 6


def test_an_item_that_never_fits_is_no_error():
    instance = ckp.Instance(10, items=[ckp.Item("wide", 10.000001, 9), ckp.Item("a", 5, 1)])
    assert ckp.solve(instance).free_items == {"a": 2}


def test_arrays_give_the_same_instance_as_objects():
    group = ckp.Group("g")
    built = ckp.Instance.from_arrays(
        np.int32(10),
        np.array([1.1, 2.2], dtype=np.float32),
        np.array([3, 0, 4, 0])[::2],
        np.array([2, np.inf]),
        groups=[group],
        group_index=np.array([0, -1]),
    )
    assert built == ckp.Instance(
        10, [group], [ckp.Item("0", 1.1, 3, 2, "g"), ckp.Item("1", 2.2, 4)]
    )


def test_whole_arrays_are_checked_as_single_items_are():
    odd = [0, -1, 1.5, 1e-7, 0.1 + 0.2, 1234567.891, 2**53 + 2, 1e13, 1e31, np.nan, np.inf, None]

    def built(columns, container):
        widths, values, limits, index = (container(column) for column in columns)
        try:
            instance = ckp.Instance.from_arrays(
                50, widths, values, limits, groups=[ckp.Group("g")], group_index=index
            )
        except ckp.InputError as error:
            return str(error).split(", not")[0]
        return instance.to_dict(), [np.asarray(part).tolist() for part in instance._grid]

    for place, entry, other in itertools.product(range(4), odd, (int, float)):
        columns = [[other(7), other(2)], [other(3), other(-4)], [other(1), other(0)], [0, -1]]
        columns[place][1] = entry
        by_item = built(columns, lambda column: np.array(column, object))
        assert built(columns, list) == by_item, columns
        if type(entry) is other:
            assert built(columns, np.array) == by_item, columns


def test_an_instance_keeps_no_array_of_its_caller():
    widths = np.array([3, 4])
    instance = ckp.Instance.from_arrays(10, widths, widths)
    widths[:] = 1
    assert [(item.width, item.value) for item in instance.items] == [(3, 3), (4, 4)]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"values": [1]}, "values has 1 entries, but widths has 2"),
        ({"values": np.array(1.0)}, "values must be a list"),
        ({"values": {1, 2}}, "values must be a list"),
        ({"values": np.ones((2, 2))}, "value must be a number"),
        ({"values": np.ma.array([1, 2], mask=[0, 1])}, "value must be a number"),
        ({"values": [1, 2], "group_index": [0, 0]}, "group_index[0] must be at most -1"),
    ],
)
def test_bad_arrays_are_refused(arrays, message):
    with pytest.raises(ckp.InputError, match=re.escape(message)):
        ckp.Instance.from_arrays(10, [1, 2], **arrays)
