import math

import numpy as np
import pandas as pd
import pytest

import ckp
from ckp.sweep.answers import Answers
from ckp.sweep.standings import GAPS, RATIOS, Standings
from ckp.sweep.statistics import holm, sign_test


def test_wins_ties_and_losses_follow_from_the_rows(tmp_path):
    ckp.run_sweep(tmp_path, count=10, workers=1, pictures=False)
    rows, pairs = (pd.read_csv(tmp_path / name) for name in ("results.csv", "pairs.csv"))
    values = rows.pivot(index=["set", "index"], columns="method", values="value")
    assert len(pairs) == 10
    for pair in pairs.itertuples():
        lead = values[pair.method] - values[pair.against]
        assert (pair.wins, pair.ties, pair.losses) == (sum(lead > 0), sum(lead == 0), sum(lead < 0))
        percent = 100 * lead / values["exact"]
        assert pair.lead_percent == pytest.approx(percent.mean(), abs=1e-6)
        margin = pair.lead_percent_high - pair.lead_percent
        assert margin == pytest.approx(1.975 * percent.sem(), rel=1e-3)
        assert pair.p_value == pytest.approx(sign_test(pair.wins, pair.losses))


def test_the_sign_test_is_the_binomial_tail_and_holm_adjusts_it():
    for wins, losses in [(0, 0), (3, 3), (0, 9), (14, 5), (480, 560), (1500, 1530)]:
        tail = sum(math.comb(wins + losses, k) for k in range(min(wins, losses) + 1))
        assert sign_test(wins, losses) == pytest.approx(min(1, 2 * tail / 2 ** (wins + losses)))
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_times_are_added_up_by_size():
    answers = Answers.blank(4, 1)
    answers.values[:3], answers.sizes[:] = 1, [11, 12, 500, 500]
    answers.seconds.flat[:] = [1, math.e**2, math.e, 99]
    (sums,) = Standings.of(answers).by_size
    assert sums[:, sums[0] > 0] == pytest.approx(np.array([[2, 1], [23, 500], [2, 1], [4, 1]]))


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
