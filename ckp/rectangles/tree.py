"""A guillotine pattern as the kernel gives it: a tree of joins, in an array, parents first.

A row is a code, a length and a width, in the sizes of `SheetGrid`. The code of an item is its
place. A join has two children side by side, and a compartment has one.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ckp.base.answer import Answer
from ckp.base.grid import Floats, Ints

Tree = Ints
JOIN_X, JOIN_Y = -1, -2


class Placed(NamedTuple):
    """An item or a compartment. Its corner is from that of its region's room."""

    code: int
    x: int
    y: int
    length: int
    width: int
    inside: bool  # it lies in the last compartment before it


def panel_code(group: int) -> int:
    """Return the code of a group's compartment or, since it is its own inverse, a code's group."""
    return -3 - group


def as_tree(packed: bytes) -> Tree:
    return np.frombuffer(packed, np.int64).reshape(-1, 3)


def turned(tree: Tree) -> Tree:
    """Return the pattern with its two axes exchanged."""
    other = tree[:, [0, 2, 1]]
    joins = np.isin(other[:, 0], (JOIN_X, JOIN_Y))
    other[joins, 0] = JOIN_X + JOIN_Y - other[joins, 0]
    return other


def places(tree: Tree) -> Iterator[Placed]:
    """Yield the pieces of a pattern, each compartment followed by its items."""
    # The corners of the nodes to come. A second child's is known once its sibling's size is.
    waiting: list[tuple[int, int, bool]] = [(0, 0, False)]
    parent = 0
    for code, length, width in tree.tolist():
        x, y, inside = waiting.pop()
        if parent in (JOIN_X, JOIN_Y):
            waiting.append((x + length, y, inside) if parent == JOIN_X else (x, y + width, inside))
        if code in (JOIN_X, JOIN_Y):
            waiting.append((x, y, inside))
        else:
            yield Placed(code, x, y, length, width, inside)
            waiting += [(0, 0, True)] * (code < 0)
        parent = code


class ValuedTree(NamedTuple):
    """A tree with its figures. The pieces of the `answer` are its groups and its items' counts."""

    answer: Answer
    tree: Tree

    @classmethod
    def of(
        cls, tree: Tree, values: Floats, costs: Floats, bound: float, proven: bool
    ) -> "ValuedTree":
        """`proven` says that the bound is the tree's own value, as the kernel has summed it."""
        counts = Counter(tree[:, 0].tolist())
        items = {code: n for code, n in counts.items() if code >= 0}
        groups = {panel_code(code): n for code, n in counts.items() if code < JOIN_Y}
        answer = Answer.of(items, groups, values, costs)
        return cls(answer.with_bound(answer.value if proven else bound), tree)
