"""A problem as smaller ones: its independent parts, with the items that are alike as one."""

import dataclasses
from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from ckp.planning.deadline import in_time
from ckp.planning.problem import CuttingProblem, Repeats
from ckp.planning.stock import Contents, Layout, StockType


def split(problem: CuttingProblem) -> list["Part"]:
    """Return parts that share no row and no stock, without rows that no plan has any use for."""
    useful = (problem.ranges.low > 0) | (~problem.removable & (problem.ranges.high > 0))
    labels = np.arange(len(problem.stock_types))
    first = np.full(problem.size, -1)  # a stock type that serves each row
    for index, stock in enumerate(in_time(problem.stock_types)):
        rows = stock.rows[useful[stock.rows]]
        linked = [*first[rows][first[rows] >= 0].tolist(), index, stock.counted_with]
        labels[np.isin(labels, labels[[k for k in linked if k is not None]])] = index
        labels[index] = index
        first[rows] = index
    parts = [
        Part(problem, np.flatnonzero(labels == label).tolist(), useful.tolist())
        for label in in_time(np.unique(labels))
    ]
    return [part for part in parts if part.problem.ranges.low.any()]


class Part:
    """A `problem` with some of the whole one's stock types. Its row k stands for `members[k]`."""

    def __init__(
        self, whole: CuttingProblem, stock_types: list[int], useful: Sequence[bool]
    ) -> None:
        self.whole = whole
        self.places = stock_types
        self.members = self._alike_rows(useful)
        self._rows = {row: k for k, rows in enumerate(self.members) for row in rows}
        # For each stock type, its item for each of the whole problem's rows.
        self._items = [
            {row: item for item, row in enumerate(whole.stock_types[index].rows.tolist())}
            for index in stock_types
        ]
        low, high = (ends.tolist() for ends in whole.ranges)
        self.problem = CuttingProblem(
            [self._stock_type(place) for place in in_time(range(len(stock_types)))],
            [sum(low[row] for row in rows) for rows in self.members],
            [sum(high[row] for row in rows) for rows in self.members],
        )

    def _alike_rows(self, useful: Sequence[bool]) -> list[list[int]]:
        """Return the rows in sets that every stock type cuts in the same way."""
        marks: dict[int, list[object]] = {}
        for index in in_time(self.places):
            stock = self.whole.stock_types[index]
            for row, size in zip(stock.rows.tolist(), stock.item_sizes, strict=True):
                if useful[row]:
                    marks.setdefault(row, []).append((index, size))
        alike: dict[tuple[object, ...], list[int]] = {}
        for row in sorted(marks):
            alike.setdefault(tuple(marks[row]), []).append(row)
        return list(alike.values())

    def _stock_type(self, place: int) -> StockType:
        stock, known = self.whole.stock_types[self.places[place]], self._items[place]
        rows = [k for k, members in enumerate(self.members) if members[0] in known]
        items = [known[self.members[k][0]] for k in rows]
        other = None if stock.counted_with is None else self.places.index(stock.counted_with)
        if items != list(range(len(stock.rows))):
            stock = stock.only(items)
        return dataclasses.replace(stock, rows=np.array(rows, dtype=np.int64), counted_with=other)

    def inward(self, plan: Repeats) -> Repeats:
        """Return this part's share of a plan of the whole problem."""
        share: Repeats = {}
        for column, times in plan.items():
            if column.stock in self.places:
                place, stock = self.places.index(column.stock), self.whole.stock_types[column.stock]
                layout = stock.renamed(column.layout, partial(self._merged, place))
                merged = self.problem.column(place, layout)
                share[merged] = share.get(merged, 0) + times
        return share

    def _merged(self, place: int, contents: Contents, repeat: int) -> list[tuple[Contents, int]]:
        outer = self.whole.stock_types[self.places[place]].rows
        held: Counter[int] = Counter()
        for item, count in contents:
            if (row := self._rows.get(int(outer[item]))) is not None:
                held[int(np.searchsorted(self.problem.stock_types[place].rows, row))] += count
        return [(tuple(sorted(held.items())), repeat)] if held else []

    def outward(self, plan: Repeats) -> Repeats:
        """Return a plan of this part as patterns of the whole problem."""
        made = self.problem.activity(plan)
        members = _Disaggregation([self._quotas(r, made[k]) for k, r in enumerate(self.members)])
        outer: Repeats = {}
        for column, times in sorted(plan.items(), key=lambda entry: -entry[1]):
            stock, items = self.problem.stock_types[column.stock], self._items[column.stock]
            for layout, count in members.patterns(stock, column.layout, round(times), items):
                own = self.whole.column(self.places[column.stock], layout)
                outer[own] = outer.get(own, 0) + count
        return outer

    def _quotas(self, rows: list[int], made: float) -> dict[int, float]:
        """Return what each of some alike rows gets: its demand, and surplus while it lasts."""
        if len(rows) == 1:
            return {rows[0]: np.inf}
        low, high = self.whole.ranges
        quotas, spare = {}, made - low[rows].sum()
        for row in rows:
            extra = min(spare, high[row] - low[row])
            quotas[row], spare = float(low[row] + extra), spare - extra
        return quotas


class _Disaggregation:
    """Hands out the items of each merged row to its members in turn, in runs of equal patterns."""

    def __init__(self, quotas: list[dict[int, float]]) -> None:
        self.queues = [deque(members) for members in quotas]
        self.left = {row: quota for members in quotas for row, quota in members.items()}

    def patterns(
        self, stock: StockType, layout: Layout, times: int, items: Mapping[int, int]
    ) -> Iterator[tuple[Layout, int]]:
        """Yield layouts for so many repeats, with their own. `items` numbers the members."""
        used: Counter[int] = Counter()

        def renaming(contents: Contents, repeat: int) -> Iterator[tuple[Contents, int]]:
            while repeat:
                taken = dict(p for i, n in contents for p in self._take(int(stock.rows[i]), n))
                count = 1 + self._again(taken, repeat - 1)
                repeat -= count
                used.update({row: count * n for row, n in taken.items()})
                yield tuple(sorted((items[row], n) for row, n in taken.items())), count

        while times:
            used.clear()
            renamed = stock.renamed(layout, renaming)
            count = 1 + self._again(used, times - 1)
            times -= count
            yield renamed, count

    def _take(self, merged: int, count: int) -> Iterator[tuple[int, int]]:
        queue = self.queues[merged]
        while count:
            if taken := int(min(count, self.left[queue[0]])):
                self.left[queue[0]] -= taken
                count -= taken
                yield queue[0], taken
            else:
                queue.popleft()

    def _again(self, used: dict[int, int], most: int) -> int:
        """Take the same items up to `most` more times. Returns how many."""
        times = int(min([most, *(self.left[row] / count for row, count in used.items())]))
        for row, count in used.items():
            self.left[row] -= times * count
        return times
