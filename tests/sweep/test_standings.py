import math

import numpy as np
import pandas as pd

import ckp
from ckp.sweep.answers import Answers
from ckp.sweep.standings import GAPS, RATIOS, Standings


def test_wins_ties_and_losses_follow_from_the_rows(tmp_path):
    ckp.run_sweep(tmp_path, count=10, workers=1, pictures=False)
    rows, pairs = (pd.read_csv(tmp_path / name) for name in ("results.csv", "pairs.csv"))
    values = rows.pivot(index=["set", "index"], columns="method", values="value")
    assert len(pairs) == 10
    for pair in pairs.itertuples():
        lead = values[pair.method] - values[pair.against]
        assert (pair.wins, pair.ties, pair.losses) == (sum(lead > 0), sum(lead == 0), sum(lead < 0))


def test_the_profiles_count_gaps_and_the_times_of_those_that_found_the_best():
    answers = Answers.blank(4, 2)
    answers.values[:] = [[100, 100], [100, 95], [math.nan, 7], [math.nan, math.nan]]
    answers.seconds[:] = [[1, 30], [8, 1], [1, 5], [1, 1]]
    standings = Standings.of(answers)

    def within(counts, points, point):
        return counts[:, points <= point].sum(axis=1).tolist()

    assert [within(standings.by_gap, GAPS, gap) for gap in (0, 4.9, 6, np.inf)] == [
        [2, 2], [2, 2], [2, 3], [2, 3]
    ]  # fmt: skip
    assert [within(standings.by_ratio, RATIOS, ratio) for ratio in (1, 29, 34, np.inf)] == [
        [2, 1], [2, 1], [2, 2], [2, 2]
    ]  # fmt: skip
