"""What the methods gave on some instances."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ckp.base.grid import Floats, Ints

Bools = NDArray[np.bool_]

# Values that differ by less than this share are the same, as they are for `Solution.optimal`.
_SAME_VALUE = 1e-9


@dataclass
class Answers:
    """Arrays with a row for each instance and a column for each variant."""

    values: Floats  # NaN where there is no valid answer
    bounds: Floats  # NaN where none was given
    optimal: Bools
    seconds: Floats
    timed_out: Bools
    sizes: Ints  # each instance's number of items
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    figures: dict[str, Floats] = field(default_factory=dict)  # of own methods, or NaN

    @classmethod
    def blank(cls, instances: int, variants: int) -> "Answers":
        values = np.full((instances, variants), np.nan)
        flags, sizes = np.zeros(values.shape, bool), np.zeros(instances, np.int64)
        return cls(values, values.copy(), flags, np.zeros_like(values), flags.copy(), sizes)

    def figure(self, name: str) -> Floats:
        """Return the array of a figure, which is added if it is new."""
        if name not in self.figures:
            self.figures[name] = np.full(self.values.shape, np.nan)
        return self.figures[name]

    @property
    def valid(self) -> Bools:
        return ~np.isnan(self.values)

    @property
    def best(self) -> Floats:
        """One column: the best value that any method found on each instance."""
        best: Floats = np.fmax.reduce(self.values, axis=1, keepdims=True)
        return best

    def drop_refuted_claims(self) -> None:
        """Drop the bounds that another method's valid answer disproves. The checker cannot."""
        best = self.best
        self.optimal &= ~beats(best, self.values)
        self.bounds[beats(best, self.bounds)] = np.nan


def beats(one: Floats, other: Floats) -> Bools:
    """Return where `one` is better by more than rounding. Never where either is NaN."""
    return one - other > _SAME_VALUE * np.maximum(1, one)


def gaps(best: Floats, values: Floats) -> Floats:
    """Return how far each value is below the best, in per cent of it. NaN counts as no gap."""
    base = np.where(best > 0, best, -values)  # an own method's answer may be worth less than 0
    found = np.zeros_like(values)
    np.divide(100 * (best - values), base, out=found, where=beats(best, values))
    return found
