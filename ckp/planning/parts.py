"""A problem as smaller ones: its independent parts, with the items that are alike as one."""

import dataclasses
from collections import Counter, deque
from collections.abc import Iterator, Sequence

import numpy as np

from ckp.base.answer import Piece
from ckp.planning.deadline import in_time
from ckp.planning.problem import CuttingProblem, Repeats, Source


def split(problem: CuttingProblem) -> list["Part"]:
    """Parts that share no row and no stock. Rows that no plan has any use for are left out."""
    useful = (problem.ranges.low > 0) | (~problem.removable & (problem.ranges.high > 0))
    labels = np.arange(len(problem.sources))
    first = np.full(problem.size, -1)  # a source that serves each row
    for index, source in enumerate(in_time(problem.sources)):
        rows = source.rows[useful[source.rows]]
        linked = [*first[rows][first[rows] >= 0].tolist(), index, source.twin]
        labels[np.isin(labels, labels[[k for k in linked if k is not None]])] = index
        labels[index] = index
        first[rows] = index
    parts = [
        Part(problem, np.flatnonzero(labels == label).tolist(), useful.tolist())
        for label in in_time(np.unique(labels))
    ]
    return [part for part in parts if part.problem.ranges.low.any()]


class Part:
    """`problem` has some of the whole problem's sources. Its row k stands for `members[k]`."""

    def __init__(self, whole: CuttingProblem, sources: list[int], useful: Sequence[bool]) -> None:
        self.whole = whole
        self.sources = sources
        self.members = self._alike_rows(useful)
        self._rows = {row: k for k, rows in enumerate(self.members) for row in rows}
        # For each source, its item for each of the whole problem's rows.
        self._items = [
            {row: item for item, row in enumerate(whole.sources[index].rows.tolist())}
            for index in sources
        ]
        low, high = (ends.tolist() for ends in whole.ranges)
        self.problem = CuttingProblem(
            [self._source(place) for place in in_time(range(len(sources)))],
            [sum(low[row] for row in rows) for rows in self.members],
            [sum(high[row] for row in rows) for rows in self.members],
        )

    def _alike_rows(self, useful: Sequence[bool]) -> list[list[int]]:
        """Rows are alike if each source cuts them the same way."""
        marks: dict[int, list[object]] = {}
        for index in in_time(self.sources):
            source = self.whole.sources[index]
            for row, item in zip(source.rows.tolist(), source.instance.items, strict=True):
                if useful[row]:
                    marks.setdefault(row, []).append((index, item.width, item.group))
        alike: dict[tuple[object, ...], list[int]] = {}
        for row in sorted(marks):
            alike.setdefault(tuple(marks[row]), []).append(row)
        return list(alike.values())

    def _source(self, place: int) -> Source:
        source, known = self.whole.sources[self.sources[place]], self._items[place]
        rows = [k for k, members in enumerate(self.members) if members[0] in known]
        items = [known[self.members[k][0]] for k in rows]
        instance = source.instance
        if items != list(range(len(instance.items))):
            instance = instance._changed(items)
        return dataclasses.replace(
            source,
            instance=instance,
            rows=np.array(rows, dtype=np.int64),
            twin=None if source.twin is None else self.sources.index(source.twin),
        )

    def inward(self, plan: Repeats) -> Repeats:
        """This part's share of a plan of the whole problem."""
        share: Repeats = {}
        for column, times in plan.items():
            if column.source not in self.sources:
                continue
            place = self.sources.index(column.source)
            outer, inner = self.whole.sources[column.source].rows, self.problem.sources[place].rows
            pieces = []
            for group, repeat, contents in column.pieces:
                held: Counter[int] = Counter()
                for item, count in contents:
                    if (row := self._rows.get(int(outer[item]))) is not None:
                        held[int(np.searchsorted(inner, row))] += count
                if held:
                    pieces.append(Piece(group, repeat, tuple(sorted(held.items()))))
            merged = self.problem.column(place, pieces)
            share[merged] = share.get(merged, 0) + times
        return share

    def outward(self, plan: Repeats) -> Repeats:
        """A plan of this part as patterns of the whole problem."""
        made = self.problem.activity(plan)
        dealer = _Dealer([self._quotas(rows, made[k]) for k, rows in enumerate(self.members)])
        dealt: Repeats = {}
        for column, times in sorted(plan.items(), key=lambda entry: -entry[1]):
            rows, items = self.problem.sources[column.source].rows, self._items[column.source]
            wanted = [
                Piece(group, repeat, tuple((int(rows[item]), n) for item, n in contents))
                for group, repeat, contents in column.pieces
            ]
            for pieces, count in dealer.patterns(wanted, round(times)):
                named = [
                    Piece(group, repeat, tuple(sorted((items[row], n) for row, n in contents)))
                    for group, repeat, contents in pieces
                ]
                outer = self.whole.column(self.sources[column.source], named)
                dealt[outer] = dealt.get(outer, 0) + count
        return dealt

    def _quotas(self, rows: list[int], made: float) -> dict[int, float]:
        """How many items each of some alike rows gets: its demand, and surplus while it lasts."""
        if len(rows) == 1:
            return {rows[0]: np.inf}
        low, high = self.whole.ranges
        quotas, spare = {}, made - low[rows].sum()
        for row in rows:
            extra = min(spare, high[row] - low[row])
            quotas[row], spare = float(low[row] + extra), spare - extra
        return quotas


class _Dealer:
    """Hands out the items of each merged row to its members in turn, in runs of equal patterns."""

    def __init__(self, quotas: list[dict[int, float]]) -> None:
        self.queues = [deque(members) for members in quotas]
        self.left = {row: quota for members in quotas for row, quota in members.items()}

    def patterns(self, wanted: list[Piece], times: int) -> Iterator[tuple[list[Piece], int]]:
        while times:
            pieces = [dealt for piece in wanted for dealt in self._pieces(piece)]
            used: Counter[int] = Counter()
            for _, repeat, contents in pieces:
                for row, count in contents:
                    used[row] += repeat * count
            count = 1 + self._again(used, times - 1)
            times -= count
            yield pieces, count

    def _pieces(self, piece: Piece) -> Iterator[Piece]:
        repeat = piece.repeat
        while repeat:
            used = dict(pair for entry in piece.contents for pair in self._take(*entry))
            count = 1 + self._again(used, repeat - 1)
            repeat -= count
            yield Piece(piece.group, count, tuple(used.items()))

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
