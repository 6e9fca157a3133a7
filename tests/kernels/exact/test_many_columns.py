import math
from collections import Counter

import numpy as np

import ckp
from ckp.engine import Engine


def test_most_items_are_in_a_column_and_none_is_in_more_than_three():
    rng = np.random.default_rng(0)
    widths = rng.integers(1000, 4000, 200)
    values = widths * rng.uniform(1, 1.002, 200)
    instance = ckp.Instance.from_arrays(10_000, widths, values, np.ones(200))
    engine = Engine(instance._grid)
    engine.problem.load(None, None, None, math.inf)
    columns = [ckp.Solution(instance, a, False, None) for a in engine.exact.many_columns(1e4, None)]
    uses = Counter(np.concatenate([np.flatnonzero(column.counts) for column in columns]).tolist())
    assert len(columns) > 80 and len(uses) > 150 and max(uses.values()) == 3
    assert all(c.counts @ values > 10_000 >= c.counts @ widths for c in columns)
