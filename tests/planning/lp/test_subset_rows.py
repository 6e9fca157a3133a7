import itertools
import random

import numpy as np

from ckp.planning.lp.matrix import Matrix
from ckp.planning.lp.subset_rows import NO_ROW, violated_cuts
from ckp.planning.problem import Column


def column(counts):
    rows = [row for row, count in enumerate(counts) if count]
    return Column(0, (), 1.0, tuple(rows), tuple(float(counts[row]) for row in rows))


def excess(plan, made, rows):
    held = sum(x * (sum(counts[row] for row in rows) // 2) for counts, x in plan.items())
    return held - sum(made[row] for row in rows) // 2


def cuts_of(plan, made, count=5):
    found = violated_cuts({column(c): x for c, x in plan.items()}, np.array(made, float), count)
    return [[row for row in cut if row != NO_ROW] for cut in found.tolist()]


def test_three_items_cut_in_half_pairs_break_their_cut():
    plan = {(1, 1, 0, 0): 0.5, (0, 1, 1, 0): 0.5, (1, 0, 1, 0): 0.5, (0, 0, 0, 2): 1.0}
    assert cuts_of(plan, [1, 1, 1, 2]) == [[0, 1, 2]]


def test_an_odd_demand_cut_in_twos_breaks_a_cut_of_one_row():
    assert [0] in cuts_of({(2, 0): 1.5, (0, 1): 2.0}, [3, 2])


def test_the_cuts_found_are_broken_and_the_first_is_the_most_broken_of_all():
    broken = 0
    for seed in range(60):
        rng = random.Random(seed)
        plan = {tuple(rng.choices((0, 0, 1, 1, 2), k=5)): 0.5 for _ in range(3)}
        plan[tuple(sum(counts) % 2 for counts in zip(*plan, strict=True))] = 0.5
        made = [sum(counts) / 2 for counts in zip(*plan, strict=True)]
        if any(amount % 1 for amount in made) or not all(map(any, plan)):
            continue
        subsets = [rows for size in (1, 2, 3) for rows in itertools.combinations(range(5), size)]
        worst = max(excess(plan, made, rows) for rows in subsets)
        found = [excess(plan, made, rows) for rows in cuts_of(plan, made)]
        assert all(found) and (found or [0])[0] == worst, seed
        broken += worst > 0
    assert broken > 10


def test_rows_stacked_under_a_matrix_keep_to_their_columns():
    matrix = Matrix.of([column(counts) for counts in [(1, 0, 2), (0, 3, 0), (4, 0, 0)]])
    stacked = matrix.stacked(np.array([[0.0, 5, 0], [6, 0, 7]]), 3)
    assert stacked.dense(np.arange(5)).T.tolist() == [
        [1, 0, 2, 0, 6],
        [0, 3, 0, 5, 0],
        [4, 0, 0, 0, 7],
    ]
    assert stacked.only(np.array([False, True, True])).dense(np.array([4])).tolist() == [[0, 7]]
