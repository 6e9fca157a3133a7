import itertools
import math
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ckp
from ckp._enum import Enumeration
from ckp.kernels.support.clock import Clock

# Few distinct values make ties common.
items = st.lists(st.tuples(st.integers(1, 9), st.integers(-3, 6), st.integers(0, 3)), max_size=5)


def all_packings(rows, least, most, max_items):
    for counts in itertools.product(*(range(cap + 1) for _, _, cap in rows)):
        width = sum(n * row[0] for n, row in zip(counts, rows, strict=True))
        if least <= width <= most and (max_items is None or sum(counts) <= max_items):
            yield counts, sum(n * row[1] for n, row in zip(counts, rows, strict=True))


@settings(max_examples=500)
@given(
    items, st.integers(1, 25), st.integers(0, 20), st.integers(1, 40), st.none() | st.integers(0, 5)
)
def test_the_z_best_are_distinct_ordered_and_complete(rows, capacity, least, z, max_items):
    valid = dict(all_packings(rows, least, capacity, max_items))
    widths, values, caps = ([row[i] for row in rows] for i in range(3))
    found = ckp.best_knapsacks(
        widths, values, capacity, z, caps, min_width=least, max_items=max_items
    )
    assert [p.value for p in found] == sorted(valid.values(), reverse=True)[:z]
    assert len({tuple(p.counts) for p in found}) == len(found)
    assert all(valid[tuple(p.counts)] == p.value and p.optimal for p in found)


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.integers(2, 9), st.integers(-2, 9), st.tuples(*[st.integers(0, 2)] * 3)),
        max_size=5,
    ),
    st.tuples(*[st.integers(0, 5)] * 3),
    st.integers(0, 20),
    st.integers(1, 6),
)
def test_superitems_share_the_slack_of_their_items(superitems, limits, capacity, z):
    slack, clock = np.array(limits, dtype=np.int64), Clock()
    search = Enumeration(clock, slack)
    for width, value, uses in superitems:
        search.add(width, value, 3)
        for item, count in enumerate(uses):
            if count:
                search.use(item, count)
    clock.start(math.inf)
    found = search.run(0, capacity, 100, z, -math.inf)
    uses = np.array([row[2] for row in superitems]).reshape(-1, 3)
    packings = all_packings([(w, v, 3) for w, v, _ in superitems], 0, capacity, None)
    valid = [value for counts, value in packings if (np.array(counts) @ uses <= limits).all()]
    assert [search.solution(i)[0] for i in range(found)] == sorted(valid, reverse=True)[:z]
    assert tuple(slack) == limits


def test_decimal_widths_fit_exactly():
    assert ckp.knapsack([0.1, 0.2], [1, 2.5], 0.1 + 0.2, [1, 1]).counts.tolist() == [1, 1]


def test_no_packing_reaches_the_least_width():
    with pytest.raises(ckp.InfeasibleError, match="from 7 to 7"):
        ckp.knapsack([2, 4], [1, 1], 7, min_width=7)


def test_a_deep_search_needs_no_stack():
    ones = np.ones(20_000)
    before = threading.stack_size(256 * 1024)
    try:
        with ThreadPoolExecutor(1) as pool:
            packing = pool.submit(ckp.knapsack, ones, ones.cumsum(), len(ones), ones).result()
    finally:
        threading.stack_size(before)
    assert packing.counts.all()


def test_huge_counts_do_not_overflow():
    packing = ckp.knapsack([0.000003, 0.000005] * 8, [3.1, 5] * 8, 10**12)
    assert packing.optimal
    assert packing.value == pytest.approx(3.1e18 / 3)
    assert sum(int(n) * w for n, w in zip(packing.counts, [3, 5] * 8, strict=True)) <= 10**18


def test_fillers_in_huge_numbers():
    packing = ckp.knapsack([7, 1], [5, -1], 10**12, [3, None], min_width=10**11)
    assert packing.counts.tolist() == [3, 10**11 - 21]


def test_a_stopped_search_gives_a_valid_packing():
    widths = np.random.default_rng(0).integers(10**9, 10**10, 60)
    capacity = int(widths.sum() // 2)
    packing = ckp.knapsack(widths, widths, capacity, np.ones(60), time_limit=0)
    assert not packing.optimal
    assert 0 < packing.counts @ widths <= capacity


@pytest.mark.parametrize("size", [5, 500])
def test_a_search_on_a_stopped_clock_still_finds_a_solution_and_restores_the_slack(size):
    slack, clock = np.full(size, 2, dtype=np.int64), Clock()
    search = Enumeration(clock, slack)
    for item, width in enumerate(np.random.default_rng(0).integers(10**6, 10**7, size).tolist()):
        search.add(width, width, 10)
        search.use(item, 1)
    clock.start(0)
    while not clock.stopped:
        search.run(0, size * 10**6, size, 1, 0)
    assert search.run(0, size * 10**6, size, 1, 0) == 1
    assert (slack == 2).all()


def test_too_much_to_retain_is_refused():
    with pytest.raises(ckp.InputError, match="smaller z"):
        ckp.best_knapsacks(np.ones(1000), np.ones(1000), 1000, 100_000)
