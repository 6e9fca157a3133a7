import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

import ckp
from ckp.steel import Plant
from ckp.steel.rules.cuts import CutRules
from ckp.steel.rules.orders import window_of
from ckp.steel.search import reasons
from tests.steel.cases import COIL, FREE


@pytest.mark.parametrize(
    ("thickness", "passes"),
    [(2, 0), (1.6, 1), (1.599999, 2), (1.28, 2), (1.024, 3), (0.8, 5), (0.799999, None), (3, None)],
)
def test_passes_are_exact_at_their_limits(thickness, passes):
    plan = ckp.slit([replace(FREE, thickness=thickness, kg=None, strips=1)], [COIL])
    made = [sum(len(each.thicknesses) for each in p.intermediates) for p in plan.patterns]
    assert made == ([] if passes is None else [passes])


def test_a_window_in_strips_holds_whole_strips():
    assert window_of(replace(FREE, kg=None, strips=10, under=15), Plant()) == (9, 10, 11)
    assert window_of(replace(FREE, kg=1000, under=5), Plant()) == (950, 1000, 1100)


@pytest.mark.parametrize("seed", range(100))
def test_most_strips_matches_a_table_over_widths(seed):
    rng = random.Random(seed)
    plant = Plant(
        mill_min=rng.randint(0, 400),
        intermediate_loss=rng.randint(0, 30),
        max_pieces=rng.choice([None, 2, 4]),
        max_strips=rng.choice([None, 1, 3]),
    )
    width, room = rng.randint(30, 460), rng.randint(100, 1200)
    sizes = [
        (max(count * width + plant.intermediate_loss, plant.mill_min), count)
        for count in range(1, (plant.max_strips or 20) + 1)
        if count * width + plant.intermediate_loss <= plant.mill_max
    ]
    reached = {(0, 0)}
    for _ in range(plant.max_pieces or 40):
        reached |= {(w + dw, n + dn) for w, n in reached for dw, dn in sizes if w + dw <= room}
    found = CutRules.of(plant).most_rolled_strips(np.array([room * 10**6, 1]), width * 10**6)
    assert found.tolist() == [max(count for _, count in reached), 0]


@pytest.mark.parametrize("seed", range(100))
def test_the_nearest_quantities_match_brute_force(seed):
    rng = random.Random(seed)
    coils = [replace(COIL, name=name, kg=1212 * rng.randint(5, 14)) for name in "XYZ"]
    order = replace(FREE, width=300, kg=rng.randint(100, 18000), over=rng.choice([0, 2, 10]))
    sums = {
        sum(count * coil.kg * 300 // 1212 for count, coil in zip(counts, coils, strict=True))
        for counts in itertools.product(range(5), repeat=3)
    }
    least, _, most = window = window_of(order, Plant())
    each = np.array([coil.kg * 300 / 1212 for coil in coils])
    reason = reasons.no_whole_strips(window, each, np.full(3, 4))
    if any(least <= kg <= most for kg in sums):
        assert reason is None
    else:
        below, above = max(kg for kg in sums if kg < least), min(kg for kg in sums if kg > most)
        assert (
            f": {below:,} kg or {above:,} kg." if below else f": {above:,} kg."
        ) in reason.reason
        assert reason.nearest == pytest.approx([*filter(None, (below, above))])
