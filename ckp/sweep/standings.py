"""The methods against each other over all sets: pairs, performance profiles, and time by size."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.sweep.answers import Answers, beats, gaps
from ckp.sweep.statistics import holm, mean_and_margin, sign_test

# Instances are counted at these points: gaps in per cent, ratios of times, and numbers of items.
GAPS = np.append(0, np.logspace(-3, 2, 101))
RATIOS = np.logspace(0, 7, 169)
SIZES = np.logspace(0, 5, 51)
PAIR_COLUMNS = (
    *("method", "against", "wins", "ties", "losses"),
    *("lead_percent", "lead_percent_low", "lead_percent_high", "p_value", "p_holm"),
)


class Standings(NamedTuple):
    """Sums over instances, with a row for each variant. Those of two chunks add up."""

    wins: Floats  # over each other variant
    met: Floats  # the instances on which both gave a valid answer
    lead: Floats  # on those, by how much its gap to the best value found is less
    squared_lead: Floats
    by_gap: Floats  # instances, by the first of GAPS that covers that gap
    by_ratio: Floats  # where it found that value, by its time over that of the fastest that did
    by_size: Floats  # by SIZES, four rows: instances, items, and log(seconds) and its square

    @classmethod
    def blank(cls, variants: int) -> "Standings":
        shapes = [(variants,)] * 4 + [GAPS.shape, RATIOS.shape, (4, len(SIZES))]
        return cls(*(np.zeros((variants, *shape)) for shape in shapes))

    @classmethod
    def of(cls, answers: Answers) -> "Standings":
        values, valid = answers.values, answers.valid
        behind = gaps(answers.best, values)
        level = valid & (behind == 0)
        # A coarse clock can show no time at all.
        seconds = np.maximum(answers.seconds, 1e-9)
        ratios = seconds / seconds.min(axis=1, keepdims=True, where=level, initial=np.inf)
        bins, logs, rows = _places(answers.sizes, SIZES), np.log(seconds), []
        for v, own in enumerate(valid.T):
            both = valid & valid[:, [v]]
            lead = both * (behind - behind[:, [v]])
            weights = (own, own * answers.sizes, own * logs[:, v], own * logs[:, v] ** 2)
            rows.append(
                (
                    *(
                        each.sum(axis=0)
                        for each in (beats(values[:, [v]], values), both, lead, lead**2)
                    ),
                    np.bincount(_places(behind[own, v], GAPS), None, len(GAPS)),
                    np.bincount(_places(ratios[level[:, v], v], RATIOS), None, len(RATIOS)),
                    [np.bincount(bins, each, len(SIZES)) for each in weights],
                )
            )
        return cls(*(np.array(field, float) for field in zip(*rows, strict=True)))

    def add(self, other: Sequence[Any]) -> None:
        for own, more in zip(self, other, strict=True):
            own += np.asarray(more, float).reshape(own.shape)

    def pairs(self, labels: Sequence[str]) -> list[dict[str, Any]]:
        """Return a row for each two variants, from the side of the first."""
        rows: list[list[Any]] = []
        for a, b in combinations(range(len(labels)), 2):
            wins, losses, met = int(self.wins[a, b]), int(self.wins[b, a]), int(self.met[a, b])
            lead, margin = mean_and_margin(self.lead.item(a, b), self.squared_lead.item(a, b), met)
            leads = (lead, lead - margin, lead + margin)
            rows.append(
                [labels[a], labels[b], wins, met - wins - losses, losses]
                + [None if math.isnan(each) else round(each, 6) for each in leads]
                + [sign_test(wins, losses)]
            )
        adjusted = zip(rows, holm([row[-1] for row in rows]), strict=True)
        return [dict(zip(PAIR_COLUMNS, [*row, p], strict=True)) for row, p in adjusted]


def _places(figures: Any, points: Floats) -> Any:
    """Return the first point that covers each figure. The last takes all beyond it."""
    return np.searchsorted(points[:-1], figures)
