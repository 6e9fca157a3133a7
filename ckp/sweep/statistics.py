"""Confidence intervals and paired tests, from running sums."""

import math
from collections.abc import Sequence


def mean_and_margin(total: float, squares: float, count: float) -> tuple[float, float]:
    """Return a mean, and half of its 95% confidence interval. Either is NaN for too few samples."""
    if count < 2:
        return total if count else math.nan, math.nan
    mean = total / count
    variance = max(0.0, squares / count - mean**2)
    return mean, _student(round(count) - 1) * math.sqrt(variance / (count - 1))


def sign_test(wins: int, losses: int) -> float:
    """Return the exact two-sided p-value for the hypothesis that a win is as likely as a loss."""
    trials, fewer = wins + losses, min(wins, losses)
    ways = math.lgamma(trials + 1) - math.lgamma(fewer + 1) - math.lgamma(trials - fewer + 1)
    term, tail = math.exp(ways - trials * math.log(2)), 0.0
    while term > 1e-17 * tail:
        term, tail, fewer = term * fewer / (trials - fewer + 1), tail + term, fewer - 1
    return min(1.0, 2 * tail)


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values, adjusted by Holm's method for there being several tests."""
    adjusted, highest = list(p_values), 0.0
    for rank, place in enumerate(sorted(range(len(adjusted)), key=p_values.__getitem__)):
        adjusted[place] = highest = min(1.0, max(highest, (len(adjusted) - rank) * p_values[place]))
    return adjusted


def _student(freedom: int) -> float:
    """Return the 97.5% point of Student's t within 0.2%: tabled, or by Cornish–Fisher."""
    if freedom <= 4:
        return (12.706, 4.303, 3.182, 2.776)[freedom - 1]
    return 1.959964 + 2.372272 / freedom + 2.822499 / freedom**2 + 2.555850 / freedom**3
