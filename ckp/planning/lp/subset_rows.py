"""Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger, 2008), for any demands.

If a plan makes at most d items of some rows, then its patterns hold at most floor(d / 2) pairs of
them. The right side follows from a subproblem's own ranges, so a cut is valid in every one.
"""

import math

import numpy as np

from ckp.base.grid import Floats, Ints
from ckp.base.work import charge
from ckp.planning import effort
from ckp.planning.lp.matrix import Matrix
from ckp.planning.problem import Repeats
from ckp.planning.tolerances import WHOLE

NO_ROW = -1  # fills a cut of fewer than three rows
NO_CUTS: Ints = np.empty((0, 3), dtype=np.int64)
LEAST_VIOLATION = 0.1  # of the half that is possible
MOST_PAIRS = 3000
CUTS_A_ROW = 2  # in one round, so that its cuts differ


def pairs_held(matrix: Matrix, cuts: Ints) -> Floats:
    """Return a row for each cut, with each column's entry in it."""
    amounts = matrix.dense(np.maximum(cuts, 0)) * (cuts != NO_ROW)[:, :, None]
    pairs: Floats = np.floor(amounts.sum(axis=1) / 2)
    return pairs


def most_pairs(made: Floats, cuts: Ints) -> Floats:
    pairs: Floats = np.floor(np.append(made, 0)[cuts].sum(axis=1) / 2)
    return pairs


def violated_cuts(plan: Repeats, made: Floats, count: int) -> Ints:
    """Return up to `count` cuts that an LP's plan breaks, the most broken first."""
    matrix, times = Matrix.of(list(plan)), np.array(list(plan.values()))
    candidates = _odd_subsets(matrix, times, made, 20 * count)
    excess = pairs_held(matrix, candidates) @ times - most_pairs(made, candidates)
    chosen: list[int] = []
    uses = np.zeros(len(made))
    for place in np.argsort(-excess, kind="stable")[: np.count_nonzero(excess > LEAST_VIOLATION)]:
        rows = candidates[place][candidates[place] != NO_ROW]
        if len(chosen) < count and uses[rows].max() < CUTS_A_ROW:
            uses[rows] += 1
            chosen.append(int(place))
    return candidates[chosen]


def _odd_subsets(matrix: Matrix, times: Floats, made: Floats, count: int) -> Ints:
    """Return subsets with an odd total, of which few patterns hold an odd number.

    Each such pattern wastes half a pair, and only one half can be spared. With a sign for each row
    and pattern, the product of three signs tells whether their sum is odd.
    """
    fractional = np.abs(times - np.round(times)) > WHOLE
    rows = np.flatnonzero((made > 0) & (made < math.inf))
    counts = matrix.dense(rows)
    useful = counts[:, fractional].any(axis=1)
    rows, counts = np.append(rows[useful], NO_ROW), np.vstack([counts[useful], 0 * times])
    shared = ((counts > 0) * (times * fractional)) @ (counts > 0).T
    shared[:, -1] = LEAST_VIOLATION
    first, second = np.nonzero(np.triu(shared, 1))
    strongest = np.argsort(-shared[first, second], kind="stable")[:MOST_PAIRS]
    first, second = first[strongest], second[strongest]
    charge(effort.SEPARATION * len(first) * (len(rows) + len(times)))
    signs, parity = 1 - 2 * (counts % 2), np.append(made, 0)[rows] % 2
    wasted = (times.sum() - (signs[first] * signs[second] * times) @ signs.T) / 2
    wasted[((parity[first] + parity[second])[:, None] + parity) % 2 == 0] = math.inf
    for own in (first, second):
        wasted[np.arange(len(own)), np.where(rows[own] == NO_ROW, first, own)] = math.inf
    pair, third = np.nonzero(wasted < 1 - 2 * LEAST_VIOLATION)
    best = np.argsort(wasted[pair, third], kind="stable")[:count]
    subsets = np.column_stack([first[pair[best]], second[pair[best]], third[best]])
    return np.unique(np.sort(rows[subsets], axis=1), axis=0) if len(best) else NO_CUTS
