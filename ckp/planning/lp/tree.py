"""Branching on the counters, which is what lifts the bound above the LP's.

Once every counter is whole, so is the cost. Such a leaf is not split further: it is closed by a
plan that meets its bound, or by listing its patterns.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.lp.relaxation import Goal, Relaxer
from ckp.planning.problem import RowRanges


@dataclass(order=True)
class Node:
    """The plans whose counters lie in some ranges."""

    bound: float
    order: int
    ranges: RowRanges = field(compare=False)
    duals: Floats = field(compare=False)
    dives: int = field(default=0, compare=False)


class Tree:
    """Every plan under the cutoff lies in one of the nodes `waiting` (a heap) or `leaves`."""

    def __init__(self, relaxer: Relaxer, duals: Floats) -> None:
        self.relaxer = relaxer
        self.problem = problem = relaxer.problem
        self.control = relaxer.master.control
        self.waiting = [Node(self.control.bound, 0, problem.ranges, duals)]
        self.leaves: list[Node] = []
        self._order = itertools.count(-1, -1)  # among equal bounds, the newest node goes first
        self._weights = np.full(len(duals), 1e-3 * problem.unit)
        for index, source in enumerate(problem.sources):
            self._weights[problem.size + index] += source.cost
            self._weights[problem.group_rows[index]] += source.instance._grid.costs / len(
                problem.sources
            )

    def prune(self) -> None:
        """Drop the nodes that hold nothing better than the best plan, and publish the bound."""
        cutoff = self.control.cutoff
        self.leaves = [node for node in self.leaves if node.bound < cutoff]
        if self.waiting and self.waiting[0].bound >= cutoff:
            self.waiting.clear()
        if nodes := self._front():
            self.control.raise_bound(min(nodes).bound)
        else:
            self.control.bound = max(self.control.bound, cutoff, self.problem.round_up(cutoff))

    def close(self, leaf: Node | None) -> None:
        """Drop a leaf, or all nodes, as proven to hold nothing better than the best plan."""
        if leaf is None:
            self.waiting, self.leaves = [], []
        else:
            self.leaves.remove(leaf)

    def promising(self) -> Node:
        """The node to look for a plan in: low in bound, and not yet tried often."""
        nodes = self._front()
        lowest = min(nodes).bound
        span = min(self.control.cutoff - lowest, self.problem.unit) or 1.0

        def penalty(node: Node) -> float:
            unsolved = bool(self.waiting) and node is self.waiting[0]
            return node.dives + 2 * (node.bound - lowest) / span + 0.5 * unsolved

        return min(nodes, key=penalty)

    def branch(self) -> None:
        """Solve the lowest waiting node, and split it on a counter that is not whole."""
        problem, node, cutoff = self.problem, self.waiting[0], self.control.cutoff
        goal = Goal(cutoff, enough=node.bound, within=(cutoff - node.bound) / 200)
        relaxed = self.relaxer.relax(node.ranges, node.duals, goal)
        heapq.heappop(self.waiting)
        node.bound = max(node.bound, problem.round_up(relaxed.bound))
        node.duals = relaxed.duals
        if node.bound >= cutoff:
            return
        counts = problem.activity(relaxed.cuts or {})
        distance = np.abs(counts - np.round(counts))
        distance[distance < 1e-6 + 1e-12 * counts] = 0
        distance[: problem.size] = 0
        if not distance.any():
            self.leaves.append(node)
            return
        row = problem.total_row
        if not distance[row]:
            row = int(np.argmax(np.minimum(distance, 0.2) * self._weights + 1e-9 * distance))
        low, high = node.ranges.low.copy(), node.ranges.high.copy()
        low[row], high[row] = math.ceil(counts[row]), math.floor(counts[row])
        children = [RowRanges(node.ranges.low, high), RowRanges(low, node.ranges.high)]
        for ranges in children if counts[row] % 1 > 0.5 else reversed(children):
            heapq.heappush(self.waiting, Node(node.bound, next(self._order), ranges, node.duals))

    def _front(self) -> list[Node]:
        return self.leaves + self.waiting[:1]
