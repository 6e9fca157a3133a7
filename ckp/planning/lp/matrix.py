"""Patterns as the columns of a sparse matrix."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckp.base.grid import Floats, Ints
from ckp.base.work import charge
from ckp.mip.model import Entries
from ckp.planning import effort
from ckp.planning.problem import Column


class Matrix(NamedTuple):
    """Columns in compressed form. No column is empty, and `starts` has no entry past the last."""

    starts: NDArray[np.int32]
    rows: NDArray[np.int32]
    amounts: Floats
    costs: Floats

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "Matrix":
        charge(effort.MASTER_COLUMN * len(columns))
        flat = itertools.chain.from_iterable
        starts = itertools.accumulate((len(c.rows) for c in columns), initial=0)
        return cls(
            np.fromiter(starts, np.int32, len(columns)),
            np.fromiter(flat(c.rows for c in columns), np.int32),
            np.fromiter(flat(c.amounts for c in columns), np.float64),
            np.fromiter((c.cost for c in columns), np.float64),
        )

    def joined(self, other: "Matrix") -> "Matrix":
        return Matrix(
            np.concatenate([self.starts, other.starts + np.int32(len(self.rows))]),
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.amounts, other.amounts]),
            np.concatenate([self.costs, other.costs]),
        )

    def only(self, kept: NDArray[np.bool_]) -> "Matrix":
        lengths = np.diff(self.starts, append=len(self.rows))
        entries = np.repeat(kept, lengths)
        starts = (np.cumsum(lengths[kept]) - lengths[kept]).astype(np.int32)
        return Matrix(starts, self.rows[entries], self.amounts[entries], self.costs[kept])

    def dense(self, rows: Ints) -> Floats:
        """Return these rows, which may repeat, with a figure for each column."""
        charge(effort.MASTER_SCAN * (len(self.rows) + rows.size * len(self.starts)))
        distinct, order = np.unique(rows, return_inverse=True)
        places = np.full(max(self.rows.max(initial=0), distinct.max(initial=0)) + 1, len(distinct))
        places[distinct] = np.arange(len(distinct))
        lengths = np.diff(self.starts, append=len(self.rows))
        table = np.zeros((len(distinct) + 1, len(self.starts)))
        table[places[self.rows], np.repeat(np.arange(len(lengths)), lengths)] = self.amounts
        return table[order.reshape(rows.shape)]

    def stacked(self, table: Floats, first_row: int) -> "Matrix":
        """Return the matrix with the rows of a dense table below, numbered from `first_row`."""
        columns, rows = np.nonzero(table.T)
        lengths = np.diff(self.starts, append=len(self.rows))
        owners = np.concatenate([np.repeat(np.arange(len(lengths)), lengths), columns])
        order = np.argsort(owners, kind="stable")
        return Matrix(
            np.searchsorted(owners[order], np.arange(len(lengths))).astype(np.int32),
            np.concatenate([self.rows, rows + first_row])[order].astype(np.int32),
            np.concatenate([self.amounts, table[rows, columns]])[order],
            self.costs,
        )

    def reduced_costs(self, duals: Floats) -> Floats:
        charge(effort.MASTER_SCAN * len(self.rows))
        return self.costs - np.add.reduceat(self.amounts * duals[self.rows], self.starts)

    def within(self, most: Floats) -> NDArray[np.bool_]:
        """Return which columns have no entry above the row's figure in `most`."""
        charge(effort.MASTER_SCAN * len(self.rows))
        return np.logical_and.reduceat(self.amounts <= most[self.rows], self.starts)

    @property
    def entries(self) -> Entries:
        return Entries(self.starts, self.rows, self.amounts)
