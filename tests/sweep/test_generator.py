import json
import re

import numpy as np
import pytest

import ckp
from ckp.base.grid import FREE, Grid
from ckp.cli import main
from ckp.sweep.generator import _hash, draw_grids
from ckp.sweep.ranges import PAPER_SETS


def test_the_hash_is_splitmix64():
    assert _hash(np.zeros(1, np.uint64), np.arange(2)).tolist() == [
        0xE220A8397B1DCDAF,
        0x6E789E6AA1B965F4,
    ]


@pytest.mark.parametrize(("place", "name"), list(enumerate("ABCDEFGHIJKLMNOP")))
def test_each_set_fills_the_papers_ranges(place, name):
    grids = [Grid(*map(np.asarray, g)) for g in draw_grids(PAPER_SETS[name], name, 0, range(500))]
    items = np.concatenate([grid.items for grid in grids])
    free = items[:, 2] == FREE
    margins = np.concatenate([grid.values for grid in grids]) - items[:, 0]

    def span(values):
        return min(values), max(values)

    free_counts = [(grid.items[:, 2] == FREE).sum() for grid in grids]
    assert span(free_counts) == ((4, 10) if place & 8 else (1, 3))
    assert span(items[:, 0]) == ((36, 444) if place & 4 else (36, 105))
    assert span(items[~free, 1]) == ((4, 15) if place & 2 else (1, 3))
    assert span(items[free, 1]) == ((4, 15) if place & 1 else (1, 3))
    assert span([len(grid.groups) for grid in grids]) == (2, 7)
    assert span([n for grid in grids for n in np.bincount(grid.items[:, 2] + 1)[1:]]) == (2, 6)
    assert span(np.concatenate([grid.costs for grid in grids])) == (1, 100)
    assert span(margins) == pytest.approx((1, 100), abs=0.2)
    assert abs(np.corrcoef(margins, items[:, 0])[0, 1]) < 0.05


def test_an_instance_depends_only_on_seed_set_and_index():
    for index, grid in enumerate(draw_grids(PAPER_SETS["G"], "G", 5, range(3, 30)), 3):
        alone = ckp.generate("G", index, seed=5)._grid
        assert all(np.array_equal(one, other) for one, other in zip(grid, alone, strict=True))
    others = {ckp.generate(name, i, seed=s) for name in "AB" for i in range(5) for s in range(5)}
    assert len(others) == 50


def test_every_range_is_a_parameter():
    instance = ckp.generate(
        "own", capacity=90, max_pieces=4, groups=1, costs=7, min_width=10, max_width=30, loss=2,
        pad=True, max_items=3, group_items=1, free_items=1, widths=5, margins=-1, group_limits=6,
        free_limits=None,
    )  # fmt: skip
    items = [ckp.Item("i0", 5, 4), ckp.Item("i1", 5, 4, 6, "g0")]
    assert instance == ckp.Instance(90, [ckp.Group("g0", 7, 10, 30, 2, True, 3)], items, 4)
    assert ckp.generate(groups=0, free_items=0) == ckp.Instance(1200)


def widths_and_values(**ranges):
    items = ckp.generate("E", groups=0, free_items=3000, **ranges).items
    return np.array([(item.width, item.value) for item in items]).T


@pytest.mark.parametrize("decimals", [1, 2, 6])
def test_only_the_items_widths_get_decimals(decimals):
    widths, values = widths_and_values(decimals=decimals)
    assert max(len(f"{width}".partition(".")[2]) for width in widths) == decimals
    assert (widths.min(), widths.max()) == pytest.approx((36, 444), abs=1)
    assert (min(values - widths), max(values - widths)) == pytest.approx((1, 100), abs=0.5)
    fine, whole = ckp.generate("E", decimals=decimals), ckp.generate("E")
    assert (fine.capacity, fine.groups) == (whole.capacity, whole.groups)


def test_the_flags_make_any_known_set_harder(capsys):
    flags = ["--decimals=2", "--correlation=weak"]
    assert main(["generate", "--set=G", *flags]) == 0
    expected = ckp.generate("G", decimals=2, correlation="weak")
    assert json.loads(capsys.readouterr().out) == expected.to_dict()
    assert main(["generate", "--set=Z", *flags]) == 2


def test_value_follows_width_in_the_classic_ways():
    widths, values = widths_and_values(correlation="uncorrelated")
    assert (values.min(), values.max()) == pytest.approx((1, 444), abs=1)
    assert abs(np.corrcoef(widths, values)[0, 1]) < 0.06
    widths, values = widths_and_values(correlation="weak")
    assert (min(values - widths), max(values - widths)) == pytest.approx((-44.4, 44.4), abs=0.5)
    assert values.min() == 1
    widths, values = widths_and_values(correlation="strong", decimals=2)
    assert values - widths == pytest.approx(44.4)
    assert np.array_equal(*widths_and_values(correlation="equal", decimals=2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"set_name": "=1+1"}, "a set's name is a letter"),
        ({"index": -1}, "index must be at least 0"),
        ({"width": 5}, "did you mean 'widths'?"),
        ({"widths": (0, 5)}, "widths must be at least 1"),
        ({"widths": (9, 5)}, "widths starts at 9, above its end 5"),
        ({"widths": (1, 2, 3)}, "a number or [lowest, highest]"),
        ({"widths": None}, "widths must be a number"),
        ({"min_width": 500}, "min_width can be drawn greater than max_width"),
        ({"group_items": 10**6}, "100,000 items"),
        ({"decimals": 7}, "decimals must be at most 6"),
        ({"correlation": "weakly"}, "did you mean 'weak'?"),
        ({"correlation": "equal", "margins": 5}, "margins have no part"),
        ({"base": "Z"}, "base must be one of"),
    ],
)
def test_bad_ranges_are_refused(arguments, message):
    with pytest.raises(ckp.InputError, match=re.escape(message)):
        ckp.generate(**arguments)
