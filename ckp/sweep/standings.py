"""The methods against each other, instance by instance: wins, ties and performance profiles."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ckp.base.grid import Floats, Ints
from ckp.sweep.answers import Answers, beats, gaps

# The points at which the profiles are counted: gaps in per cent, and ratios of times.
GAPS = np.append(0, np.logspace(-3, 2, 101))
RATIOS = np.logspace(0, 7, 169)


class Standings(NamedTuple):
    """Counts of instances, with a row for each variant. Those of two chunks add up."""

    wins: Ints  # over each other variant
    met: Ints  # the instances on which both gave a valid answer
    by_gap: Ints  # by the first of GAPS that covers its gap to the best value found
    by_ratio: Ints  # where it found that value, by its time over that of the fastest that did

    @classmethod
    def blank(cls, variants: int) -> "Standings":
        widths = (variants, variants, len(GAPS), len(RATIOS))
        return cls(*(np.zeros((variants, width), np.int64) for width in widths))

    @classmethod
    def of(cls, answers: Answers) -> "Standings":
        values, valid = answers.values, answers.valid
        behind = gaps(answers.best, values)
        level = valid & (behind == 0)
        # A coarse clock can show no time at all.
        seconds = np.maximum(answers.seconds, np.finfo(float).eps)
        ratios = seconds / seconds.min(axis=1, keepdims=True, where=level, initial=np.inf)
        columns = range(values.shape[1])
        return cls(
            np.array([beats(values[:, [v]], values).sum(axis=0) for v in columns]),
            np.array([valid[valid[:, v]].sum(axis=0) for v in columns]),
            np.array([_counted(behind[valid[:, v], v], GAPS) for v in columns]),
            np.array([_counted(ratios[level[:, v], v], RATIOS) for v in columns]),
        )

    def add(self, other: Sequence[Any]) -> None:
        for own, more in zip(self, other, strict=True):
            own += np.asarray(more, np.int64).reshape(own.shape)

    def pairs(self, labels: Sequence[str]) -> list[dict[str, Any]]:
        """Return a row for each two variants, from the side of the first."""
        wins, met = self.wins.tolist(), self.met.tolist()
        return [
            {
                "method": labels[a],
                "against": labels[b],
                "wins": wins[a][b],
                "ties": met[a][b] - wins[a][b] - wins[b][a],
                "losses": wins[b][a],
            }
            for a, b in combinations(range(len(labels)), 2)
        ]


def _counted(figures: Floats, points: Floats) -> Ints:
    """Count the figures that each point is the first to cover. The last takes all beyond it."""
    return np.bincount(np.searchsorted(points[:-1], figures), minlength=len(points))
