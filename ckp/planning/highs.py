"""Loading HiGHS, and handing it patterns."""

import itertools
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.errors import DependencyError
from ckp.grid import Floats
from ckp.planning.problem import Column


def library() -> ModuleType:
    try:
        import highspy
    except ImportError as error:
        advice = "Install it with: pip install highspy"
        if "ortools" in sys.modules:
            advice = (
                "OR-Tools is loaded in this process, and its own copy of HiGHS clashes with "
                "highspy's. Make plans in a process that does not import OR-Tools"
            )
        raise DependencyError(
            f"plans need highspy, which failed to load ({error}). {advice}"
        ) from error
    return highspy


def new_model(low: Floats, high: Floats) -> Any:
    """A silent solver with these rows and no columns."""
    highs = library().Highs()
    highs.setOptionValue("output_flag", False)
    nothing = np.empty(0, dtype=np.int32)
    highs.addRows(len(low), low, high, 0, np.zeros(len(low), np.int32), nothing, np.empty(0))
    return highs


class Matrix(NamedTuple):
    """Columns in compressed form. None is empty, and `starts` has no entry past the last."""

    starts: NDArray[np.int32]
    rows: NDArray[np.int32]
    amounts: Floats
    costs: Floats

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "Matrix":
        flat = itertools.chain.from_iterable
        starts = itertools.accumulate((len(c.rows) for c in columns), initial=0)
        return cls(
            np.fromiter(starts, np.int32, len(columns)),
            np.fromiter(flat(c.rows for c in columns), np.int32),
            np.fromiter(flat(c.amounts for c in columns), np.float64),
            np.fromiter((c.cost for c in columns), np.float64),
        )

    def joined(self, other: "Matrix") -> "Matrix":
        shifted = other._replace(starts=other.starts + np.int32(len(self.rows)))
        return Matrix(*(np.concatenate(pair) for pair in zip(self, shifted, strict=True)))

    def reduced_costs(self, duals: Floats) -> Floats:
        return self.costs - np.add.reduceat(self.amounts * duals[self.rows], self.starts)

    def within(self, most: Floats) -> NDArray[np.bool_]:
        """Which columns have no entry above the row's figure in `most`."""
        return np.logical_and.reduceat(self.amounts <= most[self.rows], self.starts)

    def add_to(self, highs: Any, costs: Floats, upper: Floats) -> None:
        count = len(costs)
        highs.addCols(
            count,
            costs,
            np.zeros(count),
            upper,
            len(self.rows),
            self.starts,
            self.rows,
            self.amounts,
        )
