"""Knapsacks of many items, against a plain table."""

import numpy as np
import pytest

import ckp
from tests.paths import solve_by


def by_table(capacity, widths, values):
    best = np.zeros(capacity + 1)
    for width, value in zip(widths, values, strict=True):
        best[width:] = np.maximum(best[width:], best[:-width] + value)
    return best[-1]


@pytest.mark.parametrize("path", ["automatic", "core"])
@pytest.mark.parametrize("seed", range(8))
def test_many_free_items(seed, path):
    rng = np.random.default_rng(seed)
    widths = rng.integers(1, 200, 400)
    values = [rng.integers(1, 200, 400), widths + 20, widths, widths + rng.random(400)][seed % 4]
    capacity = int(widths.sum() // 2)
    solution = solve_by(path, ckp.Instance.from_arrays(capacity, widths, values, np.ones(400)))
    assert solution.optimal
    assert solution.value == pytest.approx(by_table(capacity, widths, values), rel=1e-9)
