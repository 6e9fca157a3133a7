"""The paper's heuristic for a sheet: each group's best panel, and then the best sheet of those."""

import math
from time import monotonic
from typing import NamedTuple

import numpy as np

from ckp.base.call import Call
from ckp.base.grid import FREE, Frame, Ints, SheetGrid
from ckp.rectangles.engine import SheetEngine
from ckp.rectangles.tree import Tree, ValuedTree, panel_code, turned

# The most work for a panel of one size, and for the sheet. Small ones are proven within it.
PANEL_WORK, SHEET_WORK = 0.02, 0.2
_EITHER_WAY = 3


class Panel(NamedTuple):
    """A compartment as a free item of the sheet."""

    value: float
    limit: int
    rotate: bool
    tree: Tree


def decomposition(engine: SheetEngine, call: Call) -> ValuedTree:
    """Return the heuristic's pattern, with the bound of the items' areas."""
    grid = engine.grid
    engine.start(call)
    engine.clock.start(math.inf)  # forgets an earlier call's signal
    panels, free = list[Panel](), np.flatnonzero(grid.items[:, 3] == FREE)
    formats = np.split(grid.formats, np.cumsum(grid.groups[:, 2]))
    # Half of the time is kept for the sheet.
    early = call._replace(deadline=(monotonic() + call.deadline) / 2, work=PANEL_WORK)
    for group in np.unique(grid.items[grid.items[:, 3] != FREE, 3]).tolist():
        if monotonic() < early.deadline:
            panels += _best_panel(engine, early, group, formats[group])
    rows = [(*panel.tree[0, 1:], panel.rotate, FREE) for panel in panels]
    items = np.vstack([grid.items[free], np.array(rows, np.int64).reshape(-1, 4)])
    values = np.append(call.values[free], [panel.value for panel in panels])
    limits = np.append(call.limits[free], np.array([panel.limit for panel in panels], np.int64))
    own = call._replace(values=values, limits=limits, work=SHEET_WORK)
    parts = [np.empty((0, 3), np.int64)]
    for code, length, width in _ungrouped(engine, own, grid.frame, items).tree.tolist():
        if code < len(free):
            parts.append(np.array([[free[code] if code >= 0 else code, length, width]]))
        else:
            tree = panels[code - len(free)].tree
            parts.append(tree if tree[0, 1] == length else turned(tree))
    engine.search.end_by_decomposition(monotonic() >= call.deadline)
    return ValuedTree.of(np.vstack(parts), call.values, call.costs, engine.search.bound, False)


def _best_panel(engine: SheetEngine, call: Call, group: int, formats: Ints) -> list[Panel]:
    """Return a group's most valuable compartment, in the smallest size that holds it, if any."""
    grid = engine.grid
    members = np.flatnonzero(grid.items[:, 3] == group)
    margin, stages, _ = grid.groups[group].tolist()
    own = call._replace(values=call.values[members], limits=call.limits[members])
    most = np.minimum(formats[:, 2:], grid.frame[:2])
    found = [
        _ungrouped(engine, own, Frame(length, width, stages, _EITHER_WAY), grid.items[members])
        for length, width in (most - margin).tolist()
        if min(length, width) > 0
    ]
    if not any(len(each.tree) for each in found):
        return []
    answer, tree = max(found, key=lambda each: each.answer.value)
    sizes = np.maximum(formats[:, :2], tree[0, 1:] + margin)
    size = min(sizes[(sizes <= most).all(axis=1)].tolist(), key=lambda each: each[0] * each[1])
    tree = np.vstack([[panel_code(group), *size], tree])
    tree[tree[:, 0] >= 0, 0] = members[tree[tree[:, 0] >= 0, 0]]
    counts = answer.counts()
    limit = min(own.limits.item(item) // count for item, count in counts.items())
    rotate = bool(grid.items[members[list(counts)], 2].all())
    return [Panel(answer.value - call.costs.item(group), limit, rotate, tree)]


def _ungrouped(engine: SheetEngine, call: Call, frame: Frame, items: Ints) -> ValuedTree:
    """Return the best pattern that is found for these items, all taken as free."""
    engine.raise_signal()
    items, none = items.copy(), np.empty((0, 4), np.int64)
    items[:, 3] = FREE
    call = call._replace(costs=call.costs[:0], threshold=0, gap=0)
    grid = SheetGrid(frame, items, none, none, call.values, call.limits, call.costs)
    own = SheetEngine(grid, engine.clock)
    own.start(call)
    return own.resume(call)
